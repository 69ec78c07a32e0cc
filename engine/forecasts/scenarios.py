"""Forecasts as the P&L vector of a simulation: m sorted values stand at probabilities i / (m + 1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints
from engine.forecasts.form import Scores, Span


@dataclass(frozen=True)
class Scenarios:
    # A row for each day, in any order.
    values: Floats
    reach = 1.0

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.values, axis=1)

    @property
    def _cells(self) -> int:
        return self.values.shape[1] + 1

    def _position(self, p: Floats | float) -> Floats:
        return np.round(np.asarray(p) * self._cells, 9)

    def gives(self, a: float) -> bool:
        return bool(1 <= self._position(a) <= self._cells - 1)

    @property
    def knots(self) -> Floats | None:
        return np.arange(1, self._cells) / self._cells if self._cells < 100 else None

    def states(self, a: float) -> bool:
        return self.gives(a) and (self.knots is None or bool(self._position(a) % 1 == 0))

    def _ranks(self, pnl: Floats) -> tuple[Ints, Ints]:
        """How many scenarios lie below each P&L, and how many at or below it."""
        return (self.values < pnl[:, None]).sum(axis=1), (self.values <= pnl[:, None]).sum(axis=1)

    def span(self, pnl: Floats) -> Span:
        """The P&L is one more draw, so it is as likely to have one rank among its equals as another."""
        below, at_or_below = self._ranks(pnl)
        ends = np.array([below, at_or_below + 1]) / self._cells
        return Span(ends, ends, ends)

    def scores(self, pnl: Floats, draws: Floats, randomized_tails: bool) -> Scores:
        x, m = self._sorted, self._cells - 1
        below, at_or_below = self._ranks(pnl)
        ties = at_or_below - below
        outside = (at_or_below == 0) | (below == m)

        position = below + draws
        between = np.flatnonzero(~outside & (ties == 0))
        low, high = x[between, below[between] - 1], x[between, below[between]]
        position[between] = below[between] + (pnl[between] - low) / (high - low)
        on = (ties > 0) & (ties < m)
        position[on] = (below + 1 + draws * (ties - 1))[on]
        # One value throughout, such as a flat book's, holds all the mass.
        position[ties == m] = draws[ties == m] * self._cells
        return Scores(special.ndtri(position / self._cells), outside)

    def quantiles(self, probabilities: Floats) -> Floats:
        index = np.clip(self._position(probabilities), 1, self._cells - 1) - 1
        low = index.astype(int)
        high = np.minimum(low + 1, self._cells - 2)
        return self._sorted[:, low] + (index - low) * (self._sorted[:, high] - self._sorted[:, low])

    def shortfall(self, a: float) -> Floats:
        """The mean of the worst a (m + 1) scenarios, the last counted in part. It is never below VaR."""
        weights = np.clip(self._position(a) - np.arange(self._cells - 1), 0.0, 1.0)
        weights = weights[weights > 0]
        mean = -(self._sorted[:, : weights.size] * weights).sum(axis=1) / weights.sum()
        return np.maximum(mean, -self.quantiles(np.array([a]))[:, 0])
