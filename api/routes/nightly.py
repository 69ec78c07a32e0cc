"""The routes of unattended running."""

from fastapi import APIRouter

from api.routes import alerts, many_observations, schedules

router = APIRouter(prefix="/v1")
router.include_router(many_observations.router)
router.include_router(schedules.router)
router.include_router(alerts.router)
