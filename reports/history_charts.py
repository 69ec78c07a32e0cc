"""A model's zones and p-values over time."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from engine.wording import counted
from models.schemas.backtests import BacktestSummary
from reports.drawing import (
    GREY,
    HALF,
    INK,
    TONES,
    Picture,
    drawn,
    legend_above,
    write_dates,
    write_ticks,
)
from reports.formats import written
from reports.verdicts import verdicts_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = {"green": "o", "amber": "^", "red": "s"}
_LABELS = {"green": "not rejected", "amber": "too cautious", "red": "rejected"}
# Smaller p-values would flatten the range in which the verdict changes.
_FLOOR = 1e-5

# The date, the value, and the label and tone of its marker.
Point = tuple[object, float, str, str]


def history_charts(newest_first: Sequence[BacktestSummary]) -> list[Picture]:
    """Of the newest backtest of each date, on the kind of P&L that the very latest tested. None for a single date."""
    by_date = {each.as_of: each for each in reversed(newest_first) if each.pnl == newest_first[0].pnl}
    if len(by_date) < 2:
        return []
    pictures, span = [], f"{counted(len(by_date), 'date')} from {min(by_date)} to {max(by_date)}"
    lights = {
        day: light for day, each in by_date.items() if each.regulatory and (light := each.regulatory.traffic_light)
    }
    if lights:
        level = lights[max(lights)].confidence
        counts = [(day, e.exceptions, e.zone, e.zone) for day, e in lights.items() if e.confidence == level]
        title = f"Zone and exceptions at {written(level, 'level')}"
        pictures.append(Picture(title, drawn(partial(_zones, counts), HALF), f"Chart: {title}, on {span}."))
    p_values = [
        (day, max(told.verdict.p_value, _FLOOR), _LABELS[told.signal.tone], told.signal.tone)
        for day, each in by_date.items()
        for told in verdicts_of(each)[:1]
    ]
    source = drawn(partial(_p_values, p_values, newest_first[0].parameters.significance), HALF)
    note = f"Values below {written(_FLOOR, 'p_value')} are drawn there." * any(p[1] == _FLOOR for p in p_values)
    return [*pictures, Picture("The verdict's p-value", source, f"Chart: the verdict's p-value on {span}.", note)]


def _marked(points: Sequence[Point], axes: "Axes") -> None:
    days, values, labels, tones = map(np.array, zip(*points, strict=True))
    dates = days.astype("datetime64[D]")
    axes.plot(dates, values, color=GREY, linewidth=0.7)
    for tone, marker in _MARKERS.items():
        if (chosen := tones == tone).any():
            style = {"color": TONES[tone], "markersize": 6 if len(points) < 40 else 3.5, "label": labels[chosen][0]}
            axes.plot(dates[chosen], values[chosen], marker, clip_on=False, **style)
    axes.grid(axis="y")
    write_dates(axes, dates.min(), dates.max(), 7)


def _zones(points: Sequence[Point], axes: "Axes") -> None:
    _marked(points, axes)
    axes.set(ylabel="Exceptions", ylim=(0, 1.1 * max(point[1] for point in points) + 1))
    write_ticks(axes.yaxis, "count")
    legend_above(axes)


def _p_values(points: Sequence[Point], significance: float, axes: "Axes") -> None:
    _marked(points, axes)
    axes.axhline(significance, color=INK, linestyle=":", label=written(significance, "level"))
    axes.set(yscale="log", ylabel="p-value", ylim=(min(0.01, significance, *(point[1] for point in points)) / 2, 1))
    write_ticks(axes.yaxis, "number")
    legend_above(axes)
