"""P&L, forecasts, and the notes and sign-offs of exceptions. All are append-only, by portfolio version."""

import sqlalchemy as sa

from models.tables.base import Json, metadata, version_index

pnl = sa.Table(
    "pnl",
    metadata,
    sa.Column("portfolio", sa.ForeignKey("portfolios.id"), primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    # Null for a retraction.
    sa.Column("value", sa.Double),
    version_index(),
)

grids = sa.Table(
    "grids",
    metadata,
    # A hash of the probabilities.
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("probabilities", Json, nullable=False),
)

# A row with no value at all is a retraction.
forecasts = sa.Table(
    "forecasts",
    metadata,
    sa.Column("portfolio", sa.ForeignKey("portfolios.id"), primary_key=True),
    sa.Column("model", sa.Text, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    # Little-endian doubles: the quantiles of `grid`, or scenarios where there is no grid.
    sa.Column("packed", sa.LargeBinary),
    sa.Column("grid", sa.ForeignKey("grids.id")),
    sa.Column("distribution", Json),
    sa.Column("pit", sa.Double),
    # Reported figures by confidence.
    sa.Column("var", Json),
    sa.Column("es", Json),
    version_index(),
)

exception_notes = sa.Table(
    "exception_notes",
    metadata,
    sa.Column("portfolio", sa.ForeignKey("portfolios.id"), primary_key=True),
    sa.Column("model", sa.Text, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("explanation", sa.Text, nullable=False),
    sa.Column("category", sa.Text),
    sa.Column("waived", sa.Boolean, nullable=False),
    version_index(),
)

sign_offs = sa.Table(
    "sign_offs",
    metadata,
    sa.Column("portfolio", sa.ForeignKey("portfolios.id"), primary_key=True),
    sa.Column("model", sa.Text, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("comment", sa.Text),
    version_index(),
)
