"""`tailcheck keys`: API keys, managed in the database itself, so that no key is needed to make the first."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.startup import check_schema, explained_failures
from cli.tables import console, table
from models.errors import NotFound

if TYPE_CHECKING:
    from services.store import Store

app = typer.Typer(name="keys", help="Make, list and revoke API keys.", no_args_is_help=True)

DataDir = Annotated[
    Path | None, typer.Option(file_okay=False, help="The service's data folder, unless TAILCHECK_DATABASE_URL is set.")
]


class Role(StrEnum):
    READER = "reader"
    WRITER = "writer"
    ADMIN = "admin"


@app.command()
def create(
    name: Annotated[str, typer.Argument(help="Recorded as the author of its changes, and never used again.")],
    role: Annotated[Role, typer.Option(help="A reader reads, a writer also writes, an admin also manages keys.")],
    portfolio: Annotated[list[str] | None, typer.Option(help="Limit it to this portfolio; repeat for more.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Make a key and print it. It cannot be shown again."""
    from models.schemas.keys import KeyRequest
    from models.validation import validated
    from services.access.actor import LOCAL
    from services.access.keys import create_key

    request = validated(KeyRequest, {"name": name, "role": role.value, "portfolios": portfolio or None})
    with _service_store(data_dir, may_be_new=True) as store:
        typer.echo(create_key(store, LOCAL, request).key)
        typer.echo(f"Made the key {name} in {_place(store)}. Keep it now: it cannot be shown again.", err=True)


@app.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """List the keys, the revoked ones too."""
    from services.access.actor import LOCAL
    from services.access.keys import all_keys

    with _service_store(data_dir) as store:
        rows = [
            (
                key.name,
                key.role,
                "; ".join(key.portfolios or ["(all)"]),
                f"{key.created_at:%Y-%m-%d %H:%M} by {key.created_by}",
                key.revoked_at and f"{key.revoked_at:%Y-%m-%d %H:%M} by {key.revoked_by}",
            )
            for key in all_keys(store, LOCAL)
        ]
    console().print(table(["name", "role", "portfolios", "made (UTC)", "revoked (UTC)"], rows))


@app.command()
def revoke(name: Annotated[str, typer.Argument(help="The key's name.")], data_dir: DataDir = None) -> None:
    """Revoke a key, at once and for good."""
    from models.schemas.keys import KeyReference
    from models.validation import validated
    from services.access.actor import LOCAL
    from services.access.keys import revoke_key

    validated(KeyReference, {"name": name})
    with _service_store(data_dir) as store:
        revoke_key(store, LOCAL, name)
    typer.echo(f"The key {name} is revoked.")


def _place(store: "Store") -> str:
    url = store.engine.url
    return str(url.database) if store.engine.name == "sqlite" else f"the PostgreSQL database {url.database}"


@contextmanager
def _service_store(data_dir: Path | None, *, may_be_new: bool = False) -> Iterator["Store"]:
    """The database that `serve` would use, given the same folder and environment."""
    import sqlalchemy as sa

    import migrations
    from models.settings import Settings
    from services.store import Store

    settings = Settings(data_dir=data_dir) if data_dir else Settings()
    if not (may_be_new or settings.database_url or settings.database_file.exists()):
        raise NotFound(f"There is no database in {settings.data_dir.resolve()}. Give the service's --data-dir.")
    with explained_failures(), closing(Store(settings)) as store:
        # A database that is in use is never upgraded from here, under a service of another version.
        if may_be_new and not sa.inspect(store.engine).has_table("alembic_version"):
            migrations.upgrade(store.engine)
        check_schema(store)
        yield store
