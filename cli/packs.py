"""`tailcheck audit pack` and `tailcheck audit verify-pack`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.local import local_store
from cli.paths import whole_or_absent
from cli.remote import Key, connected
from cli.service_store import DataDir, service_store
from engine.wording import counted, percent
from models.errors import Invalid
from models.validation import printable, validated

if TYPE_CHECKING:
    from models.schemas.packs import Manifest
    from services.audit.pack.verifying import Verified

DIFFERS = 1


def pack(
    out: Annotated[Path, typer.Argument(metavar="OUT.zip", help="The file to write.")],
    portfolio: Annotated[list[str] | None, typer.Option(help="Repeat it for several. With no --tag, all.")] = None,
    tag: Annotated[str | None, typer.Option(help="The portfolios with this tag, besides those named.")] = None,
    first: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The period's first day.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Its last day.")] = None,
    confidence: Annotated[float, typer.Option(help="Of the exceptions that are listed.")] = 0.99,
    reports: Annotated[str, typer.Option(help="monthly (the last of each month and model), all or none.")] = "monthly",
    data_dir: DataDir = None,
    url: Annotated[str | None, typer.Option(help="Ask this service, and not the database.")] = None,
    key: Key = None,
) -> None:
    """Write an evidence pack: the backtests, reports, inputs, exceptions and changes of a period."""
    from files.hashed_zip import Reader
    from models.schemas.packs import PackQuery
    from services.audit.pack.reading import manifest_of

    if url and data_dir:
        raise Invalid("Give --url or --data-dir, not both.")
    chosen = {"portfolio": portfolio or [], "tag": tag, "from": first, "to": last}
    query = validated(PackQuery, chosen | {"confidence": confidence, "reports": reports})
    with whole_or_absent(out) as file:
        if url:
            with connected(url, key) as service:
                service.download("/v1/evidence-pack", query.model_dump(mode="json", exclude_none=True), file)
        else:
            from reports.evidence_pack import write_pack
            from services.access.actor import LOCAL

            with service_store(data_dir) as store:
                write_pack(store, LOCAL, query, file)
        manifest, digest = manifest_of(Reader(file))
    typer.echo(f"Wrote {out}: {counted(len(manifest.portfolios), 'portfolio')} in {len(manifest.files) + 1:,} files.")
    _warn_of_unreadable(manifest)
    typer.echo(f"The manifest's SHA-256 is {digest}")


def verify_pack(
    path: Annotated[Path, typer.Argument(metavar="PACK.zip", help="An evidence pack.")],
    sha256: Annotated[str | None, typer.Option(metavar="DIGEST", help="What `audit pack` printed.")] = None,
) -> None:
    """Check a pack's hashes and recompute it, with no server. Exits with 1 at the first difference."""
    from files.hashed_zip import Differs, Reader
    from services.audit.pack import verifying

    if sha256 is not None and not re.fullmatch(r"[0-9a-f]{64}", sha256 := sha256.strip().lower()):
        raise Invalid("--sha256: A digest is 64 digits and letters from a to f, as `tailcheck audit pack` prints it.")
    try:
        file = path.open("rb")
    except OSError as error:
        raise Invalid(f"Cannot read {path}: {error.strerror}.") from None
    try:
        with file, local_store() as scratch:
            found = verifying.verify_pack(scratch, Reader(file), sha256)
    except Differs as difference:
        typer.echo(f"FAILED. {difference}")
        raise typer.Exit(DIFFERS) from None
    typer.echo(_summary(found))
    _warn_of_unreadable(found.manifest)
    advice = ", as given." if sha256 else "\nAnyone can rewrite a manifest: give --sha256 to check it too."
    typer.echo(f"The manifest's SHA-256 is {found.sha256}{advice}")


def _summary(found: "Verified") -> str:
    manifest, choice = found.manifest, found.manifest.choice
    return (
        f"The pack holds: {counted(len(manifest.portfolios), 'portfolio')} from {choice.first or 'the first day'} to "
        f"{choice.last or 'the last day'}, as known at {manifest.known_at:%Y-%m-%d %H:%M:%S} UTC.\n"
        f"Recomputed {counted(found.backtests, 'backtest')}, and {counted(found.exceptions, 'exception')} at "
        f"{percent(choice.confidence)} with {found.removed:,} more that were removed."
    )


def _warn_of_unreadable(manifest: "Manifest") -> None:
    for each in manifest.portfolios:
        if each.unreadable:
            why = printable(each.unreadable, 300)
            typer.echo(f"Warning: No exceptions are listed for {printable(each.id, 100)}. {why}", err=True)
