"""Observations for many portfolios in one batch."""

from typing import Annotated

from pydantic import ConfigDict, Field

from models.schemas.common import Name
from models.schemas.observations import Batch, Observation


class PortfolioObservation(Observation):
    portfolio: Name


class ManyBatch(Batch):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "observations": [
                        {"portfolio": "credit", "date": "2024-01-02", "pnl": -1200.5, "var": {"0.99": 23000}},
                        {"portfolio": "fx", "date": "2024-01-02", "pnl": 310.0, "var": {"0.99": 8400}},
                    ]
                }
            ]
        }
    )

    observations: Annotated[list[PortfolioObservation], Field(min_length=1, fail_fast=True)]  # type: ignore[assignment]
