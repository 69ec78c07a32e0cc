"""From a workbook (.xlsx, .xlsm, .xlsb, .xls or .ods) to the cells of its sheets."""

import io
import json
import logging
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from files.cells import SPARE, Sheet, most_cells, name_list, option, too_large
from files.uploads import check_row_count
from models.errors import Invalid, TailcheckError
from models.settings import Settings
from models.validation import printable

logger = logging.getLogger(__name__)

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SCRIPT = Path(__file__).with_name("workbook_process.py")
_SECONDS = 60
# The reader's own needs, and what it may take for each byte of the unzipped workbook.
_BASE_MEMORY, _MEMORY_PER_BYTE = 192 * 2**20, 32
_DAMAGED = "The file is damaged, or is not an Excel workbook. Save it again as .xlsx or as CSV."


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def read_workbook(settings: Settings, content: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet that is wanted, or else all the visible ones that hold anything."""
    size = _unzipped_size(settings, content) if content.startswith(_ZIP) else len(content)
    limits = {"rows": settings.max_rows + SPARE, "cells": most_cells(settings), "seconds": _SECONDS}
    order = json.dumps({"sheet": wanted, "memory": _BASE_MEMORY + _MEMORY_PER_BYTE * size} | limits)
    # A backtrace of a failed allocation would itself need memory.
    environment = os.environ | {"RUST_BACKTRACE": "0"}
    try:
        ended = subprocess.run(
            [sys.executable, "-P", _SCRIPT, order],
            input=content,
            capture_output=True,
            timeout=5 * _SECONDS,
            env=environment,
        )
    except subprocess.TimeoutExpired:
        raise Invalid("The workbook takes too long to read. Save its sheet as CSV.") from None

    sheets: list[Sheet] = []
    said: dict[str, Any] = {}
    # The last piece is empty, or a line that was cut short.
    for message in map(json.loads, ended.stdout.split(b"\n")[:-1]):
        said |= message
        if "sheet" in message:
            sheets.append(Sheet(message["rows"], message["lines"], message["sheet"]))
    if said.get("stop") != "end":
        logger.info("The workbook's reader ended with code %s: %r", ended.returncode, ended.stderr[-500:])
        raise _failure(settings, said, ended.stderr)
    if wanted and "opening" not in said:
        raise Invalid(f"sheet: The workbook has no sheet {printable(wanted)}. It has {name_list(said['names'])}.")
    return sheets


def _unzipped_size(settings: Settings, content: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            if (size := sum(part.file_size for part in parts)) > settings.max_body_bytes:
                raise too_large(settings, f"The workbook unzips to {size:,} bytes, which is past")
            if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
                raise Invalid(_DAMAGED)
            # A part is read only up to its declared size, so one that understates it fails its checksum.
            if archive.testzip() is not None:
                raise Invalid(_DAMAGED)
    except TailcheckError:
        raise
    except Exception:
        # zipfile has no one exception for a damaged archive: it lets those of zlib, struct and the codecs through.
        raise Invalid(_DAMAGED) from None
    return size


def _failure(settings: Settings, said: dict[str, Any], complaint: bytes) -> TailcheckError:
    if said.get("stop") == "rows":
        check_row_count(settings, settings.max_rows + 1)
    if said.get("stop") == "password":
        return Invalid("The workbook is protected by a password. Save a copy without one.")
    out_of_memory = any(sign in complaint for sign in (b"memory allocation", b"MemoryError", b"capacity overflow"))
    if "opening" in said and (out_of_memory or said.get("stop") == "cells"):
        advice = f"Delete any stray cell far from the table, or choose another sheet with {option('sheet', 'NAME')}."
        return too_large(settings, f"Sheet {printable(said['opening'])} spans too many cells for its size and", advice)
    return Invalid(_DAMAGED)
