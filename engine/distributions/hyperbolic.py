"""The generalised hyperbolic law, of which the normal inverse Gaussian (NIG) is a member.

Its cdf has no closed form, so the normal score z = Phi^-1(F(x)) is tabulated once for each shape. The table is
laid out against the angle t = asinh((x - mu) / delta), in which the log density is smooth for every shape, from
almost Cauchy to almost normal. It is cut into panels, and z is one polynomial on each.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre, polynomial
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]

NIG_LAMBDA = -0.5
MAX_SCORE = 37.0

# The shapes over which the tests hold the table to quadrature.
MIN_ALPHA_DELTA = 1e-6
MAX_ALPHA_DELTA = 1e6
MAX_ASYMMETRY = 0.9999
MAX_LAMBDA = 50.0

# The table ends at a probability of 6e-300, and a shortfall needs room below its quantile.
_MIN_TAIL = 1e-250
# A change of currency unit rounds alpha * delta, and must not push a shape out of the range.
_ROUNDING = 1.0 + 1e-12

# A panel is mapped to [-1, 1]. Its nodes cut it into cells, and each cell is integrated by Gauss's rule.
_DEGREE = 11
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_GAUSS_POINTS, _GAUSS_WEIGHTS = legendre.leggauss(8)
_TO_COEFFICIENTS = np.linalg.inv(polynomial.polyvander(_NODES, _DEGREE))


@dataclass(frozen=True)
class Hyperbolic:
    """The law whose density, with r = sqrt(delta^2 + (x - mu)^2), is proportional to

        r^(lam - 1/2) K_(lam - 1/2)(alpha r) exp(beta (x - mu)).

    These are the parameters of Fajardo, Ornelas and Farias (2006, appendix). The default `lam` gives the NIG.
    """

    alpha: float
    beta: float
    delta: float
    mu: float
    lam: float = NIG_LAMBDA

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.alpha, self.beta, self.delta, self.mu, self.lam))):
            raise ValueError("alpha, beta, delta, mu and lambda must be finite numbers")
        if self.delta <= 0:
            raise ValueError(f"delta must be positive, but is {self.delta:g}")
        if abs(self.beta) >= self.alpha:
            raise ValueError(f"alpha ({self.alpha:g}) must be greater than the absolute value of beta ({self.beta:g})")
        if not MIN_ALPHA_DELTA / _ROUNDING <= self.alpha * self.delta <= MAX_ALPHA_DELTA * _ROUNDING:
            raise ValueError(
                f"alpha * delta must lie between {MIN_ALPHA_DELTA:g} and {MAX_ALPHA_DELTA:g}, "
                f"but is {self.alpha * self.delta:.9g}"
            )
        if abs(self.beta) / self.alpha > MAX_ASYMMETRY * _ROUNDING:
            raise ValueError(
                f"|beta| / alpha must be at most {MAX_ASYMMETRY:g}, but is {abs(self.beta) / self.alpha:.9g}"
            )
        if abs(self.lam) > MAX_LAMBDA:
            raise ValueError(f"lambda must lie between {-MAX_LAMBDA:g} and {MAX_LAMBDA:g}, but is {self.lam:g}")

    def log_density(self, x: Array) -> Array:
        """The log of the density at `x`. It needs no table, so an optimiser may call it with ever new parameters."""
        angle = self._angle(x)
        return _log_angle_density(self._shape, angle) - np.log(np.cosh(angle)) - math.log(self.delta)

    def normal_score(self, x: Array) -> Array:
        """z = Phi^-1(F(x)), to 1e-7 in both tails, and capped at +-37."""
        return np.clip(_tabulate(self._shape).score(self._angle(x)), -MAX_SCORE, MAX_SCORE)

    def at_score(self, z: Array) -> Array:
        """The quantile at probability Phi(z): the inverse of `normal_score`."""
        angle = _tabulate(self._shape).angle(np.clip(_numbers(z), -MAX_SCORE, MAX_SCORE))
        return self.mu + self.delta * np.sinh(angle)

    def shortfall(self, tail: float) -> float:
        """Expected shortfall as a positive loss: -E[X | X <= q], where q is the quantile at probability `tail`."""
        if not _MIN_TAIL <= tail < 1:
            raise ValueError(f"the tail probability must be at least {_MIN_TAIL:g} and below 1, but is {tail:g}")
        table = _tabulate(self._shape)
        end = table.angle(special.ndtri(tail))
        angles, weights = _gauss_rule(np.append(table.angles[table.angles < end], end))
        # By parts, E[max(q - X, 0)] is the area under the cdf up to q, a sum in which nothing cancels.
        area = np.sum(weights * np.cosh(angles) * special.ndtr(table.score(angles)))
        return float(self.delta * (area / tail - np.sinh(end)) - self.mu)

    @property
    def _shape(self) -> "_Shape":
        return _Shape(float(self.alpha * self.delta), float(self.beta * self.delta), float(self.lam))

    def _angle(self, x: Array) -> Array:
        # The clip lies far beyond any table, and keeps alpha * delta * cosh(angle) finite.
        with np.errstate(over="ignore"):
            return np.arcsinh(np.clip((_numbers(x) - self.mu) / self.delta, -1e290, 1e290))


class _Shape(NamedTuple):
    """The parameters of (X - mu) / delta, which do not depend on the currency unit."""

    alpha: float
    beta: float
    lam: float

    @property
    def gamma(self) -> float:
        return math.sqrt((self.alpha - self.beta) * (self.alpha + self.beta))

    @property
    def tilt(self) -> float:
        return math.atanh(self.beta / self.alpha)


@dataclass(frozen=True)
class _Table:
    """Scores at the nodes of all panels, and the polynomial through those of each panel (a column each)."""

    angles: Array
    scores: Array
    coefficients: Array

    def score(self, angle: Array) -> Array:
        edges = self.angles[::_DEGREE]
        angle = np.clip(angle, edges[0], edges[-1])
        panel = np.searchsorted(edges[1:-1], angle)
        position = 2 * (angle - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
        return np.asarray(polynomial.polyval(position, self.coefficients[:, panel], tensor=False), dtype=np.float64)

    def angle(self, score: Array) -> Array:
        """Solve the same polynomials by Newton's method, so that the two directions cannot disagree."""
        cell = np.searchsorted(self.scores[1:-1], score)
        panel, node = np.divmod(cell, _DEGREE)
        low, high = _NODES[node], _NODES[node + 1]
        values, slopes = self.coefficients[:, panel], polynomial.polyder(self.coefficients)[:, panel]
        position = low + (high - low) * (score - self.scores[cell]) / (self.scores[cell + 1] - self.scores[cell])
        # The chord of a cell is good to about two digits, and each step doubles them.
        for _ in range(4):
            miss = polynomial.polyval(position, values, tensor=False) - score
            position = np.clip(position - miss / polynomial.polyval(position, slopes, tensor=False), low, high)
        edges = self.angles[::_DEGREE]
        return edges[panel] + (edges[panel + 1] - edges[panel]) * (position + 1) / 2


