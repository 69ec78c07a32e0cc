"""Forecasts as a distribution's parameters."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.distributions.hyperbolic import NIG_LAMBDA, Hyperbolic
from engine.distributions.laws import Law
from engine.distributions.student import StudentT
from engine.forecasts.form import Scores


class Parametric:
    """Each day is a location plus a scale times a standard law, which many days share."""

    reach = 1.0
    knots = None

    def __init__(self, days: Sequence[Mapping[str, Any]]) -> None:
        self._location, self._scale = np.array(
            [(day["mean"], day["sd"]) if "sd" in day else (day["mu"], day["delta"]) for day in days], float
        ).T
        shapes: dict[tuple[float, ...], list[int]] = defaultdict(list)
        for row, day in enumerate(days):
            shapes[() if "sd" in day else _hyperbolic_shape(day)].append(row)
        self._laws: list[tuple[Ints, Law]] = []
        for shape, rows in shapes.items():
            # Normal and t days make one law, with the degrees of freedom of each day.
            df = np.array([days[row].get("df", math.inf) for row in rows], float)
            law = Hyperbolic(shape[0], shape[1], 1.0, 0.0, shape[2]) if shape else StudentT.with_sd(df, 0.0, 1.0)
            self._laws.append((np.array(rows), law))

    def gives(self, a: float) -> bool:
        return True

    def states(self, a: float) -> bool:
        return True

    def span(self, pnl: Floats) -> None:
        return None

    def scores(self, pnl: Floats, draws: Floats, randomized_tails: bool) -> Scores:
        z, standard = np.empty(pnl.size), (pnl - self._location) / self._scale
        for rows, law in self._laws:
            z[rows] = law.normal_score(standard[rows])
        return Scores(z, np.zeros(pnl.size, bool))

    def quantiles(self, probabilities: Floats) -> Floats:
        standard = np.empty((self._scale.size, probabilities.size))
        for rows, law in self._laws:
            if isinstance(law, StudentT):
                standard[rows] = law.quantile(probabilities[:, None]).T
            else:
                standard[rows] = law.at_score(special.ndtri(probabilities))
        return self._location[:, None] + self._scale[:, None] * standard

    def shortfall(self, a: float) -> Floats:
        standard = np.empty(self._scale.size)
        for rows, law in self._laws:
            standard[rows] = law.shortfall(a)
        return self._scale * standard - self._location


def _hyperbolic_shape(day: Mapping[str, Any]) -> tuple[float, float, float]:
    """To 14 digits, so that days of one shape and different scales share a table in spite of rounding."""
    alpha, beta = (float(f"{day[name] * day['delta']:.13e}") for name in ("alpha", "beta"))
    return alpha, beta, day.get("lambda", NIG_LAMBDA)
