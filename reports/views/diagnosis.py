"""A diagnosis, told: where the fault lies, and the steps that led there."""

from typing import Any

from models.schemas.backtests import Result
from models.schemas.diagnosis import Diagnosis
from reports.blocks import Block, Caution, Column, Lead, Table
from reports.formats import at_level, verdict_signal, written
from reports.views.sources import source_paragraph

_BLAMED = "The factor distribution is at fault: model {model} is rejected on real P&L and on pseudo P&L too."
_CONCLUSIONS = {
    "not rejected": "Model {model} is not rejected on real P&L, so there is no fault to find.",
    "pricing": (
        "The fault lies in the pricing, or in a factor that is left out. Model {model} is rejected on real P&L, but "
        "not on pseudo P&L, which tests its factor distribution alone."
    ),
    "factor distribution; pricing unknown": (
        f"{_BLAMED} The pricing cannot be judged until another factor distribution passes. {{advice}}"
    ),
    "factor distribution; pricing not rejected": (
        f"{_BLAMED} With {{candidate}} it passes on both, so nothing speaks against the pricing."
    ),
    "factor distribution and pricing": (
        "Both halves are at fault. Model {model} is rejected on real and on pseudo P&L. With {candidate} the factor "
        "distribution passes, but the full model is still rejected, which leaves the pricing."
    ),
}
_PSEUDO = {
    "risk_theoretical": "the stored risk-theoretical P&L",
    "linear": "the factor returns, priced by linear exposures",
    "delta_gamma": "the factor returns, priced by delta-gamma exposures",
}
_FORMS = {1999: "each day's own forecast", 2002: "the last day's exposures and forecast"}


def blocks(parameters: dict[str, Any], result: dict[str, Any]) -> list[Block]:
    found = Diagnosis.model_validate(result)
    advice = "None of the candidates does." if parameters.get("candidates") else "Give some as candidates."
    lead = _CONCLUSIONS[found.conclusion].format(model=found.model, candidate=found.passing_candidate, advice=advice)
    method = f"Pseudo P&L is {_PSEUDO[found.pseudo_pnl]}, with {_FORMS[found.form]} (Berkowitz {found.form})."
    steps = list(enumerate(found.steps, 1))
    return [
        Lead(lead),
        *map(Caution, found.warnings),
        source_paragraph(found, method),
        Table(
            "Steps",
            [
                *map(Column, ("Step", "Model", "Tested")),
                Column("Days", "count"),
                Column("p", "p_value"),
                Column("Verdict"),
            ],
            [[i, step.model, step.subject, step.n, step.p_value, verdict_signal(step.reject)] for i, step in steps],
            "Each p-value is that of the three tests together. "
            f"The significance is {written(found.significance, 'level')}.",
        ),
        Table(
            "The tests of each step",
            [Column("Step"), Column("Test"), Column("Statistic", "number"), Column("p", "p_value"), Column("Fitted")],
            [
                [i, at_level(row.test, row.confidence), row.statistic, row.p_value, _fitted(row)]
                for i, step in steps
                for row in step.results
            ],
            "Under a correct forecast, the normal scores have mean 0, sd 1 and rho 0. An sd above 1 understates risk.",
        ),
    ]


def _fitted(row: Result) -> str:
    fitted = (f"{name} {row.details[name]:.2f}" for name in ("mean", "sd", "rho") if name in row.details)
    return row.reason or ", ".join(fitted)
