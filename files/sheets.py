"""From the bytes of any file to its cells. Nothing here knows what the columns mean."""

from files.cells import Sheet, too_large
from files.delimited import read_delimited
from files.workbook import is_workbook, read_workbook
from models.errors import Invalid
from models.schemas.files import TableOptions
from models.settings import Settings


def read_sheets(settings: Settings, content: bytes, options: TableOptions) -> list[Sheet]:
    """At least one, and none is empty. A text file has one."""
    if len(content) > settings.max_body_bytes:
        raise too_large(settings, "The file is larger than")
    if content.startswith(b"\x1f\x8b"):
        raise Invalid("The file is compressed. Unpack it first.")
    if is_workbook(content):
        sheets = read_workbook(settings, content, options.sheet)
    else:
        sheets = [read_delimited(settings, content, options)]
    if not (filled := [sheet for sheet in sheets if sheet.rows]):
        raise Invalid(f"The {'sheet' if options.sheet else 'file'} is empty.")
    return filled