def _numbers(values: Array) -> Array:
    values = np.asarray(values, dtype=np.float64)
    if np.isnan(values).any():
        raise ValueError("the distribution cannot be evaluated at NaN")
    return values


def log_scaled_bessel(order: float, x: Array) -> Array:
    """ln(K_order(x) e^x), also where SciPy's function overflows (small x) or gives up (large x)."""
    order = abs(order)
    if order == 1:
        # The order of the NIG density has a routine of its own, which is several times as fast.
        return np.log(special.k1e(x))
    # Each series (Abramowitz and Stegun, 9.7.2 and 9.6.9) is used only where its next term is below 1e-10.
    large = 0.5 * np.log(np.pi / 2 / x) + (4 * order**2 - 1) / 8 / x
    # SciPy returns NaN for a subnormal order, and K is flat in its order at 0.
    result = np.where(x > 1e8, large, np.log(special.kve(order if order > 1e-100 else 0.0, np.minimum(x, 1e8))))
    overflowed = np.isinf(result)
    if overflowed.any():
        result = np.where(overflowed, special.gammaln(order) - math.log(2) + order * np.log(2 / x) + x, result)
    return result


def _log_angle_density(shape: _Shape, angle: Array) -> Array:
    alpha, _, lam = shape
    gamma = shape.gamma
    constant = lam * math.log(gamma / alpha) + 0.5 * math.log(alpha / (2 * math.pi))
    constant -= float(log_scaled_bessel(lam, np.asarray(gamma)))
    radius = np.cosh(angle)
    # This is alpha cosh(t) - beta sinh(t) - gamma, whose terms cancel when the law is near normal or very skewed.
    decay = 2 * gamma * np.sinh((angle - shape.tilt) / 2) ** 2
    return constant + (lam + 0.5) * np.log(radius) + log_scaled_bessel(lam - 0.5, alpha * radius) - decay


