"""Recomputing a stored backtest from its recorded inputs."""

import math
from collections.abc import Iterator
from typing import Any

from engine import ENGINE_VERSION
from models.schemas.backtests import Backtest, Difference, Verification
from services.access.actor import Actor
from services.backtests.pinning import pin_selection
from services.backtests.reading import finished_backtest, summary_fields
from services.backtests.storing import compute
from services.errors import Invalid
from services.simulation.null_tables import required_tables
from services.store import Store

# Mathematical libraries differ between machines in the last digits.
_TOLERANCE = 1e-9


def verify(store: Store, actor: Actor, backtest: str) -> Verification:
    """Raises Deferred while a null table is simulated, which happens only under a new engine version."""
    recorded, order = finished_backtest(store, actor, backtest)
    try:
        with store.read() as connection:
            pinned = pin_selection(connection, order.selection, order.request)
    except Invalid as error:
        intact, differences = False, [Difference(path="inputs", recorded="testable", recomputed=str(error))]
    else:
        computed = compute(pinned, required_tables(store, pinned.prepared.table_keys), backtest, recorded.author)
        again = Backtest.model_validate(summary_fields(computed.backtest) | {"results": computed.results})
        intact = pinned.order.input_sha256 == order.input_sha256
        differences = list(_differences("", _figures(recorded), _figures(again)))
    return Verification(
        reproduced=not differences,
        superseded=recorded.superseded,
        inputs_intact=intact,
        engine_changed=recorded.provenance.engine_version != ENGINE_VERSION,
        recorded_engine_version=recorded.provenance.engine_version,
        engine_version=ENGINE_VERSION,
        differences=differences,
    )


def _figures(backtest: Backtest) -> dict[str, Any]:
    """Everything that was computed, but for the wording of messages."""
    wanted = {"n": True, "start": True, "regulatory": True, "verdict": {"p_value", "reject", "tests"}}
    figures = backtest.model_dump(mode="json", include=wanted)  # type: ignore[arg-type]
    results = {
        f"{result.test}@{result.confidence}" if result.confidence else result.test: result.model_dump(
            exclude={"reason"}
        )
        for result in backtest.results
    }
    return figures | {"results": results, "input_sha256": backtest.provenance.input_sha256}


def _differences(path: str, recorded: Any, recomputed: Any) -> Iterator[Difference]:
    """What a later version adds, such as a new test, takes nothing from the record and is no difference."""
    if isinstance(recorded, dict) and isinstance(recomputed, dict):
        for key, value in recorded.items():
            yield from _differences(f"{path}.{key}".lstrip("."), value, recomputed.get(key))
    elif isinstance(recorded, list) and isinstance(recomputed, list) and len(recorded) == len(recomputed):
        for index, pair in enumerate(zip(recorded, recomputed, strict=True)):
            yield from _differences(f"{path}[{index}]", *pair)
    elif isinstance(recorded, float) and isinstance(recomputed, float):
        # A statistic near zero is a small difference of larger numbers; a small p-value is not.
        if not math.isclose(recorded, recomputed, rel_tol=_TOLERANCE, abs_tol=0 if "p_value" in path else _TOLERANCE):
            yield Difference(path=path, recorded=recorded, recomputed=recomputed)
    elif recorded != recomputed:
        yield Difference(path=path, recorded=recorded, recomputed=recomputed)
