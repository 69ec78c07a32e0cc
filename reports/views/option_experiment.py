"""Would a backtest catch an approximate risk model of an option?"""

from collections.abc import Iterator, Sequence
from typing import Any

from engine.battery.catalogue import CATALOGUE
from engine.wording import counted
from models.schemas.option_experiment import OptionExperiment, OptionRate, OptionWorld
from reports.blocks import (
    Axis,
    Block,
    Caution,
    Cell,
    Column,
    Heading,
    Lead,
    Line,
    LineChart,
    Paragraph,
    Table,
)
from reports.formats import at_level, written

_PRICINGS = {"bs": "full revaluation", "d": "delta", "dg": "delta-gamma"}
_LAWS = {"ln": "constant volatility", "sv": "true volatility"}
_SHORT_NAMES = {"kupiec": "Kupiec", "christoffersen_cc": "Christoffersen", "berkowitz_tail": "Tail"}

Test = tuple[str, float | None]
_BERKOWITZ: Test = ("berkowitz", None)


def _model(model: str) -> str:
    if model == "true":
        return "the true model"
    pricing, law = model.split("_")
    return f"{_PRICINGS[pricing]}, {_LAWS[law]}"


def _test(test: Test) -> str:
    return at_level(_SHORT_NAMES.get(test[0], CATALOGUE[test[0]].name), test[1])


def _by_model(rows: Sequence[OptionRate], kind: str, n: int) -> dict[str, dict[Test, list[OptionRate]]]:
    grouped: dict[str, dict[Test, list[OptionRate]]] = {}
    for row in rows:
        if (row.kind, row.n) == (kind, n):
            grouped.setdefault(row.model, {}).setdefault((row.test, row.confidence), []).append(row)
    return grouped


def _lead(result: OptionExperiment, n: int) -> Lead:
    full, dist = _by_model(result.rates, "full", n), _by_model(result.rates, "dist", n)
    kupiec = ("kupiec", max(row.confidence or 0.0 for row in result.rates))

    def share(tests: dict[Test, list[OptionRate]], test: Test = _BERKOWITZ) -> str:
        return written(tests[test][0].finite_sample_rate, "percent")

    start = f"With {n:,} forecasts and a significance of {written(result.rates[0].significance, 'level')}, "
    factor = f"the factor test rejects constant volatility on {share(dist['d_ln'])} of paths"
    if "d_ln" not in full:
        return Lead(f"{start}{factor}. The full models cannot be tested in this world.")
    caught = full["d_ln"][_BERKOWITZ][0].finite_sample_rate or 0.0
    answer = "usually catch" if caught >= 0.8 else "often miss" if caught >= 0.5 else "usually miss"
    text = (
        f"Berkowitz's test would {answer} a delta approximation here. {start}it rejects the delta model on "
        f"{share(full['d_ln'])} of paths and the delta-gamma model on {share(full['dg_ln'])}, against "
        f"{share(full['true'])} for the true model. Counting the exceptions of the {written(kupiec[1], 'level')} VaR "
        f"(Kupiec) rejects those two on {share(full['d_ln'], kupiec)} and {share(full['dg_ln'], kupiec)}."
    )
    if "d_sv" in dist:
        text += (
            f" The approximation is not the only fault: full revaluation at constant volatility is rejected on "
            f"{share(full['bs_ln'])}, and {factor}."
        )
    return Lead(text)


def _world(world: OptionWorld, preset: str | None) -> str:
    volatility = f"a constant volatility of {written(world.theta**0.5, 'percent')}"
    if world.eta or world.v0 != world.theta:
        volatility = (
            f"Heston's variance (v0 {world.v0:g}, theta {world.theta:g}, kappa {world.kappa:g}, eta {world.eta:g}, "
            f"rho {world.rho:g})"
        )
    life = "1 year" if world.maturity == 1 else f"{world.maturity:g} years"
    drift, rate, dividends = (written(each, "level") for each in (world.drift, world.rate, world.dividend_yield))
    return (
        f"{f'The {preset} world: a' if preset else 'A'} {world.position} {world.option} struck at {world.strike:g}, "
        f"held to its expiry in {life}. The asset starts at {world.spot:g}, with a drift of "
        f"{drift}, a dividend yield of {dividends} and {volatility}. The interest rate is {rate}."
    )


def _rates(title: str, rows: Sequence[OptionRate], kind: str, field: str, note: str = "") -> Table:
    tests = list(dict.fromkeys((row.test, row.confidence) for row in rows))
    cells: list[list[Cell]] = [
        [n, _model(model), *(getattr(found[test][0], field) for test in tests)]
        for n in sorted({row.n for row in rows})
        for model, found in _by_model(rows, kind, n).items()
    ]
    header = [Column("Forecasts", "count"), Column("Model"), *(Column(_test(test), "percent") for test in tests)]
    return Table(title, header, cells, note)


