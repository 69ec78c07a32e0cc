"""A script that writes the cells of the workbook on standard input to standard output, as lines of JSON.

calamine holds a sheet densely, and aborts the whole process when that takes too much memory: two cells in opposite
corners are enough. So it runs here, apart from the service, under limits. This imports nothing of ours, to start fast.
"""

import io
import json
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def _limit(memory: int, seconds: int) -> None:
    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
            # Refused where the limit in force is lower already.
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))


def _say(**message: Any) -> None:
    print(json.dumps(message), flush=True)


def _cell(value: object) -> str | float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return float(value)


def main(sheet: str | None, rows: int, cells: int, memory: int, seconds: int) -> None:
    _limit(memory, seconds)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        return _say(stop="password")
    sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    _say(names=[each.name for each in sheets])
    for each in sheets:
        if each.name.casefold() != sheet.casefold() if sheet else each.visible != SheetVisibleEnum.Visible:
            continue
        _say(opening=each.name)
        opened = workbook.get_sheet_by_name(each.name)
        if opened.start is None:
            continue
        if (cells := cells - opened.height * opened.width) < 0:
            return _say(stop="cells")
        kept = [
            (line, [_cell(value) for value in row])
            for line, row in enumerate(opened.to_python(), opened.start[0] + 1)
            if row.count("") < len(row)
        ]
        if len(kept) > rows:
            return _say(stop="rows")
        _say(sheet=each.name, lines=[line for line, _ in kept], rows=[row for _, row in kept])
    return _say(stop="end")


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
