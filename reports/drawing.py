"""Matplotlib as this package uses it: without pyplot, one figure at a time, and to SVG."""

import base64
import io
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reports.blocks import Style
from reports.formats import written

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

INK, GREY, BAND, BLUE, PALE_BLUE = "#1c2530", "#66717e", "#e3e8ee", "#1f5c99", "#8fb0d1"
TONES = {"green": "#1d7a46", "amber": "#b26a00", "red": "#b3261e"}
WIDE, HALF = (9.0, 3.3), (4.5, 3.1)

_STYLE: dict[Any, Any] = {
    # A user's text is drawn as it is, by the reader's own fonts.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "tailcheck",
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#edf0f3",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), GREY),
}
# Matplotlib's settings belong to the whole process.
_TURN = threading.Lock()


@dataclass(frozen=True)
class Picture:
    title: str
    # A data URI. As an image, an SVG can neither run a script nor restyle the page.
    source: str
    # What it shows, for a reader who cannot see it.
    description: str
    note: str = ""


def drawn(draw: Callable[["Axes"], object], size: tuple[float, float] = WIDE) -> str:
    import matplotlib
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with _TURN, matplotlib.rc_context():
        # Whatever matplotlibrc lies about, a report looks the same.
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure(size, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(svg, format="svg", dpi=170, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def legend_above(axes: "Axes", columns: int = 4) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, columnspacing=1.4)


def write_ticks(axis: "Axis", style: Style) -> None:
    from matplotlib.ticker import MaxNLocator, NullFormatter

    if style == "count" and axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    share = style in ("percent", "level")
    axis.set_major_formatter(lambda value, _: written(value, "level") if share else f"{value + 0.0:,.8g}")
    axis.set_minor_formatter(NullFormatter())


def write_dates(axes: "Axes", first: Any, last: Any, most_ticks: int = 13) -> None:
    """An axis of days, at least a week long so that no tick falls on an hour."""
    import numpy as np
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    margin = max((last - first) // 100, np.timedelta64(3, "D"))
    axes.set_xlim(first - margin, last + margin)
    crosses_year = (first - margin).astype("datetime64[Y]") != (last + margin).astype("datetime64[Y]")
    locator = AutoDateLocator(minticks=3, maxticks=most_ticks)  # type: ignore[no-untyped-call]
    formats, zero_formats = ["%Y", "%b", "%d %b", "", "", ""], ["", "%b\n%Y", "%d %b", "", "", ""]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(  # type: ignore[no-untyped-call]
            locator,
            formats=formats,
            zero_formats=zero_formats,
            offset_formats=["", "" if crosses_year else "%Y", *["%Y"] * 4],
        )
    )
