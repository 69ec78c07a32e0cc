"""The bytes of an upload, sent as the body or as a multipart form."""

from typing import Annotated, Any

from fastapi import Depends, Request
from starlette.datastructures import UploadFile

from models.errors import Invalid

_FILE = {"type": "string", "format": "binary"}


async def _content(request: Request) -> bytes:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await request.body()
    async with request.form(max_files=2, max_fields=20) as form:
        parts = [value for _, value in form.multi_items()]
        if len(parts) != 1 or not isinstance(parts[0], UploadFile):
            raise Invalid("Send one file in the form, and any options in the query string.")
        return await parts[0].read()


Content = Annotated[bytes, Depends(_content)]


def upload_body(schema: str) -> dict[str, Any]:
    """For OpenAPI, which cannot tell by itself what a route that reads its own body takes."""
    content = {
        "application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}},
        "text/csv": {"schema": {"type": "string"}, "example": "date,pnl,var_99\n2024-01-02,-1200.5,23000\n"},
        "application/octet-stream": {"schema": _FILE | {"description": "An Excel workbook, or text in any encoding"}},
        "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}},
    }
    return {"requestBody": {"required": True, "content": content}}
