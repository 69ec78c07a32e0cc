"""A day in the canonical columns, which need no option to be read."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from files.headers import PARAMETERS, PNL_KINDS, Meaning

_ORDER = [*PNL_KINDS, "pit", "var", "es", "family", *PARAMETERS, "quantiles", "scenarios"]

# The kind of a column, and its confidence, probability or number.
Place = tuple[str, float | None]


def cells_of(day: Mapping[str, Any], probabilities: Sequence[float] | None) -> dict[Place, float | str]:
    """`day` has the fields of a JSON row."""
    cells: dict[Place, float | str] = {(k, None): day[k] for k in (*PNL_KINDS, "pit") if day.get(k) is not None}
    for kind in ("var", "es"):
        cells |= {(kind, float(level)): amount for level, amount in (day.get(kind) or {}).items()}
    cells |= {(name, None): value for name, value in (day.get("distribution") or {}).items()}
    cells |= {("quantiles", p): x for p, x in zip(probabilities or (), day.get("quantiles") or (), strict=False)}
    return cells | {("scenarios", i): x for i, x in enumerate(day.get("scenarios") or (), 1)}


def in_order(places: Iterable[Place]) -> list[Place]:
    return sorted(places, key=lambda place: (_ORDER.index(place[0]), place[1] or 0))


def header_of(place: Place) -> str:
    return Meaning(*place).name