def _errors(rows: Sequence[OptionRate]) -> str:
    errors = sorted(row.finite_sample_se or 0.0 for row in rows)
    usual, worst = errors[len(errors) // 2], max(rows, key=lambda row: row.finite_sample_se or 0.0)
    return (
        f"Shares of {counted(rows[0].paths, 'path')}. The median standard error is {written(usual, 'percent')}. The "
        f"largest is {written(errors[-1], 'percent')}, for {_test((worst.test, worst.confidence))} with {worst.n:,} "
        "forecasts; it includes the error of the critical value."
    )


def _sequences(rows: Sequence[OptionRate]) -> Table:
    cells: list[list[Cell]] = []
    for row in rows:
        then, full, *factor = (step.split()[1] for step in row.model.replace(" |", ",").split(", "))
        law, also = _LAWS[then[-2:]], _LAWS[factor[0][-2:]] if factor else None
        figures = [row.finite_sample_paths, row.finite_sample_rate, row.finite_sample_se, row.rate]
        cells.append([row.n, _model(full), also, law, *figures])
    header = [
        Column("Forecasts", "count"),
        Column("Rejected model"),
        Column("Rejected law"),
        Column("Law tested next"),
        Column("Paths", "count"),
        Column("Rejected", "percent"),
        Column("Standard error", "percent"),
        Column("By the limit law", "percent"),
    ]
    note = (
        "Berkowitz's factor test, among the paths on which the earlier tests rejected. Those paths are a selected "
        "sample, so even the true law can be rejected more often than the significance."
    )
    return Table("Tests in sequence", header, cells, note)


def _clipped(result: OptionExperiment) -> Table:
    rows = [row for row in result.clipped if row.kind == "full"]
    sizes, shares = sorted({row.n for row in rows}), {(row.model, row.n): row.share for row in rows}
    cells: list[list[Cell]] = [
        [_model(model), *(shares[model, n] for n in sizes)] for model in dict.fromkeys(row.model for row in rows)
    ]
    header = [Column("Model"), *(Column(f"{n:,} forecasts", "percent") for n in sizes)]
    note = "The higher this share, the more the full model's rates depend on the clip."
    return Table("Paths with a P&L that the model holds all but impossible", header, cells, note)


def _curves(result: OptionExperiment, n: int) -> Iterator[Block]:
    full, dist = _by_model(result.curves, "full", n), _by_model(result.curves, "dist", n)
    # With a constant variance, full revaluation is the true model and its factor law is right.
    moving = "d_sv" in dist
    shown = {
        _model(model).capitalize(): tests
        for model, tests in full.items()
        if model.endswith("_ln") and (moving or model != "bs_ln")
    }
    if moving:
        shown["Factor test of constant volatility"] = dist["d_ln"]
    levels = [row.significance for row in dist["d_ln"][_BERKOWITZ]]
    for title, tests in shown.items():
        # Only the lowest and the highest VaR level, to keep the lines legible.
        confidences = sorted({confidence for _, confidence in tests if confidence})
        lines = [
            Line(_test(test), levels, [row.finite_sample_rate for row in rows])
            for test, rows in tests.items()
            if test[1] in (None, confidences[0], confidences[-1])
        ]
        if len(levels) > 1:
            axes = Axis("Significance", "level"), Axis("Paths rejected", "percent")
            yield LineChart(title, *axes, lines, diagonal="No power")
    header = [Column("Model"), *(Column(written(level, "level"), "percent") for level in levels)]
    cells: list[list[Cell]] = [
        [title, *(row.finite_sample_rate for row in tests[_BERKOWITZ])] for title, tests in shown.items()
    ]
    yield Table("Berkowitz's test at each significance", header, cells)


def blocks(parameters: dict[str, Any], result: dict[str, Any]) -> list[Block]:
    found = OptionExperiment.model_validate(result)
    n = max(row.n for row in found.rates)
    single = [row for row in found.rates if row.kind in ("full", "dist")]
    in_sequence = [row for row in found.rates if row.kind not in ("full", "dist")]
    factor_note = "The model is judged by its own P&L at the realised return, so only its law of returns can be wrong."
    return [
        _lead(found, n),
        *map(Caution, found.warnings),
        Paragraph(_world(found.world, found.preset)),
        Heading("Paths rejected, with finite-sample critical values"),
        _rates("The full model, against the true P&L", single, "full", "finite_sample_rate", _errors(single)),
        _rates("The factor test", single, "dist", "finite_sample_rate", factor_note),
        *([_sequences(in_sequence), _clipped(found)] if in_sequence else []),
        Heading(f"Power against significance, with {n:,} forecasts"),
        *_curves(found, n),
        Heading("Paths rejected, with the limit laws"),
        Paragraph("These are the rates that papers print. The true model's row shows how far each test's size is off."),
        _rates("The full model, by the limit laws", single, "full", "rate"),
        _rates("The factor test, by the limit laws", single, "dist", "rate"),
    ]
