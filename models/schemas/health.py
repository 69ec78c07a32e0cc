"""Whether the service can do its work."""

from typing import Literal

from pydantic import BaseModel, Field


class Check(BaseModel):
    ok: bool
    detail: str


class Readiness(BaseModel):
    status: Literal["ok", "unavailable"]
    checks: dict[str, Check] = Field(description="`database`, `broker` and `workers`")
