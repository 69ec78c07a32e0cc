"""Numbers and names as a reader expects them."""

import math
from collections.abc import Callable
from datetime import date, datetime

from engine.wording import p_value, percent, share
from models.schemas.common import Zone
from reports.blocks import Cell, Signal, Style

MISSING = "\N{EN DASH}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e15 else f"{value:.4g}"


def _money(value: float) -> str:
    return f"{value:.2f}" if 10 <= abs(value) < 1e3 else _number(value)


_WRITERS: dict[Style, Callable[[float], str]] = {
    "text": _number,
    "count": lambda value: f"{value:,.0f}",
    "number": _number,
    "money": _money,
    "percent": share,
    "level": percent,
    "p_value": p_value,
}


def written(value: Cell, style: Style = "number") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if isinstance(value, Signal):
        return value.text
    if isinstance(value, date):
        return f"{value:%Y-%m-%d %H:%M} UTC" if isinstance(value, datetime) else value.isoformat()
    if value is None or math.isnan(value):
        return MISSING
    if style == "text" and isinstance(value, int):
        return str(value)
    return _WRITERS[style](value + 0.0)  # adding zero drops the sign of -0.0


def at_level(test: str, confidence: float | None) -> str:
    """As in "kupiec 99%"."""
    return test if confidence is None else f"{test} {written(confidence, 'level')}"


def pnl_name(kind: str, *, capital: bool = False) -> str:
    """As in "risk-theoretical P&L"."""
    name = kind.replace("_", "-")
    return f"{name.capitalize() if capital else name} P&L"


def zone_signal(zone: Zone | None) -> Signal | None:
    return Signal(zone, zone) if zone else None


def verdict_signal(reject: bool) -> Signal:
    return Signal("rejected", "red") if reject else Signal("not rejected", "green")
