"""Answers that a browser saves as a file."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from fastapi.responses import StreamingResponse

CSV_CONTENT: dict[str, Any] = {"content": {"text/csv": {"schema": {"type": "string"}}}}


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}


def csv_download(parts: Iterable[str], name: str) -> StreamingResponse:
    return StreamingResponse(parts, media_type="text/csv", headers=attachment(name))
