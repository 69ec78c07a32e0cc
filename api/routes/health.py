from fastapi import APIRouter

router = APIRouter(tags=["Operations"])


@router.get("/healthz")
async def liveness() -> dict[str, str]:
    """The process is up. It says nothing of the database."""
    return {"status": "ok"}
