"""A verdict's causes in plain words: a sentence or two for each, and for nothing else."""

import operator
from collections.abc import Callable, Sequence

from engine.arrays import tail_of
from engine.backtest.preparation import Prepared
from engine.backtest.results import Result
from engine.battery.catalogue import CATALOGUE
from engine.causes.cause import Cause, Measure
from engine.causes.choice import KNOTS_FOR_SHAPE
from engine.wording import counted, percent


def findings(
    prepared: Prepared, causes: Sequence[Cause], members: Sequence[Result], reject: bool, beyond_table: bool
) -> list[str]:
    significance = prepared.options.significance
    if causes:
        return [_worded(prepared, cause) for cause in causes]
    if reject:
        worst = min(members, key=lambda result: result.p.value if result.p else 1.0)
        level = f" at {percent(worst.confidence)}" if worst.confidence else ""
        return [f"No single fault stands out. The strongest evidence is the test {CATALOGUE[worst.test].name}{level}."]
    if beyond_table:
        return [
            "The result is inconclusive: the sample is more extreme than every replication, but there are too few of "
            f"them to reject at {percent(significance)}. Raise replications."
        ]
    scope = "the VaR" if not prepared.has_cells else "the model" if prepared.cuts[-1] > 0.5 else "the loss tail"
    return [
        f"The tests together find no evidence against {scope} at the {percent(significance)} level, "
        f"over {counted(prepared.n, 'day')}."
    ]


def _figure(value: float) -> str:
    size = abs(value)
    return (
        f"{value:.2f}" if 0.1 <= size < 10 else f"{float(f'{value:.2g}'):,.0f}" if 10 <= size < 1e9 else f"{value:.2g}"
    )


def _amount(cause: Cause, noun: str = "", turned: Callable[[float], float] = float) -> str:
    """As in "1.25 times (1.14 to 1.37)"."""
    amount, (low, high) = turned(cause.amount), sorted(map(turned, cause.interval))
    figure = f"{_figure(amount)} {noun}".strip()
    if cause.at_least:
        return f"at {'least' if amount == low else 'most'} {figure}"
    return f"{figure} ({_figure(low)} to {_figure(high)})"


def _units(prepared: Prepared, cause: Cause) -> str:
    when = f" from {cause.date}" * bool(cause.date) + f" until {cause.until}" * bool(cause.until)
    large = cause.amount > 1
    size = f"{_amount(cause, 'times')} too large" if large else f"{_amount(cause, 'times', lambda x: 1 / x)} too small"
    text = (
        f"The forecast and the P&L seem to be in different units{when}: the {percent(cause.confidence or 0.0)} VaR is "
        f"about {size} for the P&L."
    )
    # A correct book has no exception in so few days once in a hundred times or more.
    unsure = large and not when and prepared.n * tail_of(cause.confidence or 0.0) < 4.6
    return text + " A book of rare, large losses would look the same if it had none on these days." * unsure


def _worded(prepared: Prepared, cause: Cause) -> str:
    more, times, at = cause.amount > 1, _amount(cause, "times"), percent(cause.confidence or 0.0)
    match cause.measure:
        case Measure.VOLATILITY:
            sparse = " The grid has too few knots to tell this from tails of the wrong weight."
            return (
                f"Forecast volatility is {'at least' if cause.at_least else 'about'} {abs(1 / cause.amount - 1):.0%} "
                f"too {'low' if more else 'high'}: "
                f"outcomes are {times} as dispersed as forecast."
            ) + sparse * (len(prepared.cuts) < KNOTS_FOR_SHAPE)
        case Measure.BIAS:
            side, turned = ("below", operator.neg) if cause.amount < 0 else ("above", operator.pos)
            size = _amount(cause, "standard deviations", turned)
            return f"The forecast is biased: P&L averages {size} {side} its centre."
        case Measure.TAILS:
            return (
                f"Outcomes have {'fatter' if more else 'thinner'} tails than forecast: against their middle half, they "
                f"reach {times} as far."
            )
        case Measure.DEPTH:
            return f"The loss tail is too thin: the largest losses go {times} as deep into it as forecast."
        case Measure.SKEW:
            return (
                f"Outcomes are more skewed towards {'losses' if more else 'profits'} than forecast: against the profit "
                f"side, the loss side is {times} as long."
            )
        case Measure.REACTION:
            return (
                "The model reacts too slowly: large outcomes follow large ones, and small follow small. The variance "
                f"that it misses gives the latest day a weight of {_amount(cause)}."
            )
        case Measure.CLUSTERING:
            return f"Exceptions cluster: at {at} one is {times} as likely after another. The model reacts too slowly."
        case Measure.AUTOCORRELATION:
            return f"One day's forecast error predicts the next: their correlation is {_amount(cause)}."
        case Measure.BREAK:
            return (
                f"Something changed around {cause.date}: since then, outcomes are {times} as dispersed against the "
                "forecast as before."
            )
        case Measure.SHIFT:
            return misdated(cause)
        case Measure.UNITS:
            return _units(prepared, cause)
        case Measure.COVERAGE:
            expected = prepared.n * tail_of(cause.confidence or 0.0)
            opening = "Too many exceptions" if more else "The model is too cautious, with too few exceptions"
            return f"{opening}: {round(cause.amount * expected):,} at {at}, against {expected:,.1f} expected."


def misdated(cause: Cause) -> str:
    if cause.amount > 0:
        return "The forecasts seem to be dated a day late: each fits the P&L of the day before its own."
    return (
        "The forecasts seem to be dated a day early, on the day on which they were made. Date each on the day of its "
        "P&L, or send the file with forecast_date=made."
    )
