"""Portfolios, observations, backtests and jobs."""

import sqlalchemy as sa
from alembic import op

from migrations.guards import make_append_only

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "grids",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("probabilities", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_grids")),
    )
    op.create_table(
        "idempotency_keys",
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("request_sha256", sa.Text(), nullable=False),
        sa.Column("resource", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("author", "key", name=op.f("pk_idempotency_keys")),
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("lane", sa.Text(), nullable=False),
        sa.Column("parameters", sa.JSON(), nullable=False),
        sa.Column("inputs", sa.LargeBinary(), nullable=False),
        sa.Column("engine_version", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("shared_as", sa.Text(), nullable=True),
        sa.Column("stage", sa.Integer(), nullable=False),
        sa.Column("chunks", sa.Integer(), nullable=False),
        sa.Column("chunks_done", sa.Integer(), nullable=False),
        sa.Column("served_at", sa.Double(), nullable=False),
        sa.Column("result", sa.JSON(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_jobs")),
        sa.UniqueConstraint("shared_as", name=op.f("uq_jobs_shared_as")),
    )
    op.create_index(op.f("ix_jobs_created_at_id"), "jobs", ["created_at", "id"], unique=False)
    op.create_index(op.f("ix_jobs_fingerprint"), "jobs", ["fingerprint"], unique=False)
    op.create_index(op.f("ix_jobs_status"), "jobs", ["status"], unique=False)
    op.create_table(
        "null_tables",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("purpose", sa.Text(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("levels", sa.JSON(), nullable=False),
        sa.Column("overlap", sa.Integer(), nullable=False),
        sa.Column("replications", sa.Integer(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("engine_version", sa.Text(), nullable=False),
        sa.Column("labels", sa.JSON(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_null_tables")),
    )
    op.create_table(
        "portfolios",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_portfolios")),
    )
    op.create_table(
        "backtests",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("pnl", sa.Text(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("as_of", sa.Date(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("p_value", sa.Double(), nullable=False),
        sa.Column("reject", sa.Boolean(), nullable=False),
        sa.Column("zone", sa.Text(), nullable=True),
        sa.Column("exceptions", sa.Integer(), nullable=True),
        sa.Column("verdict", sa.JSON(), nullable=False),
        sa.Column("regulatory", sa.JSON(), nullable=False),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("parameters", sa.JSON(), nullable=False),
        sa.Column("data_version", sa.Integer(), nullable=False),
        sa.Column("inputs_from", sa.Date(), nullable=False),
        sa.Column("selection", sa.JSON(), nullable=False),
        sa.Column("input_sha256", sa.Text(), nullable=False),
        sa.Column("engine_version", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("sweep", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_backtests_portfolio")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_backtests")),
    )
    op.create_index(
        op.f("ix_backtests_portfolio_as_of_created_at"), "backtests", ["portfolio", "as_of", "created_at"], unique=False
    )
    op.create_index(op.f("ix_backtests_sweep"), "backtests", ["sweep"], unique=False)
    op.create_table(
        "changes",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("recorded_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("portfolio", sa.Text(), nullable=True),
        sa.Column("version", sa.Integer(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_changes_portfolio")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_changes")),
        sa.UniqueConstraint("portfolio", "version", name=op.f("uq_changes_portfolio_version")),
    )
    op.create_table(
        "chunks",
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("stage", sa.Integer(), nullable=False),
        sa.Column("spec", sa.JSON(), nullable=True),
        sa.Column("free_at", sa.Double(), nullable=True),
        sa.Column("lease", sa.Text(), nullable=True),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("waits_for", sa.Text(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("result", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(["job"], ["jobs.id"], name=op.f("fk_chunks_job")),
        sa.PrimaryKeyConstraint("job", "number", name=op.f("pk_chunks")),
    )
    op.create_index(
        op.f("ix_chunks_job_stage_free_at_number"), "chunks", ["job", "stage", "free_at", "number"], unique=False
    )
    op.create_table(
        "exception_notes",
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("explanation", sa.Text(), nullable=False),
        sa.Column("category", sa.Text(), nullable=True),
        sa.Column("waived", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_exception_notes_portfolio")),
        sa.PrimaryKeyConstraint("portfolio", "model", "date", "version", name=op.f("pk_exception_notes")),
    )
    op.create_table(
        "forecasts",
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=True),
        sa.Column("grid", sa.Text(), nullable=True),
        sa.Column("distribution", sa.JSON(), nullable=True),
        sa.Column("pit", sa.Double(), nullable=True),
        sa.Column("var", sa.JSON(), nullable=True),
        sa.Column("es", sa.JSON(), nullable=True),
        sa.ForeignKeyConstraint(["grid"], ["grids.id"], name=op.f("fk_forecasts_grid")),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_forecasts_portfolio")),
        sa.PrimaryKeyConstraint("portfolio", "model", "date", "version", name=op.f("pk_forecasts")),
    )
    op.create_table(
        "job_portfolios",
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["job"], ["jobs.id"], name=op.f("fk_job_portfolios_job")),
        sa.PrimaryKeyConstraint("job", "portfolio", name=op.f("pk_job_portfolios")),
    )
    op.create_table(
        "pnl",
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_pnl_portfolio")),
        sa.PrimaryKeyConstraint("portfolio", "date", "kind", "version", name=op.f("pk_pnl")),
    )
    op.create_table(
        "portfolio_tags",
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_portfolio_tags_portfolio")),
        sa.PrimaryKeyConstraint("tag", "portfolio", name=op.f("pk_portfolio_tags")),
    )
    op.create_index(op.f("ix_portfolio_tags_portfolio"), "portfolio_tags", ["portfolio"], unique=False)
    op.create_table(
        "settings",
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("content", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["portfolio"], ["portfolios.id"], name=op.f("fk_settings_portfolio")),
        sa.PrimaryKeyConstraint("portfolio", "model", "version", name=op.f("pk_settings")),
    )
    op.create_table(
        "results",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("backtest", sa.Text(), nullable=False),
        sa.Column("portfolio", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("as_of", sa.Date(), nullable=False),
        sa.Column("test", sa.Text(), nullable=False),
        sa.Column("confidence", sa.Double(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("statistic", sa.Double(), nullable=True),
        sa.Column("p_value", sa.Double(), nullable=True),
        sa.Column("p_value_method", sa.Text(), nullable=True),
        sa.Column("p_value_se", sa.Double(), nullable=True),
        sa.Column("asymptotic_p_value", sa.Double(), nullable=True),
        sa.Column("reject", sa.Boolean(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["backtest"], ["backtests.id"], name=op.f("fk_results_backtest")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_results")),
    )
    op.create_index(op.f("ix_results_as_of_id"), "results", ["as_of", "id"], unique=False)
    op.create_index(op.f("ix_results_backtest"), "results", ["backtest"], unique=False)
    op.create_index(op.f("ix_results_portfolio_as_of_id"), "results", ["portfolio", "as_of", "id"], unique=False)

    make_append_only(
        "changes", "settings", "pnl", "grids", "forecasts", "exception_notes", "backtests", "results", "null_tables"
    )
