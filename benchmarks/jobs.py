"""Running a job in the benchmark's own process."""

from services.access.actor import LOCAL
from services.job_kinds import ALL_KINDS, PUBLIC_KINDS
from services.jobs.queue import submit
from services.jobs.status import get_job
from services.jobs.worker import run_to_end


def result_of(store, kind, **body):
    job = submit(store, LOCAL, PUBLIC_KINDS[kind], PUBLIC_KINDS[kind].request.model_validate(body)).id
    run_to_end(store, ALL_KINDS, job)
    ended = get_job(store, LOCAL, job)
    assert ended.status == "succeeded", ended.error
    return ended.result
