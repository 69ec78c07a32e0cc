"""Repairs that hold on every day: of bias, volatility, tail weight and skew.

The last two bend the normal scores by a sinh-arcsinh law (Jones and Pewsey 2009), which is standardised so that they
leave the mean and the variance alone.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.causes.cause import Z95, Cause, Kind, Measure
from engine.causes.evidence import LEAST_PROBABILITY, Evidence
from engine.newton import Box, derivatives, maximise

# In the order of the parameters: the shift in spreads, the logarithms of volatility and of tail weight, and skew.
KINDS: tuple[Kind, ...] = ("bias", "volatility", "tails", "skew")
_BOUNDS = np.array([30.0, 6.0, 1.5, 2.0])
_STEP = 0.01
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_BENT_NODES, _WEIGHTS = np.arcsinh(_NODES), _WEIGHTS / _WEIGHTS.sum()
_QUANTILES = np.arcsinh(special.ndtri([0.01, 0.25, 0.5, 0.75, 0.99]))


@dataclass(frozen=True)
class Repair:
    kinds: tuple[Kind, ...]
    point: Floats
    # Twice the log-likelihood, for each independent day.
    fit: float


class Shape:
    """The likelihood of these repairs, after each day's forecast has been moved and stretched by a given amount."""

    def __init__(self, evidence: Evidence, shift: Floats | None = None, stretch: Floats | None = None) -> None:
        self._evidence = evidence
        ends = evidence.edges[np.array([evidence.low, evidence.high])]
        if stretch is not None:
            # To 2%, so that a long history has no more different cells than a short one.
            ends = (ends - (0.0 if shift is None else np.round(shift, 2))) / np.exp(np.round(np.log(stretch) * 50) / 50)
        self._ends, places = np.unique(ends, return_inverse=True)
        pairs, days = np.unique(places[0] * self._ends.size + places[1], return_counts=True)
        self._low, self._high = np.divmod(pairs, self._ends.size)
        self._days = days / evidence.overlap

    def _likelihood(self, kinds: Sequence[Kind], points: Floats) -> Floats:
        shift, log_volatility, log_tails, skew = _all_four(kinds, points).T[:, :, None]
        z = self._evidence.score((self._ends - shift) * np.exp(-log_volatility))
        if "tails" in kinds or "skew" in kinds:
            bent = np.sinh((_BENT_NODES + skew) * np.exp(log_tails))
            mean = (bent * _WEIGHTS).sum(axis=1, keepdims=True)
            sd = np.sqrt(((bent - mean) ** 2 * _WEIGHTS).sum(axis=1, keepdims=True))
            z = np.where(np.abs(z) < 39, np.sinh(np.arcsinh(mean + sd * z) * np.exp(-log_tails) - skew), z)
        cdf = special.ndtr(z)
        return (np.log(cdf[:, self._high] - cdf[:, self._low] + LEAST_PROBABILITY) * self._days).sum(axis=1)

    def repair(self, *kinds: Kind, start: Repair | None = None) -> Repair:
        """The best of these kinds. With none, the forecast as it is."""
        if not kinds:
            return Repair((), np.empty(0), 2.0 * float(self._likelihood((), np.empty((1, 0)))[0]))
        chosen = [KINDS.index(kind) for kind in kinds]
        bounds = _BOUNDS[chosen]
        first = _all_four(start.kinds, start.point[None])[0, chosen] if start else np.zeros(len(kinds))
        found = maximise(
            lambda points: self._likelihood(kinds, points), first, Box(-bounds, bounds, np.full(len(kinds), _STEP))
        )
        return Repair(kinds, found.point, 2.0 * found.value)

    def causes(self, repair: Repair) -> list[Cause]:
        if not repair.kinds:
            return []
        steps = np.full(repair.point.size, 3 * _STEP)
        hessian = derivatives(lambda points: self._likelihood(repair.kinds, points), repair.point, steps)[2]
        curvatures, axes = np.linalg.eigh(-hessian)
        errors = np.sqrt((axes**2 / np.maximum(curvatures, 1e-2)).sum(axis=1))
        return [self._cause(repair, place, se) for place, se in enumerate(errors.tolist())]

    def _cause(self, repair: Repair, place: int, se: float) -> Cause:
        kind, value = repair.kinds[place], float(repair.point[place])
        bound = float(_BOUNDS[KINDS.index(kind)])
        ends = [max(value - Z95 * se, -bound), min(value + Z95 * se, bound)]
        # From no fault to the largest that is searched for. If that fits as well as any, there is only a least amount.
        line = np.repeat(repair.point[None], 201, axis=0)
        line[:, place] = np.linspace(0.0, 1.0, len(line)) ** 2 * math.copysign(bound, value)
        fits = 2.0 * self._likelihood(repair.kinds, line)
        likely = fits >= max(fits.max(), repair.fit) - Z95**2
        if likely[-1]:
            ends = line[[int(likely.argmax()), -1], place].tolist()
            value = ends[0]
        measure, amount = _AMOUNTS[kind]
        unit = self._evidence.sd if kind == "bias" else 1.0
        low, high = sorted(amount(end / unit) for end in ends)
        return Cause(kind, measure, amount(value / unit), (low, high), at_least=bool(likely[-1]))


def _all_four(kinds: Sequence[Kind], points: Floats) -> Floats:
    full = np.zeros((len(points), len(KINDS)))
    full[:, [KINDS.index(kind) for kind in kinds]] = points
    return full


def _tail_ratio(log_tails: float, /) -> float:
    bent, plain = np.sinh(_QUANTILES * math.exp(log_tails)), np.sinh(_QUANTILES)
    return float(bent[4] / bent[3] / (plain[4] / plain[3]))


def _side_ratio(skew: float, /) -> float:
    low, _, median, _, high = np.sinh(_QUANTILES + skew).tolist()
    return (median - low) / (high - median)


_AMOUNTS: dict[Kind, tuple[Measure, Callable[[float], float]]] = {
    "bias": (Measure.BIAS, float),
    "volatility": (Measure.VOLATILITY, math.exp),
    "tails": (Measure.TAILS, _tail_ratio),
    "skew": (Measure.SKEW, _side_ratio),
}