def _gauss_rule(edges: Array) -> tuple[Array, Array]:
    """Quadrature points and weights, with a row for each interval between `edges`."""
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + _GAUSS_POINTS), half * _GAUSS_WEIGHTS


_CELL_POINTS, _CELL_WEIGHTS = _gauss_rule(_NODES)
_TO_CELL_POINTS = polynomial.polyvander(_CELL_POINTS.ravel(), _DEGREE) @ _TO_COEFFICIENTS


def _panel_edges(shape: _Shape) -> Array:
    """Cut the angles into panels that are about equally hard for a polynomial, judged from a coarse scan."""
    # Where the decay term reaches 1,500, no lambda in the range lifts the density back to e^-800.
    reach = 2 * math.asinh(math.sqrt(1500 / (2 * shape.gamma)))
    angles = shape.tilt + np.linspace(-reach, reach, 161)
    log_density = _log_angle_density(shape, angles)
    depth = log_density.max() - log_density
    # The cap lies at a depth of about 690. Beyond it there is room for one whole panel, and for the mass outside
    # the table to be negligible.
    inside = np.flatnonzero(depth < 800)
    span = slice(inside[0] - 1, inside[-1] + 2)
    angles, depth = angles[span], depth[span]
    # A panel spans at most 1 in the angle, 100 in the log density and 4 in a rough normal score.
    effort = np.diff(angles) + np.abs(np.diff(depth)) / 100 + np.abs(np.diff(np.sqrt(2 * depth + 1))) / 4
    total = np.append(0.0, np.cumsum(effort))
    return np.interp(np.linspace(0, total[-1], math.ceil(total[-1]) + 1), total, angles)


# A table takes about 20 kB, and a backtest of several years may have a new shape every day.
@lru_cache(maxsize=2048)
def _tabulate(shape: _Shape) -> _Table:
    edges = _panel_edges(shape)
    half = np.diff(edges)[:, None] / 2
    angles = edges[:-1, None] + half * (1 + _NODES)
    log_density = _log_angle_density(shape, angles)

    # Bessel functions are dear and the log density is smooth, so it is interpolated to the quadrature points.
    peak = log_density.max(axis=1, keepdims=True)
    density = np.exp((log_density - peak) @ _TO_CELL_POINTS.T).reshape(-1, *_CELL_POINTS.shape)
    log_mass = (peak + np.log(half * np.sum(density * _CELL_WEIGHTS, axis=2))).ravel()

    # Each tail is summed from its own end, so neither is ever found as 1 minus the other.
    below = np.append(-np.inf, np.logaddexp.accumulate(log_mass))
    above = np.append(np.logaddexp.accumulate(log_mass[::-1])[::-1], -np.inf)
    scores = np.where(below < above, 1, -1) * special.ndtri_exp(np.minimum(below, above) - below[-1])

    # The outermost panels have served to sum the tails; their own scores run to infinity.
    kept = slice(_DEGREE, -_DEGREE)
    scores = scores[kept]
    by_panel = np.lib.stride_tricks.sliding_window_view(scores, _DEGREE + 1)[::_DEGREE]
    return _Table(np.append(angles[:, :-1], edges[-1])[kept], scores, _TO_COEFFICIENTS @ by_panel.T)
