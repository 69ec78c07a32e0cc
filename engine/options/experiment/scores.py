"""Each risk model's normal scores along the paths. Every PIT is exact: the P&L is solved for the asset's return."""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.compiled import kernel
from engine.options.experiment.prices import convexity, log_black, log_exposure, log_mixture, variance_moments
from engine.options.experiment.world import Paths, World

# A P&L this many times the exposure is beyond every clip, and its square still fits in a double.
_LOG_HUGE = 200.0
# A day is blurred when rounding in the option's price moves its score by more than this.
_BLUR = 1e-3


class Case(NamedTuple):
    """What is backtested. `full` judges a model by the true P&L; `dist` by its own P&L at the realised return."""

    kind: Literal["full", "dist"]
    # bs, d or dg for full revaluation, delta or delta-gamma; then _ln or _sv for constant or true variance.
    model: str

    def __str__(self) -> str:
        return f"{self.kind} {self.model}"


TRUE = Case("full", "true")


def cases(world: World) -> list[Case]:
    laws = ["ln"] if world.constant_variance else ["ln", "sv"]
    models = [f"{pricing}_{law}" for pricing in ("bs", "d", "dg") for law in laws]
    full = [Case("full", model) for model in models if world.priced]
    return [TRUE, *full, *(Case("dist", model) for model in models)]


class _Law(NamedTuple):
    """A model's normal law of the move, which is the log return signed so that the option gains from it."""

    mean: Floats | float
    sd: Floats | float
    sign: float

    def score(self, gain: Floats) -> Floats:
        """Of a simple return with that sign. The asset cannot lose more than all."""
        with np.errstate(divide="ignore"):
            return (self.sign * np.log1p(np.maximum(self.sign * gain, -1.0)) - self.mean) / self.sd

    def score_between(self, low: Floats, high: Floats) -> Floats:
        """The score of the probability that the gain lies between the two roots of a parabola."""
        below, z = self.score(low), self.score(high)
        # Elsewhere the lower root's probability is lost in rounding, against any PIT within the clip.
        near = below > -12.0
        lower, upper = special.ndtr(below[near]), z[near]
        inside = np.maximum(special.ndtr(upper) - lower, 0.0)
        outside = special.ndtr(-upper) + lower
        z[near] = np.where(inside < 0.5, 1.0, -1.0) * special.ndtri(np.minimum(inside, outside))
        return z


@kernel
def _convexities(forward: Floats, variance: Floats, sign: float) -> Floats:
    out = np.empty((forward.shape[0], forward.shape[1] - 1))
    for r in range(out.shape[0]):
        for t in range(out.shape[1]):
            out[r, t] = convexity(forward[r, t], variance[t], sign)
    return out


@kernel
def _implied_move(target: float, forward: float, variance: float, sign: float, move: float, reach: float) -> float:
    """The move of `forward` after which the log Black-Scholes price is `target`, sought within `reach` of `move`.

    The log price is concave in the move, so Newton's method converges from anywhere.
    """
    if variance == 0.0:
        return sign * (math.log1p(max(sign * math.exp(target), -1.0)) - forward)
    low, high = move - reach, move + reach
    for _ in range(100):
        moved = forward + sign * move
        value = log_black(moved, variance, sign)
        if value == target:
            break
        step = (target - value) * math.exp(value - log_exposure(moved, variance, sign))
        # No slope, or no price, leaves NaN: the side of the target still tells the way.
        step = math.copysign(reach, target - value) if math.isnan(step) else step
        before, move = move, min(max(move + step, low), high)
        if abs(move - before) < 1e-6 * reach:
            break
    return move


