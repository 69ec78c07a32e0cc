"""The kinds of P&L and the models that a portfolio held at one version."""

from datetime import date
from typing import Any

import sqlalchemy as sa

from models.schemas.common import LAST_DATE, PnlKind
from models.schemas.observations import PNL_FIELDS
from models.tables.observations import forecasts, pnl


def known_rows(table: sa.Table, column: str) -> sa.Select[Any]:
    mine = (table.c.portfolio == sa.bindparam("portfolio"), table.c.version <= sa.bindparam("version"))
    return sa.select(table.c[column]).where(*mine)


_KINDS = known_rows(pnl, "kind").where(pnl.c.date <= sa.bindparam("last")).distinct()
_MODELS = known_rows(forecasts, "model").distinct()


def pnl_kinds(connection: sa.Connection, portfolio: str, version: int, last: date = LAST_DATE) -> list[PnlKind]:
    kinds = connection.scalars(_KINDS, {"portfolio": portfolio, "version": version, "last": last}).all()
    return [kind for kind in PNL_FIELDS if kind in kinds]


def model_names(connection: sa.Connection, portfolio: str, version: int) -> list[str]:
    return sorted(connection.scalars(_MODELS, {"portfolio": portfolio, "version": version}))
