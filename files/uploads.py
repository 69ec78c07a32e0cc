"""What reading a request gives: batches of rows, each for one portfolio."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from models.errors import TooLarge
from models.schemas.files import Understanding
from models.schemas.observations import Batch
from models.settings import Settings


@dataclass(frozen=True)
class Upload:
    """A batch for one portfolio."""

    portfolio: str
    batch: Batch
    # What to call each observation in a message, if not its place in the batch: its line in a file, say.
    rows: Sequence[int] | None = None


def check_row_count(settings: Settings, rows: int) -> None:
    if rows > settings.max_rows:
        raise TooLarge(
            f"The request has more than {settings.max_rows:,} rows, which is the limit (TAILCHECK_MAX_ROWS). "
            "Send it in parts."
        )


@dataclass(frozen=True)
class Reading:
    uploads: list[Upload]
    warnings: list[str]
    understood: Understanding
    # The file's headers, by the field of a JSON row that they fill.
    headers: Mapping[str, str] = field(default_factory=dict)
