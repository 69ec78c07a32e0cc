"""Its chunks score P&L under the forecasts of stated factor laws. The merge takes the steps."""

import math
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from engine.arrays import stream
from engine.battery.catalogue import DEFAULT_LEVELS
from engine.model_choice import factors as engine
from engine.model_choice.diagnosis import Subject, diagnose, judge
from engine.simulation.chunking import CHUNK_VALUES
from engine.simulation.null_table import TableKey
from models.errors import Invalid
from models.schemas.backtests import BacktestRequest, Result
from models.schemas.diagnosis import Diagnosis, DiagnosisRequest, FactorLaw, Step
from services.access.actor import Actor
from services.backtests.inputs import check_request
from services.backtests.null_tables import required_tables
from services.backtests.storing import result_fields
from services.jobs.kind import Chunk, JobKind, Plan
from services.jobs.payload import Payload
from services.jobs.queue import check_size
from services.store import Store
from services.studies.model_choice.diagnosis.factors import check_law, read_factors
from services.studies.model_choice.diagnosis.pseudo_pnl import PSEUDO, REAL, freeze
from services.studies.model_choice.stored_data import Stored, refuse_fields

# A p-value within this multiple of the significance passes only narrowly.
_NARROW = 3


def _models(request: DiagnosisRequest) -> list[str | FactorLaw]:
    """The one to diagnose, and then the candidates."""
    return [request.law or request.model or "", *request.candidates]


def _check(store: Store, request: DiagnosisRequest) -> None:
    check_request(store.settings, BacktestRequest.model_validate({"replications": request.replications}))
    if request.replications * request.significance < 10:
        raise Invalid(f"replications: This significance needs at least {math.ceil(10 / request.significance):,}.")
    if request.law:
        refuse_fields(request, ["model"], "The forecasts come from either a stored model or a law, and there is a law.")
    if request.returns is None:
        refuse_fields(
            request, ("delta", "gamma", "theta", "law", "form"), "It needs factor returns, and there are none."
        )
        if any(isinstance(candidate, FactorLaw) for candidate in request.candidates):
            raise Invalid(
                "candidates: A factor law needs factor returns and exposures. Give them, or name stored models."
            )
    if request.portfolio is None:
        refuse_fields(request, ("model", "pnl", "known_at"), "It needs a portfolio.")
        if any(isinstance(model, str) for model in _models(request)):
            raise Invalid(
                "Give a portfolio whose stored models are diagnosed, or else factor returns, exposures and laws."
            )


def _split(store: Store, actor: Actor, request: DiagnosisRequest) -> Plan:
    _check(store, request)
    factors = read_factors(store.settings, request) if request.returns is not None else None
    laws = {i: model for i, model in enumerate(_models(request)) if isinstance(model, FactorLaw)}
    for i, law in laws.items():
        check_law(f"candidates[{i - 1}]" if i else "law", law, factors.names if factors else [])
    tables = [field for field in ("returns", "delta", "gamma") if not isinstance(getattr(request, field), dict)]
    recorded, stored = request.model_copy(update=dict.fromkeys(tables)), None
    with store.read() as connection:
        if request.portfolio:
            stored = Stored.open(connection, actor, request.portfolio, request.pnl, request.as_of, request.known_at)
            recorded.model = None if request.law else stored.model(request.model)
        inputs = freeze(store.settings, request, _models(recorded), stored, factors)

    curved = bool(factors and factors.exposures.gamma.any())
    inputs["pseudo_pnl"] = "delta_gamma" if curved else "linear" if factors else "risk_theoretical"
    k = len(factors.names) if factors else 0
    # A day with no exposure is simulated too.
    simulated = curved or bool(factors and not factors.exposures.delta.any(axis=1).all())
    cost = 2_000 + request.scenarios * (1 + k / 2) * simulated
    days = {subject: inputs[subject]["pnl"].size for subject in (REAL, PSEUDO)}
    check_size(store, sum(days.values()) * (request.replications + len(laws) * cost))
    size = math.ceil(CHUNK_VALUES / cost)
    scoring = [
        {"model": i, "subject": subject, "first": first, "size": size}
        for i in laws
        for subject, n in days.items()
        for first in range(0, n, size)
    ]
    return Plan([scoring], inputs, recorded, [stored.portfolio] if stored else [])


