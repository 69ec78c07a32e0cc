"""Working with no server: on a store of the command's own, with the jobs run in this process."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from cli.progress import progress_bar
from cli.startup import upgrade

if TYPE_CHECKING:
    from models.schemas.jobs import Job
    from services.store import Store


@contextmanager
def local_store(data_dir: Path | None = None) -> Iterator["Store"]:
    """The database in `data_dir`, or else one that is thrown away afterwards, whatever the environment names."""
    from models.settings import Settings
    from services.store import Store

    with ExitStack() as stack:
        folder = data_dir or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tailcheck-")))
        settings = Settings().model_copy(update={"data_dir": folder, "database_url": None})
        upgrade(settings)
        yield stack.enter_context(closing(Store(settings)))


def run_here(store: "Store", job: str) -> "Job":
    """An interrupt cancels the job, so that a server on the same folder does not take it up later."""
    from services.access.actor import LOCAL
    from services.job_kinds import ALL_KINDS
    from services.jobs.queue import cancel
    from services.jobs.status import get_job
    from services.jobs.worker import run_to_end

    try:
        with progress_bar(get_job(store, LOCAL, job).kind) as show:
            run_to_end(store, ALL_KINDS, job, lambda: show(get_job(store, LOCAL, job)))
    except KeyboardInterrupt:
        cancel(store, LOCAL, job)
        raise
    return get_job(store, LOCAL, job)
