"""A verdict for each kind of P&L, rows that lean on a fitted curve, and null tables by grid."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("backtests", sa.Column("verdicts_by_pnl", sa.JSON(), nullable=True))
    op.add_column("backtests", sa.Column("leading_pnl", sa.Text(), nullable=True))
    op.add_column("backtests", sa.Column("leading_p_value", sa.Double(), nullable=True))
    op.add_column("backtests", sa.Column("leading_reject", sa.Boolean(), nullable=True))
    op.add_column("backtests", sa.Column("leading_direction", sa.Text(), nullable=True))
    op.add_column("results", sa.Column("fitted", sa.Boolean(), nullable=True))
    op.add_column("null_tables", sa.Column("cuts", sa.JSON(), nullable=True))
