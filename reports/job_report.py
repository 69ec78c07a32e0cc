"""A job's result as a document."""

from models.errors import Conflict
from models.schemas.jobs import Job
from reports.rendering import document
from reports.views import job_blocks


def job_report(job: Job) -> str:
    """One self-contained HTML file."""
    if job.result is None:
        raise Conflict(f"Job {job.id} has no result: its status is {job.status}.")
    return document("job_report.html", job=job, blocks=job_blocks(job.kind, job.parameters, job.result))
