"""`tailcheck audit`: evidence that the store has not been tampered with."""

import re
from typing import Annotated

import typer

from cli import packs
from cli.packs import DIFFERS
from cli.service_store import DataDir, service_store
from engine.wording import counted
from models.errors import Invalid

app = typer.Typer(name="audit", help="Show that the record is as it was.", no_args_is_help=True)


@app.command()
def head(data_dir: DataDir = None) -> None:
    """Print one digest that stands for the whole record. Keep it where the database's owner cannot reach it."""
    from services.audit import seals

    with service_store(data_dir) as store:
        typer.echo(seals.head(store))


@app.command()
def verify(
    head: Annotated[str | None, typer.Option(metavar="DIGEST", help="What `audit head` printed at the time.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Check that the store still holds all that it held at a head. Exits with 1 at the first difference."""
    from services.audit.seals import verify_store

    if head is not None and not re.fullmatch(r"[0-9a-f]{64}", head := head.strip().lower()):
        raise Invalid("--head: A head is 64 digits and letters from a to f, as `tailcheck audit head` prints it.")
    with service_store(data_dir) as store:
        found = verify_store(store, head)
    if found.difference:
        typer.echo(f"FAILED. {found.difference}")
        raise typer.Exit(DIFFERS)
    if found.then is None:
        typer.echo(f"The store agrees with its own {counted(found.seals, 'seal')}. Give --head to check those too.")
    else:
        since = found.seals - found.then
        typer.echo(f"Intact: the {counted(found.then, 'record')} under that head, and {since:,} since.")
    typer.echo(f"The head is now {found.head}")


app.command()(packs.pack)
app.command()(packs.verify_pack)
