"""Forecasts as quantiles at fixed probabilities: a monotone cubic in z inside, fitted t tails beyond."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats, Ints
from engine.distributions.student import StudentT, t_quantile, t_score, t_tail_mean
from engine.forecasts import cubic, tails
from engine.forecasts.form import Scores, Span

# A grid describes a side of the distribution if it goes at least this far into it.
_SIDE = 0.25
# In normal scores. Across a cell wider than that from 5% to 50%, the curve says more of the interpolation than of the
# forecast: tests on a grid of 1%, 50% and 99% reject every correct t(4) model.
_WIDEST_CELL = 1.7
# A grid with a cell wider than this, as one from 5% to 50% is, is usable but rejects fat-tailed models too often.
_COARSE_CELL = 1.2


@dataclass(frozen=True)
class Grid:
    probabilities: Floats
    # A row for each day, never decreasing.
    values: Floats

    @cached_property
    def _z(self) -> Floats:
        return special.ndtri(self.probabilities)

    @cached_property
    def _loss_tail(self) -> StudentT:
        return tails.through_knots(self.probabilities, self.values)

    @property
    def _two_sided(self) -> bool:
        return bool(self.probabilities[-1] >= 1.0 - _SIDE)

    @cached_property
    def reach(self) -> float:
        p, wide = self.probabilities, np.flatnonzero(np.diff(self._z) > _WIDEST_CELL)
        if p[0] > _SIDE or 0 in wide:
            return 0.0
        return float(p[wide[0]]) if wide.size else 1.0 if self._two_sided else float(p[-1])

    @property
    def coarse(self) -> bool:
        return bool(np.diff(self._z).max() > _COARSE_CELL)

    def gives(self, a: float) -> bool:
        p, j = self.probabilities, int(np.searchsorted(self.probabilities, a))
        return bool(j < p.size and (p[j] == a or (j > 0 and self._z[j] - self._z[j - 1] <= _WIDEST_CELL)))

    @property
    def knots(self) -> Floats:
        return self.probabilities

    def states(self, a: float) -> bool:
        return bool((self.probabilities == a).any())

    def _ranks(self, pnl: Floats) -> tuple[Ints, Ints]:
        """How many knots lie below each P&L, and how many at or below it."""
        return (self.values < pnl[:, None]).sum(axis=1), (self.values <= pnl[:, None]).sum(axis=1)

    def span(self, pnl: Floats) -> Span:
        p, x = self.probabilities, self.values
        edges, equal = np.concatenate([[0.0], p, [1.0]]), x[:, 1:] == x[:, :-1]
        tied = np.zeros(x.shape, bool)
        tied[:, 1:] = equal
        tied[:, :-1] |= equal
        below, at_or_below = self._ranks(pnl := self._landed(pnl, tied))
        lowest = np.array([below, np.maximum(at_or_below, below + 1)])
        highest = np.array([np.minimum(at_or_below, below + 1), at_or_below + 1])
        merged = np.array([below, at_or_below + 1])
        if equal.any():
            places = np.arange(1, p.size + 1)
            merged[0] = np.where(~tied & (x < pnl[:, None]), places, 0).max(axis=1)
            merged[1] = np.where(~tied & (x > pnl[:, None]), places, p.size + 1).min(axis=1)
        return Span(edges[lowest], edges[highest], edges[merged])

    def _landed(self, pnl: Floats, tied: Bools) -> Floats:
        """A P&L that differs from a knot only by rounding is on it: the two come from different systems."""
        x, days = self.values, np.arange(pnl.size)
        nearest = np.abs(x - pnl[:, None]).argmin(axis=1)
        knot, whole = x[days, nearest], x[:, -1] - x[:, 0]
        # Tied knots are known to be a mass, so more is put down to rounding there, but never much of the next cell.
        beyond = np.clip(np.where(pnl > knot, (x < pnl[:, None]).sum(axis=1), nearest - 1), 0, x.shape[1] - 1)
        cell = np.abs(x[days, beyond] - knot)
        of_grid, of_cell = np.where(tied[days, nearest], [[2e-3], [0.1]], [[1e-7], [0.01]])
        return np.where(
            np.abs(pnl - knot) <= np.minimum(of_grid * whole, of_cell * np.where(cell, cell, whole)), knot, pnl
        )

    def scores(self, pnl: Floats, draws: Floats, randomized_tails: bool) -> Scores:
        p, x = self.probabilities, self.values
        z = cubic.scores(x, self._z, pnl)

        below, at_or_below = self._ranks(pnl)
        on = np.flatnonzero(at_or_below > below)
        low, high = p[below[on]], p[at_or_below[on] - 1]
        # A forecast with one value throughout, such as a flat book's, puts all its mass there.
        certain = (x[on, 0] == x[on, -1]) & self._two_sided
        z[on] = special.ndtri(np.where(certain, draws[on], low + draws[on] * (high - low)))

        under, over = pnl < x[:, 0], pnl > x[:, -1]
        z[under] = _beyond(p, x[under], pnl[under], draws[under], randomized_tails)
        if not self._two_sided:
            z[over] = np.inf
            return Scores(z, under)
        z[over] = -_beyond(1.0 - p[::-1], -x[over, ::-1], -pnl[over], draws[over], randomized_tails)
        return Scores(z, under | over)

    def quantiles(self, probabilities: Floats) -> Floats:
        """At probabilities up to the last knot's."""
        inside = probabilities >= self.probabilities[0]
        out = np.empty((len(self.values), probabilities.size))
        out[:, inside] = cubic.quantiles(self.values, self._z, special.ndtri(probabilities[inside]))
        if not inside.all():
            out[:, ~inside] = self._loss_tail.quantile(probabilities[~inside, None]).T
        return out

    def shortfall(self, a: float) -> Floats:
        """VaR plus the area under the cdf below it, over a. NaN if the grid is too sparse to tell."""
        if a > self.reach:
            return np.full(len(self.values), np.nan)
        tail, p = self._loss_tail, float(self.probabilities[0])
        edge = t_quantile(tail.df, p)
        cut = self.quantiles(np.array([a]))[:, 0].copy()
        area = tail.scale * (t_tail_mean(tail.df, edge) + p * edge) + cubic.cdf_areas(self.values, self._z, cut)
        return area / a - cut


def _beyond(p: Floats, x: Floats, pnl: Floats, draws: Floats, randomized: bool) -> Floats:
    """Scores below the first knot."""
    within_cell = special.ndtri(draws * p[0])
    if randomized or not pnl.size:
        return within_cell
    tail = tails.through_knots(p, x)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        fitted = t_score(tail.df, t_quantile(tail.df, p[0]) + (pnl - x[:, 0]) / tail.scale)
    # Rounding must not lift a loss beyond the knot back onto it.
    fitted = np.minimum(fitted, special.ndtri(p[0]) - 1e-14)
    return np.where(np.asarray(tail.scale) > 0, fitted, within_cell)
