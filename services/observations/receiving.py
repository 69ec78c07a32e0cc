"""Observations as they arrive: the bytes of a JSON batch or of a file."""

from contextlib import suppress

from files.preview import with_preview
from files.reader import read_upload
from files.redating import OVERLAP_REFUSAL
from files.uploads import Reading, Upload
from models.errors import Invalid, NeedsApproval, NotFound, TailcheckError
from models.schemas.observations import Receipt, UploadOptions
from services.access.actor import Actor
from services.observations.writing import store_observations
from services.portfolios.settings import settings_at
from services.portfolios.versions import version_at
from services.store import Store


def receive(store: Store, actor: Actor, portfolio: str | None, content: bytes, options: UploadOptions) -> Receipt:
    """With no `portfolio`, the content must be a file with a portfolio column."""
    if portfolio is not None:
        actor.check(portfolio)
    return store_reading(store, actor, read_upload(store.settings, content, portfolio, options), options)


def store_reading(store: Store, actor: Actor, reading: Reading, options: UploadOptions) -> Receipt:
    """Stores all of it or none. A dry run stores none."""
    if options.forecast_date == "made":
        _check_no_overlap(store, actor, reading.uploads)
    try:
        how = {"dry_run": options.dry_run, "proposing": options.propose is not None}
        receipt = store_observations(store, actor, reading.uploads, options, **how)
    except NeedsApproval as error:
        # A dry run is never proposed.
        error.change = None if options.dry_run else error.change
        raise
    except TailcheckError as error:
        raise _with_headers(error, reading) from None
    receipt.warnings[:0] = reading.warnings
    receipt.understood = with_preview(reading.understood, reading.uploads) if options.dry_run else None
    return receipt


def _check_no_overlap(store: Store, actor: Actor, uploads: list[Upload]) -> None:
    with store.read() as connection:
        for upload in uploads:
            actor.check(upload.portfolio)
            with suppress(NotFound):
                stored = settings_at(connection, upload.portfolio, version_at(connection, upload.portfolio))
                if stored.get(upload.batch.model, {}).get("overlapping"):
                    raise Invalid(OVERLAP_REFUSAL)


def _with_headers(error: TailcheckError, reading: Reading) -> TailcheckError:
    """The checks name the fields of a JSON row. A file's sender knows them by their headers."""
    faults = [f.model_copy(update={"field": reading.headers.get(f.field or "", f.field)}) for f in error.faults]
    message = str(error).replace(str(error.faults[0]), str(faults[0]), 1) if faults else str(error)
    return type(error)(message, faults)
