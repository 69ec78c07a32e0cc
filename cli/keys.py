"""`tailcheck keys`: API keys, managed in the database itself, so that no key is needed to make the first."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from cli.service_store import DataDir, service_store
from cli.tables import console, table

if TYPE_CHECKING:
    from services.store import Store

app = typer.Typer(name="keys", help="Make, list and revoke API keys.", no_args_is_help=True)

_ROLES = (
    "A reader reads, a writer also writes, an admin also manages keys. "
    "A feed only uploads. An approver reads, approves and signs off."
)


class Role(StrEnum):
    READER = "reader"
    WRITER = "writer"
    ADMIN = "admin"
    FEED = "feed"
    APPROVER = "approver"


@app.command()
def create(
    name: Annotated[str, typer.Argument(help="Recorded as the author of its changes, and never used again.")],
    role: Annotated[Role, typer.Option(help=_ROLES)],
    portfolio: Annotated[list[str] | None, typer.Option(help="Limit it to this portfolio; repeat for more.")] = None,
    expires_at: Annotated[str | None, typer.Option(help="Such as 2030-01-01T00:00:00Z. By default never.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Make a key and print it. It cannot be shown again."""
    from models.schemas.keys import KeyRequest
    from models.validation import validated
    from services.access.actor import LOCAL
    from services.access.keys import create_key

    fields = {"name": name, "role": role.value, "portfolios": portfolio or None, "expires_at": expires_at}
    request = validated(KeyRequest, fields)
    with service_store(data_dir, may_be_new=True) as store:
        typer.echo(create_key(store, LOCAL, request).key)
        typer.echo(f"Made the key {name} in {_place(store)}. Keep it now: it cannot be shown again.", err=True)


@app.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """List the keys, the revoked ones too."""
    from services.access.actor import LOCAL
    from services.access.keys import all_keys

    with service_store(data_dir) as store:
        rows = [
            (
                key.name,
                key.role,
                "; ".join(key.portfolios or ["(all)"]),
                f"{key.created_at:%Y-%m-%d %H:%M} by {key.created_by}",
                key.revoked_at and f"{key.revoked_at:%Y-%m-%d %H:%M} by {key.revoked_by}",
                *(time and f"{time:%Y-%m-%d %H:%M}" for time in (key.expires_at, key.last_used_at)),
            )
            for key in all_keys(store, LOCAL)
        ]
    console().print(table(["name", "role", "portfolios", "made (UTC)", "revoked (UTC)", "expires", "last used"], rows))


@app.command()
def revoke(name: Annotated[str, typer.Argument(help="The key's name.")], data_dir: DataDir = None) -> None:
    """Revoke a key, at once and for good."""
    from models.schemas.keys import KeyReference
    from models.validation import validated
    from services.access.actor import LOCAL
    from services.access.keys import revoke_key

    validated(KeyReference, {"name": name})
    with service_store(data_dir) as store:
        revoke_key(store, LOCAL, name)
    typer.echo(f"The key {name} is revoked.")


def _place(store: "Store") -> str:
    url = store.engine.url
    return str(url.database) if store.engine.name == "sqlite" else f"the PostgreSQL database {url.database}"
