"""The charts among a result's blocks, drawn."""

import math
from functools import partial
from itertools import cycle
from textwrap import shorten
from typing import TYPE_CHECKING

from engine.wording import listed
from models.validation import printable
from reports.blocks import BarChart, LineChart
from reports.drawing import BLUE, GREY, INK, PALE_BLUE, WIDE, Picture, drawn, legend_above, write_ticks
from reports.formats import written

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which most colour-blind readers can tell apart. Markers and dashes differ as well.
_COLOURS = (INK, "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5c3e")
_MARKERS, _DASHES = "os^DvPX*", ("-", "--", "-.")
_MOST_BARS, _MOST_LINES, _MOST_MARKERS = 40, 16, 15


def _label(text: str) -> str:
    """Matplotlib leaves a label that starts with an underscore out of the legend."""
    return "\N{ZERO WIDTH SPACE}" * text.startswith("_") + printable(text, 44)


def _lines(chart: LineChart, axes: "Axes") -> None:
    lines = chart.lines[:_MOST_LINES]
    for line, colour, marker, dashes in zip(lines, cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES)):
        y = [math.nan if value is None else value for value in line.y]
        style = {"color": colour, "marker": marker, "linestyle": dashes, "markevery": len(y) // _MOST_MARKERS + 1}
        axes.plot(line.x, y, markersize=4.5, label=_label(line.label), clip_on=False, **style)  # type: ignore[arg-type]
    xs, ys = [x for line in lines for x in line.x], [y for line in lines for y in line.y if y is not None]
    if chart.rule:
        axes.axhline(chart.rule.value, color=GREY, linestyle=":", label=_label(chart.rule.label))
    if chart.diagonal and xs:
        axes.plot([min(xs), max(xs)], [min(xs), max(xs)], color=GREY, linestyle=":", label=_label(chart.diagonal))
    for axis, described, values in ((axes.xaxis, chart.x, xs), (axes.yaxis, chart.y, ys)):
        # A logarithmic axis would hide a zero.
        if described.log and values and min(values) > 0:
            (axes.set_xscale if axis is axes.xaxis else axes.set_yscale)("log")
        axis.set_label_text(printable(described.title, 80))
        write_ticks(axis, described.style)
    if chart.y.style == "percent" and axes.get_yscale() == "linear" and ys and 0 <= min(ys) <= max(ys) <= 1:
        axes.set_ylim(0, min(axes.get_ylim()[1], 1))
    if chart.x.log and 0 < len(set(xs)) <= 10:
        axes.set_xticks(sorted(set(xs)))
        axes.xaxis.minorticks_off()
    axes.grid(axis="y")
    if lines:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), handlelength=3)


def _bars(chart: BarChart, axes: "Axes") -> None:
    bars = chart.bars[:_MOST_BARS]
    if chart.axis.log and bars and min(bar.value for bar in bars) > 0:
        axes.set_xscale("log")
    places = range(len(bars))
    shapes = axes.barh(places, [bar.value for bar in bars], 0.66, color=PALE_BLUE, edgecolor=BLUE, linewidth=0.5)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    axes.bar_label(shapes, [written(bar.value, chart.axis.style) for bar in bars], padding=3, bbox=backing)
    axes.set_yticks(places, [printable(bar.label, 44) for bar in bars])
    axes.margins(x=0.12)
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.set_xlabel(printable(chart.axis.title, 80))
    write_ticks(axes.xaxis, chart.axis.style)
    if chart.axis.style in ("percent", "p_value") and all(0 <= bar.value <= 1 for bar in bars):
        # The room for the labels is no part of the scale.
        axes.set_xticks(
            [tick for tick in axes.get_xticks() if axes.get_xlim()[0] <= tick <= min(1, axes.get_xlim()[1])]
        )
    axes.tick_params(axis="y", length=0)
    if chart.rule:
        axes.axvline(chart.rule.value, color=INK, linestyle=":", label=_label(chart.rule.label))
        legend_above(axes)


def picture_of(chart: LineChart | BarChart) -> Picture:
    if isinstance(chart, LineChart):
        count, most = len(chart.lines), _MOST_LINES
        source = drawn(partial(_lines, chart), (WIDE[0], max(3.6, 0.8 + 0.21 * min(count, most))))
        shows = f"{chart.y.title} against {chart.x.title} for {listed([line.label for line in chart.lines])}"
    else:
        count, most = len(chart.bars), _MOST_BARS
        source = drawn(partial(_bars, chart), (WIDE[0], 1.0 + 0.24 * min(count, most)))
        shows = listed([f"{bar.label} {written(bar.value, chart.axis.style)}" for bar in chart.bars])
    cut = f"The first {most} of {count:,} are drawn. " * (count > most)
    return Picture(chart.title, source, shorten(f"Chart: {shows}", 400), cut + chart.note)
