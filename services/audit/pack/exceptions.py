"""A portfolio's exceptions as a pack lists them: the same whenever, and wherever, they are worked out."""

from collections.abc import Sequence
from datetime import date, datetime

from models.errors import Invalid
from models.schemas.exceptions import ExceptionsQuery, ListedException
from models.schemas.packs import CountedRow, PackQuery
from models.tables.base import today_as_at
from services.exceptions.across import listed_at
from services.store import Store


def exceptions_of(
    store: Store, portfolio: str, version: int, counted: Sequence[CountedRow], query: PackQuery, known_at: datetime
) -> tuple[list[ListedException], str | None]:
    """With those that were removed; or none, and why they cannot be told."""

    def backtested(day: date, by: int) -> bool:
        return any(row.version <= by and row.as_of >= day for row in counted)

    asked = ExceptionsQuery.model_validate(
        query.model_dump(include={"first", "last", "confidence"}) | {"removed": "include"}
    )
    try:
        with store.read() as connection, today_as_at(known_at):
            return list(listed_at(connection, portfolio, version, asked, known_at.date(), backtested)), None
    except Invalid as error:
        return [], str(error)
