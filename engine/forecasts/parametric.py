"""Forecasts as a distribution's parameters."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.distributions.laws import Law, law_of
from engine.distributions.student import StudentT
from engine.forecasts.form import Scores


class Parametric:
    reach = 1.0

    def __init__(self, days: Sequence[Mapping[str, Any]]) -> None:
        self._n = len(days)
        # Normal and t days make one law with a parameter for each day; each hyperbolic day has a law of its own.
        self._laws: list[tuple[Ints, Law]] = []
        together = [i for i, day in enumerate(days) if "sd" in day]
        if together:
            df, mean, sd = np.array([(days[i].get("df", math.inf), days[i]["mean"], days[i]["sd"]) for i in together]).T
            self._laws.append((np.array(together), StudentT.with_sd(df, mean, sd)))
        self._laws += [(np.array([i]), law_of(day)) for i, day in enumerate(days) if "sd" not in day]

    def gives(self, a: float) -> bool:
        return True

    def scores(self, pnl: Floats, draws: Floats, randomized_tails: bool) -> Scores:
        z = np.empty(self._n)
        for rows, law in self._laws:
            z[rows] = law.normal_score(np.nan_to_num(pnl[rows]))
        return Scores(np.where(np.isnan(pnl), np.nan, z), np.zeros(self._n, bool))

    def quantiles(self, probabilities: Floats) -> Floats:
        out = np.empty((self._n, probabilities.size))
        for rows, law in self._laws:
            if isinstance(law, StudentT):
                out[rows] = law.quantile(probabilities[:, None]).T
            else:
                out[rows] = law.at_score(special.ndtri(probabilities))
        return out

    def shortfall(self, a: float) -> Floats:
        out = np.empty(self._n)
        for rows, law in self._laws:
            out[rows] = law.shortfall(a)
        return out
