"""The critical-values job, whose null simulation the power job uses too."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from engine.arrays import known
from engine.battery.cells import PERCENTILES, Cuts
from engine.battery.entry import Column, columns
from engine.simulation import critical_values as engine
from engine.simulation.chunking import chunk_sizes, null_cost
from models.errors import Invalid
from models.schemas.simulation import CriticalValue, CriticalValues, CriticalValuesRequest, PowerRequest
from services.access.actor import Actor
from services.backtests.catalogue import distribution_free
from services.jobs.kind import Chunk, JobKind, Plan, Spec
from services.jobs.payload import Payload
from services.jobs.queue import check_size
from services.store import Store

# A replication's statistics cost about this many values however few its days, and count so towards the limit.
LEAST_VALUES = 25


def _studied(request: CriticalValuesRequest) -> list[Column]:
    return columns(distribution_free(request.tests), request.confidence_levels)


def null_specs(studied: Sequence[Column], n: int, replications: int) -> list[Spec]:
    return [{"step": "null", "n": n, "size": size} for size in chunk_sizes(replications, null_cost(studied, n))]


def simulate_null(
    chunk: Chunk[CriticalValuesRequest] | Chunk[PowerRequest], studied: Sequence[Column], cuts: Cuts = PERCENTILES
) -> Payload:
    request, spec = chunk.request, chunk.spec
    rng, right = chunk.rng(request.seed), request.ecdf == "right"
    part = engine.simulate_part(studied, spec["n"], request.significance_levels, rng, spec["size"], right, cuts)
    return {"neighbourhoods": [vars(neighbourhood) for neighbourhood in part]}


def merge_null(chunk: Chunk[Any], n: int) -> list[engine.CriticalValue]:
    """For each column and significance, the significance running fastest."""
    parts = (payload["neighbourhoods"] for _, payload in chunk.results(step="null", n=n))
    return engine.critical_values([engine.Neighbourhood(**fields) for fields in part] for part in parts)


def _split(store: Store, actor: Actor, request: CriticalValuesRequest) -> Plan:
    studied = _studied(request)
    check_size(store, max(request.n, LEAST_VALUES) * request.replications)
    if request.replications * (least := min(request.significance_levels)) < 1:
        raise Invalid(
            f"replications: A significance of {least:g} needs at least {1 / least:,.0f}, and better far more."
        )
    return Plan([null_specs(studied, request.n, request.replications)])


def _merge(chunk: Chunk[CriticalValuesRequest]) -> CriticalValues:
    request = chunk.request
    places = product(_studied(request), request.significance_levels)
    rows = [
        CriticalValue(
            test=column.test.id,
            confidence=column.confidence,
            significance=significance,
            value=known(found.value),
            lower=known(found.lower),
            upper=known(found.upper),
            attained_size=found.attained_size,
            two_sided=column.test.rejects == "both",
        )
        for (column, significance), found in zip(places, merge_null(chunk, request.n), strict=True)
    ]
    return CriticalValues(n=request.n, replications=request.replications, critical_values=rows)


CRITICAL_VALUES = JobKind(
    "critical-values",
    "Critical values of the distribution-free tests at any sample size",
    CriticalValuesRequest,
    CriticalValues,
    _split,
    lambda chunk: simulate_null(chunk, _studied(chunk.request)),
    _merge,
)