def _run(chunk: Chunk[DiagnosisRequest]) -> Payload:
    request, spec, returns = chunk.request, chunk.spec, chunk.inputs["returns"]
    law, exposures = _models(request)[spec["model"]], engine.Exposures(**chunk.inputs["exposures"])
    assert isinstance(law, FactorLaw)
    part = slice(spec["first"], spec["first"] + spec["size"])
    dates, pnl, rows = (chunk.inputs[spec["subject"]][name][part] for name in ("dates", "pnl", "rows"))
    mean = np.array(law.mean or np.zeros(returns.shape[1]))
    covariances = (
        engine.ewma_covariances(returns - mean, law.decay, rows) if law.decay else repeat(np.array(law.covariance))
    )
    scores = []
    for day, value, row, covariance in zip(dates.tolist(), pnl, rows, covariances, strict=False):
        # By the date, so that real and pseudo P&L meet the same scenarios.
        rng = stream(request.seed, spec["model"], day.toordinal())
        today = engine.FactorLaw(law.df or math.inf, mean, covariance)
        scores.append(engine.normal_score(value, exposures.on(row), today, rng, request.scenarios))
    return {"scores": np.array(scores)}


def _label(place: int, model: str | FactorLaw) -> str:
    if isinstance(model, str):
        return model
    shape = f"t({model.df:g})" if model.df else "normal"
    return shape + (f" EWMA {model.decay:g}" if model.decay else "") + f" (candidate {place})" * (place > 0)


def _merge(chunk: Chunk[DiagnosisRequest]) -> Diagnosis:
    request, inputs, models = chunk.request, chunk.inputs, _models(chunk.request)
    levels, overlap = tuple(sorted({*DEFAULT_LEVELS, request.confidence})), inputs["overlap"]
    keys = {
        subject: TableKey("tests", inputs[subject]["pnl"].size, levels, overlap, request.replications, request.seed)
        for subject in (REAL, PSEUDO)
    }
    tables, steps = required_tables(chunk.store, keys.values()), []

    def rejects(place: int, subject: Subject) -> bool:
        model, dates = models[place], inputs[subject]["dates"].tolist()
        if isinstance(model, str):
            z = inputs[subject]["scores"][model]
        else:
            z = np.concatenate([payload["scores"] for _, payload in chunk.results(model=place, subject=subject)])
        found = judge(z, request.confidence, tables[keys[subject]], independent=overlap == 1)
        step = Step(
            model=_label(place, model),
            subject=subject,
            n=z.size,
            start=dates[0],
            as_of=dates[-1],
            p_value=found.p_value,
            reject=found.p_value <= request.significance,
            results=[Result(**result_fields(result, request.significance)) for result in found.results],
        )
        steps.append(step)
        return step.reject

    conclusion, passed = diagnose(rejects, len(request.candidates))
    return Diagnosis(
        **inputs["source"],
        model=_label(0, models[0]),
        conclusion=conclusion,
        passing_candidate=_label(passed, models[passed]) if passed else None,
        form=request.form,
        pseudo_pnl=inputs["pseudo_pnl"],
        significance=request.significance,
        steps=steps,
        warnings=[*inputs["warnings"], *_cautions(request, steps)],
    )


def _cautions(request: DiagnosisRequest, steps: list[Step]) -> Iterator[str]:
    passed = [step for step in steps if step.subject == PSEUDO and not step.reject]
    if passed and steps[-1 if len(steps) > 2 else 0].reject and passed[0].p_value <= _NARROW * request.significance:
        yield (
            f"The factor distribution of {passed[0].model} passes only narrowly (p = {passed[0].p_value:.2g}). The "
            "pricing is blamed by elimination, so the fault may yet lie in that distribution."
        )


DIAGNOSIS = JobKind(
    "diagnosis",
    "Whether a rejected model fails in its pricing or in its factor distribution",
    DiagnosisRequest,
    Diagnosis,
    _split,
    _run,
    _merge,
)
