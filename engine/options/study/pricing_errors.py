"""Where a model's pricing errors lie: the paper's Tables 4 to 6."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from engine.arrays import Bools, Floats
from engine.options.study.market import Contracts

_MONEYNESS_EDGES = (-0.08, -0.05, -0.02, 0.02, 0.05, 0.08)
_YEAR_EDGES = (0.2, 0.4, 0.6, 0.8)

Span = tuple[float | None, float | None]


def _classes(values: Floats, edges: tuple[float, ...]) -> list[tuple[Span, Bools]]:
    index = np.digitize(values.round(12), edges)
    spans = pairwise((None, *edges, None))
    return [*((span, index == i) for i, span in enumerate(spans)), ((None, None), index >= 0)]


def groups(contracts: Contracts) -> Iterator[tuple[Span, Span, Bools]]:
    """The classes of moneyness by years to maturity that hold a contract, and their margins. None is no bound."""
    classes = product(_classes(contracts.moneyness, _MONEYNESS_EDGES), _classes(contracts.years, _YEAR_EDGES))
    for (moneyness, across), (years, down) in classes:
        if (chosen := across & down).any():
            yield moneyness, years, chosen


@dataclass(frozen=True)
class Term:
    name: str
    coefficient: float
    t: float | None
    t_by_day: float | None


@dataclass(frozen=True)
class Regression:
    terms: list[Term]
    r_squared: float
    f: float | None


def _ratio(top: float, square: float) -> float | None:
    return float(top / np.sqrt(square)) if square > 0 else None


def regression(contracts: Contracts, arpe: Floats) -> Regression | None:
    """Equation 19, less any term that the others determine. `t_by_day` has errors clustered by day (Liang-Zeger)."""
    columns: dict[str, Floats] = {"intercept": np.ones(arpe.size)}
    for name, values in (("maturity", contracts.years), ("moneyness", contracts.moneyness), ("call", contracts.call)):
        if np.linalg.matrix_rank(np.column_stack([*columns.values(), values])) > len(columns):
            columns[name] = values.astype(float)
    x = np.array(list(columns.values()))
    (k, n), spread = x.shape, float(np.sum((arpe - arpe.mean()) ** 2))
    if k == 1 or n <= k or spread == 0:
        return None
    inverse = np.linalg.pinv(np.einsum("in,jn", x, x))
    slopes = inverse @ np.einsum("in,n", x, arpe)
    residuals = arpe - np.einsum("i,in", slopes, x)
    unexplained = float(np.sum(residuals**2))

    days, index = np.unique(contracts.day, return_inverse=True)
    pulls = np.einsum("ij,jd->id", inverse, np.array([np.bincount(index, row * residuals) for row in x]))
    correction = days.size / (days.size - 1) * (n - 1) / (n - k) if days.size > 1 else 0.0
    plain, clustered = inverse.diagonal() * unexplained / (n - k), correction * np.sum(pulls**2, axis=1)
    terms = [
        Term(name, float(slopes[i]), _ratio(slopes[i], plain[i]), _ratio(slopes[i], clustered[i]))
        for i, name in enumerate(columns)
    ]
    f = (spread - unexplained) / (k - 1) / (unexplained / (n - k)) if unexplained else None
    return Regression(terms, 1 - unexplained / spread, f)