@kernel
def _revalue(
    forward: Floats,
    v: Floats,
    moments: Floats,
    gamma: Floats,
    years: Floats,
    theta: float,
    rate: float,
    carry: float,
    sign: float,
    invert: bool,
) -> tuple[Floats, Floats, int]:
    """The true P&L less theta's part, over the exposure; the move at which Black-Scholes gives it; the blurred days."""
    size, n = gamma.shape
    gains, moves, blurred = np.empty((size, n)), np.empty((size, n)), 0
    dt = years[0] / n
    for r in range(size):
        after = log_mixture(forward[r, 0], v[r, 0], moments[0], sign) - rate * years[0]
        for t in range(n):
            discount, next_discount, variance = rate * years[t], rate * years[t + 1], theta * years[t]
            before, after = after, log_mixture(forward[r, t + 1], v[r, t + 1], moments[t + 1], sign) - next_discount
            model = log_black(forward[r, t], variance, sign) - discount
            exposure = log_exposure(forward[r, t], variance, sign) - discount
            # The three prices on the scale of the greatest, so that what matters in their sums cannot underflow.
            top = max(before, after, model)
            old, new, own = math.exp(before - top), math.exp(after - top), math.exp(model - top)
            leverage = math.exp(min(model - exposure, _LOG_HUGE))
            decay = -0.5 * gamma[r, t] * theta - sign * carry + rate * leverage
            gains[r, t] = (new - old) * math.exp(min(top - exposure, _LOG_HUGE)) - decay * dt
            blurred += 1e-15 * leverage > _BLUR * math.sqrt(theta * dt)
            if invert:
                value, unmoved = (own - old) + new, forward[r, t] - carry * dt
                # Every score beyond this reach of the realised move is clipped, under either law.
                move = sign * (forward[r, t + 1] - unmoved)
                widest = max(theta, v[r, t]) * dt
                reach = 20.0 * math.sqrt(widest) + widest
                moves[r, t] = -np.inf
                if value > 0.0:
                    target = top + math.log(value) + next_discount
                    moves[r, t] = _implied_move(target, unmoved, theta * years[t + 1], sign, move, reach)
    return gains, moves, blurred


class Scores(NamedTuple):
    z: dict[Case, Floats]
    blurred_days: int


def scores(world: World, paths: Paths) -> Scores:
    """Not yet clipped: a P&L that the model holds impossible has an infinite score."""
    sign, dt = 1.0 if world.call else -1.0, paths.dt
    years, carry = world.years_left(paths.shocks.shape[1]), world.rate - world.dividend_yield
    forward = paths.moneyness + carry * years
    gamma = _convexities(forward, world.theta * years, sign)
    variances: dict[str, Floats | float] = {"ln": world.theta}
    if not world.constant_variance:
        variances["sv"] = paths.variance[:, :-1]
    laws = {name: _Law(sign * (world.drift - 0.5 * v) * dt, np.sqrt(v * dt), sign) for name, v in variances.items()}

    z, blurred = {TRUE: sign * paths.shocks}, 0
    gain = sign * np.expm1(paths.returns)
    with np.errstate(divide="ignore", over="ignore"):
        mirrored = -2.0 / gamma - gain
    for name, law in laws.items():
        exact = name == "sv" or world.constant_variance
        standardised = z[TRUE] if exact else (sign * paths.returns - law.mean) / law.sd
        z[Case("dist", f"bs_{name}")] = z[Case("dist", f"d_{name}")] = standardised
        z[Case("dist", f"dg_{name}")] = law.score_between(np.minimum(gain, mirrored), np.maximum(gain, mirrored))

    if world.priced:
        moments, wrong = variance_moments(world, years), not world.constant_variance
        gain, moves, blurred = _revalue(
            forward, paths.variance, moments, gamma, years, world.theta, world.rate, carry, sign, wrong
        )
        discriminant = 1.0 + 2.0 * gamma * gain
        root = 1.0 + np.sqrt(np.maximum(discriminant, 0.0))
        with np.errstate(divide="ignore", over="ignore"):
            low, high = -root / gamma, 2.0 * gain / root
        for name, law in laws.items():
            # Where Black-Scholes is the truth, the shock is the score, and it randomises the atom at expiry too.
            z[Case("full", f"bs_{name}")] = (moves - law.mean) / law.sd if wrong else z[TRUE]
            z[Case("full", f"d_{name}")] = law.score(gain)
            z[Case("full", f"dg_{name}")] = np.where(discriminant > 0.0, law.score_between(low, high), -np.inf)
    return Scores(z if world.long else {case: -each for case, each in z.items()}, blurred)
