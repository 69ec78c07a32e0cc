from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import create_model

from api.dependencies import Caller, IdempotencyKey, ResourceId, TheStore, Wait
from api.proposing import PROPOSABLE
from api.waiting import read_when_ended
from models.schemas.common import Page
from models.schemas.jobs import Job, JobQuery, JobSummary
from services.job_kinds import PUBLIC_KINDS
from services.jobs import queue, status
from services.jobs.kind import JobKind

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"])


@router.get("")
def list_jobs(store: TheStore, actor: Caller, query: Annotated[JobQuery, Query()]) -> Page[JobSummary]:
    """Newest first."""
    return status.list_jobs(store, actor, query)


@router.get("/{id}")
async def get_job(store: TheStore, actor: Caller, id: ResourceId, wait: Wait = 0) -> Job:
    return await read_when_ended(status.get_job, store, actor, id, wait)


@router.post("/{id}/cancel", **PROPOSABLE)
def cancel_job(store: TheStore, actor: Caller, id: ResourceId) -> Job:
    return queue.cancel(store, actor, id)


def _add_route(kind: JobKind[Any]) -> None:
    async def start(
        store: TheStore, actor: Caller, response: Response, body: Any, wait: Wait = 0, key: IdempotencyKey = None
    ) -> Job:
        job = await run_in_threadpool(queue.submit, store, actor, kind, body, key)
        response.headers["Location"] = f"/v1/jobs/{job.id}"
        return await get_job(store, actor, job.id, wait) if wait else job

    start.__annotations__["body"] = kind.request
    result: Any = kind.result | None
    documented = create_model(f"{kind.result.__name__}Job", __base__=Job, result=(result, ...))
    router.add_api_route(
        f"/{kind.name}",
        start,
        methods=["POST"],
        status_code=202,
        name=f"start_{kind.name.replace('-', '_')}",
        summary=kind.summary,
        responses={202: {"model": documented, "description": "Accepted, or an identical job that has finished"}},
    )


for _kind in PUBLIC_KINDS.values():
    _add_route(_kind)
