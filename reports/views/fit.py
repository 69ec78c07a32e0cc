"""Fits, told: which family is best, whether it is good enough, and what it makes of VaR and ES."""

from collections.abc import Iterator
from typing import Any

from engine.battery.catalogue import CATALOGUE
from engine.wording import counted, listed
from models.schemas.fit import Fits, FittedFamily, RiskFigures
from reports.blocks import Axis, Bar, BarChart, Block, Caution, Cell, Column, Lead, Rule, Table
from reports.formats import verdict_signal, written
from reports.views.sources import source_paragraph

_NAMES = {"normal": "normal", "student_t": "scaled t", "nig": "NIG", "gh": "GH"}


def blocks(parameters: dict[str, Any], result: dict[str, Any]) -> list[Block]:
    found = Fits.model_validate(result)
    ranked = sorted((fit for fit in found.fits if fit.converged), key=lambda fit: fit.rank or 0)
    method = f"Each law is fitted by maximum likelihood, and again to {counted(found.replications, 'sample')} from it."
    told: list[Block] = [_lead(found, ranked), *map(Caution, found.warnings), source_paragraph(found, method)]
    return [*told, *_evidence(found, ranked)] if ranked else told


def _lead(found: Fits, ranked: list[FittedFamily]) -> Lead:
    if not ranked:
        return Lead("No fit converged, so there is nothing to test or rank.")
    best, tails = ranked[0], min(ranked, key=lambda fit: fit.tail_rank or 0)
    text = f"The {_NAMES[best.family]} law " + ("fits best by AIC" if ranked[1:] else "is the only one fitted")
    if best.p_value is not None:
        judged = {True: "but it is rejected", False: "and it is not rejected", None: "but it could not be judged"}[
            best.reject
        ]
        text += (
            f", {judged} at the {written(found.significance, 'level')} level (p = {written(best.p_value, 'p_value')})"
        )
    text += "."
    if tails is not best:
        text += f" The {_NAMES[tails.family]} law is the closest in the tails."
    if others := [_NAMES[fit.family] for fit in ranked[1:] if fit.reject is (not best.reject)]:
        text += f" {'Not rejected' if best.reject else 'Rejected'}: {listed(others)}."
    return Lead(text)


def _evidence(found: Fits, ranked: list[FittedFamily]) -> Iterator[Block]:
    names = [_NAMES[fit.family] for fit in ranked]
    rows: list[list[Cell]] = [
        [
            name,
            f"{fit.log_likelihood:,.2f}",
            f"{fit.aic:,.2f}",
            fit.tail_rank,
            fit.p_value,
            None if fit.reject is None else verdict_signal(fit.reject),
        ]
        for name, fit in zip(names, ranked, strict=True)
    ]
    figures = [Column("Log-likelihood", "number"), Column("AIC", "number"), Column("Tail rank", "count")]
    yield Table(
        "Ranking by AIC",
        [Column("Law"), *figures, Column("p", "p_value"), Column("Verdict")],
        rows,
        "The p-value is that of the seven distances together. The tail rank is by the Fajardo-Ornelas-Farias distance.",
    )
    yield from _risk([*zip(names, ranked, strict=True), ("the sample", found.sample)])
    yield Table(
        "Parameters",
        [Column("Law"), Column("Estimates")],
        [
            [name, ", ".join(f"{key} {value:.6g}" for key, value in (fit.parameters or {}).items())]
            for name, fit in zip(names, ranked, strict=True)
        ],
    )
    for name, fit in zip(names, ranked, strict=True):
        yield Table(
            f"Distances from the {name} law",
            [Column("Distance"), Column("Value", "number"), Column("p", "p_value"), Column("Paper's p", "p_value")],
            [
                [CATALOGUE[row.test].name, row.statistic, row.p_value, row.known_parameter_p_value]
                for row in fit.results
            ],
            "The paper's p-value takes the parameters as known, which flatters the fit." * (fit is ranked[0]),
        )


def _risk(laws: list[tuple[str, RiskFigures]]) -> Iterator[Block]:
    levels = sorted(laws[0][1].var, key=float)
    yield Table(
        "VaR and ES",
        [Column("Figure"), *(Column(name, "money") for name, _ in laws)],
        [
            [f"{title} {written(float(level), 'level')}", *(getattr(law, field).get(level) for _, law in laws)]
            for title, field in (("VaR", "var"), ("ES", "es"))
            for level in levels
        ],
    )
    top, sample = levels[-1], laws[-1][1]
    yield BarChart(
        f"VaR at {written(float(top), 'level')}",
        Axis("Loss", "money"),
        [Bar(name, law.var[top]) for name, law in laws[:-1]],
        Rule("The sample's", sample.var[top]) if top in sample.var else None,
    )
