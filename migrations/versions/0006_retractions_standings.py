"""P&L that can be retracted, archived portfolios, and each portfolio's standing."""

import sqlalchemy as sa
from alembic import op

from migrations.guards import make_append_only

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    with op.batch_alter_table("pnl") as pnl:
        pnl.alter_column("value", existing_type=sa.Double(), nullable=True)
    if op.get_bind().dialect.name == "sqlite":
        # The table has been copied, and its triggers have not.
        make_append_only("pnl")
    op.add_column("portfolios", sa.Column("archived", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("backtests", sa.Column("follows_models", sa.Boolean(), nullable=True))
    op.create_table(
        "standings",
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("engine_version", sa.Text(), nullable=False),
        sa.Column("expires", sa.Date(), nullable=True),
        sa.Column("zone", sa.Text(), nullable=True),
        sa.Column("reject", sa.Boolean(), nullable=True),
        sa.Column("direction", sa.Text(), nullable=True),
        sa.Column("p_value", sa.Double(), nullable=True),
        sa.Column("failed", sa.Boolean(), nullable=False),
        sa.Column("content", sa.JSON(), nullable=True),
        sa.Column("year", sa.JSON(), nullable=True),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_standings_portfolio")),
        sa.PrimaryKeyConstraint("portfolio", name=op.f("pk_standings")),
    )
