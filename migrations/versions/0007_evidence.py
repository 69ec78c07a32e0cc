"""Seals, four eyes, sign-offs, and keys that expire. What is stored already is sealed as it stands."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from migrations.guards import make_append_only
from models.sealing import Sealer

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    _keys()
    _approvals()
    for table in ("settings", "pnl", "forecasts", "exception_notes", "sign_offs"):
        partial: dict[str, Any] = {"sqlite_where": sa.text("version > 0"), "postgresql_where": sa.text("version > 0")}
        op.create_index(op.f(f"ix_{table}_portfolio_version"), table, ["portfolio", "version"], **partial)
    op.create_index(op.f("ix_backtests_as_of_created_at"), "backtests", ["as_of", "created_at"])
    op.create_table(
        "seals",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("parts", sa.Text(), nullable=False),
        sa.Column("previous", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_seals")),
        sa.UniqueConstraint("digest", name=op.f("uq_seals_digest")),
        sa.UniqueConstraint("subject", "key", name=op.f("uq_seals_subject_key")),
    )
    make_append_only("seals", "sign_offs", "proposals", "proposal_portfolios", "decisions")

    connection, stored = op.get_bind(), sa.MetaData()
    stored.reflect(connection)
    Sealer(stored.tables, connection.dialect.name).seal_all(connection)


def _keys() -> None:
    op.add_column("api_keys", sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True))
    op.create_table(
        "key_uses",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("last_used_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["name"], ["api_keys.name"], name=op.f("fk_key_uses_name")),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_key_uses")),
    )


def _approvals() -> None:
    op.add_column("portfolios", sa.Column("four_eyes", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "sign_offs",
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("comment", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_sign_offs_portfolio")),
        sa.PrimaryKeyConstraint("portfolio", "model", "date", "version", name=op.f("pk_sign_offs")),
    )
    op.create_table(
        "proposals",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("limited_to", sa.JSON(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("change", sa.JSON(), nullable=False),
        sa.Column("effects", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_proposals")),
    )
    op.create_table(
        "proposal_portfolios",
        sa.Column("proposal", sa.Text(), nullable=False),
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["proposal"], ["proposals.id"], name=op.f("fk_proposal_portfolios_proposal")),
        sa.PrimaryKeyConstraint("proposal", "portfolio", name=op.f("pk_proposal_portfolios")),
    )
    op.create_table(
        "decisions",
        sa.Column("proposal", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("decided_by", sa.Text(), nullable=False),
        sa.Column("decided_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("comment", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["proposal"], ["proposals.id"], name=op.f("fk_decisions_proposal")),
        sa.PrimaryKeyConstraint("proposal", name=op.f("pk_decisions")),
    )
