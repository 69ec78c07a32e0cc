"""What a reader must know before relying on an experiment's rates."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from engine.options import heston
from engine.options.chain import Chain
from engine.options.experiment.prices import log_mixture, variance_moments
from engine.options.experiment.rates import Counts
from engine.options.experiment.scores import cases
from engine.options.experiment.world import VARIANCE_FLOOR, World

_TOLERATED_PRICER_ERROR = 0.05
# Below this share of the forward, the Fourier price is no longer the more accurate of the two.
_LEAST_COMPARED = 1e-6
_FEW_PATHS = 1000


def _variance_spread(world: World) -> float:
    """About the standard deviation that the variance reaches during the option's life."""
    return world.eta * math.sqrt(max(world.theta, world.v0) * world.maturity / (1 + 2 * world.kappa * world.maturity))


def pricer_error(world: World) -> float | None:
    """The mixture's largest relative error up to 3 standard deviations out of the money; None if exact or unused.

    It is sought at the start, the middle and the last tenth of the option's life, at a low, usual and high variance.
    """
    if world.eta == 0.0 or not world.priced:
        return None
    model = heston.Heston(max(world.kappa, 1e-6), world.theta, world.eta, 0.0)
    years, spread = world.maturity * np.array([1.0, 0.5, 0.1]), _variance_spread(world)
    variances = (max(world.theta - spread, world.theta / 4), world.v0, world.theta + spread)
    errors = []
    for (left, moments), v in product(zip(years, variance_moments(world, years), strict=True), variances):
        logs = np.linspace(0.0, 3.0, 7) * math.sqrt(moments[0] + moments[1] * v)
        chain, _ = Chain.of(np.full(logs.size, left), np.ones(logs.size, np.int64), np.exp(logs))
        exact = heston.calls(model, v, chain, most_nodes=100_000)
        mixed = np.exp([log + log_mixture(-log, v, moments, 1.0) for log in logs])
        compared = exact > _LEAST_COMPARED
        errors += np.abs(mixed[compared] / exact[compared] - 1.0).tolist()
    # Only a variance far wilder than the mixture can follow keeps every integral from converging.
    return max(errors, default=1.0)


def _of_full_rates(world: World, clip: float, error: float | None) -> Iterator[str]:
    if not world.priced:
        yield (
            f"With rho = {world.rho:g} only the factor tests (dist) were run. The full and sequential rates need the "
            "option's true price, and the mixture that gives it assumes zero correlation."
        )
        return
    pricer = "Black-Scholes" if error is None else "a five-point mixture of Black-Scholes prices"
    yield (
        f"The full and sequential rates hold only for this true price ({pricer}) and this clip of the PIT ({clip:g}): "
        "near expiry, tiny prices and P&L that a model holds impossible drive many rejections. The factor tests "
        "(dist) do not use the true price."
    )
    if error is not None and error > _TOLERATED_PRICER_ERROR:
        yield (
            f"With eta = {world.eta:g} the mixture is up to {error:.0%} away from the exact Heston price, so take the "
            "full and sequential rates as rough. The error shrinks with eta."
        )
    if not world.constant_variance and max(_variance_spread(world), abs(world.v0 - world.theta)) < 0.05 * world.theta:
        yield (
            "The variance barely moves. Where full revaluation (bs) is rejected more often than the true model, the "
            "cause is the last days of an option that is nearly worthless. For a constant variance set eta to 0 and "
            "leave v0 out."
        )


def _of_one_size(world: World, n: int, counts: Counts, replications: int) -> Iterator[str]:
    floored, blurred = counts.doubtful_days / (n * replications)
    if not world.constant_variance and (pull := world.kappa * world.maturity / n) > 0.1:
        yield (
            f"With {n:,} steps the variance reverts by {pull:.0%} in each, which is a coarse version of Heston's "
            "process. Larger sample sizes follow it more closely."
        )
    if floored > 0.001:
        yield (
            f"With {n:,} steps the variance is on its floor of {VARIANCE_FLOOR:g} on {floored:.1%} of days, so the "
            "paths depart from Heston's process. A smaller eta, or a larger kappa or theta, keeps it off the floor."
        )
    if blurred:
        yield (
            f"With {n:,} steps, rounding in the option's price blurs the P&L on {100 * blurred:.2g}% of days, because "
            "the price hardly depends on the asset any more. Do not rely on the full and sequential rates."
        )
    factor_tests = [clipped for case, clipped in zip(cases(world), counts.clipped, strict=True) if case.kind == "dist"]
    if (share := max(factor_tests) / replications) > 0.01:
        yield f"With {n:,} steps the clip bears on the dist rates too: it moved a PIT on up to {share:.0%} of paths."


def design_warnings(
    world: World, totals: Mapping[int, Counts], replications: int, clip: float, error: float | None
) -> list[str]:
    found = list(_of_full_rates(world, clip, error))
    for n, counts in totals.items():
        found += _of_one_size(world, n, counts, replications)
    if replications < _FEW_PATHS:
        found.append(
            f"With fewer than {_FEW_PATHS:,} replications the rates are rough, and the standard error of a rate near "
            "0 or 1 understates that."
        )
    return found
