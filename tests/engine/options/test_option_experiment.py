"""The option experiment's prices and PITs, against plain definitions and Fourier prices."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

from engine.arrays import stream
from engine.options.black_scholes import greeks, price
from engine.options.experiment.design_warnings import pricer_error
from engine.options.experiment.prices import convexity, log_black, log_mixture, variance_moments
from engine.options.experiment.rates import Experiment, Rate, experiment_columns
from engine.options.experiment.scores import TRUE, Case, cases, scores
from engine.options.experiment.world import World, draw_paths

GBM = World(
    40, 44, 0.5, True, True, drift=0.12, rate=0.07, dividend_yield=0, v0=0.01, theta=0.01, kappa=2, eta=0, rho=0
)
HESTON = replace(GBM, strike=41, dividend_yield=0.03, v0=0.06, theta=0.04, eta=0.2)


def true_price(world, spot, v, years):
    forward = math.log(spot / world.strike) + (world.rate - world.dividend_yield) * years
    (moments,) = variance_moments(world, np.array([years]))
    return world.strike * math.exp(log_mixture(forward, v, moments, 1.0 if world.call else -1.0) - world.rate * years)


@pytest.mark.parametrize(("variance", "expected", "tolerance"), [(0.1, 2.550605, 2e-5), (0.01, 0.314839, 4e-4)])
def test_the_mixture_is_near_hestons_price(variance, expected, tolerance):
    # QuantLib's AnalyticHestonEngine, at 182 days. The mixture is an approximation that worsens with eta^2 / theta.
    world = replace(GBM, theta=variance, v0=variance, eta=0.1)
    assert true_price(world, 40, variance, 182 / 365) == pytest.approx(expected, abs=tolerance)


def test_the_pricers_error_is_measured_and_grows_with_eta():
    errors = [pricer_error(replace(GBM, eta=eta)) for eta in (0.01, 0.1, 1.0)]
    assert errors[0] < 1e-4 < errors[1] < 0.05 < errors[2]
    assert pricer_error(GBM) is None


@pytest.mark.parametrize("kappa", [0.0, 1e-7, 0.3, 1.99, 2.01, 60.0])
def test_the_moments_of_the_variance_up_to_expiry_are_their_integrals(kappa):
    world, v = replace(HESTON, kappa=kappa), 0.09

    def mean(t):
        return world.theta + (v - world.theta) * math.exp(-kappa * t)

    def effect(t):
        """Of a shock at t on the integral up to expiry."""
        return world.eta * (0.5 - t) * special.exprel(-kappa * (0.5 - t))

    ((a, b, c, d),) = variance_moments(world, np.array([0.5]))
    assert a + b * v == pytest.approx(integrate.quad(mean, 0, 0.5)[0], rel=1e-10)
    assert c + d * v == pytest.approx(integrate.quad(lambda t: mean(t) * effect(t) ** 2, 0, 0.5)[0], rel=1e-10)


@pytest.mark.parametrize("depth", [3, 19.9, 20.1, 45, 2000])
@pytest.mark.parametrize("spread", [0.003, 0.5])
def test_prices_and_gamma_keep_their_digits_where_they_underflow(depth, spread):
    # The payoff integrated over the standard normal beyond `depth`, with its density there taken out.
    integral, _ = integrate.quad(
        lambda y: math.expm1(spread * y / depth) * math.exp(-y - 0.5 * (y / depth) ** 2) / depth, 0, 80, epsabs=0
    )
    forward, expected = spread * (0.5 * spread - depth), stats.norm.logpdf(depth) + math.log(integral)
    assert log_black(forward, spread**2, 1.0) == pytest.approx(expected, abs=1e-7)
    assert log_black(-forward, spread**2, -1.0) == pytest.approx(expected - forward, abs=1e-7)
    hazard = math.sqrt(2 / math.pi) / special.erfcx((depth - spread) / math.sqrt(2))
    assert convexity(forward, spread**2, 1.0) == pytest.approx(hazard / spread, rel=1e-9)


@pytest.mark.parametrize("call", [True, False])
@pytest.mark.parametrize("long", [True, False])
def test_every_pit_is_the_share_of_a_tabulated_pnl(call, long):
    world, n, points = replace(HESTON, call=call, long=long), 10, 100_000
    paths, side = draw_paths(world, n, stream(3), 4), 1 if long else -1
    z, years = scores(world, paths).z, world.years_left(n)
    spots, shocks = world.strike * np.exp(paths.moneyness), special.ndtri((np.arange(points) + 0.5) / points)
    market = (world.rate, world.dividend_yield)

    def revalued(spot, left):
        if left == 0:
            return np.maximum((spot - world.strike) * (1 if call else -1), 0)
        asset, cash = spot * math.exp(-market[1] * left), world.strike * math.exp(-market[0] * left)
        spread, sign = math.sqrt(world.theta * left), 1 if call else -1
        upper = np.log(asset / cash) / spread + spread / 2
        return sign * (asset * special.ndtr(sign * upper) - cash * special.ndtr(sign * (upper - spread)))

    for r, t in np.ndindex(paths.shocks.shape):
        spot, v = spots[r, t], paths.variance[r, t]
        terms = (spot, world.strike, years[t], *market, world.theta * years[t], call)
        delta, gamma, theta, *_ = greeks(*terms)
        realised = true_price(world, spots[r, t + 1], paths.variance[r, t + 1], years[t + 1])
        realised -= true_price(world, spot, v, years[t])
        for law, u in (("ln", world.theta), ("sv", v)):
            # The realised return comes last.
            x = np.append((world.drift - u / 2) * paths.dt + math.sqrt(u * paths.dt) * shocks, paths.returns[r, t])
            move = spot * np.expm1(x)
            linear = theta * paths.dt + delta * move
            formulas = {"bs": revalued(spot + move, years[t + 1]) - price(*terms), "d": linear}
            for pricing, pnl in (formulas | {"dg": linear + gamma * move**2 / 2}).items():
                for kind, outcome in (("full", realised), ("dist", pnl[-1])):
                    # At expiry an outcome can lie on the atom of worthless options, anywhere within its mass.
                    below, at_most = np.mean(side * pnl < side * outcome), np.mean(side * pnl <= side * outcome)
                    assert below - 1e-4 <= special.ndtr(z[Case(kind, f"{pricing}_{law}")][r, t]) <= at_most + 1e-4


def test_full_revaluation_is_solved_where_the_prices_underflow():
    world, n = replace(GBM, strike=80, v0=0.009, eta=0.01), 400
    paths, years = draw_paths(world, n, stream(1), 1), world.years_left(n)
    forward, t = paths.moneyness[0] + world.rate * years, n - 25
    assert price(world.strike * math.exp(paths.moneyness[0, t]), 80, years[t], 0.07, 0, 0.01 * years[t], True) == 0

    # The true prices are vanishingly small beside the model's, so the P&L is nil: the model's price must stand still.
    def change(x):
        later = log_black(forward[t] - world.rate * paths.dt + x, 0.01 * years[t + 1], 1.0) + world.rate * paths.dt
        return later - log_black(forward[t], 0.01 * years[t], 1.0)

    expected = (optimize.brentq(change, -1, 1, xtol=1e-14) - 0.115 * paths.dt) / math.sqrt(0.01 * paths.dt)
    assert 1 < expected < 7.9
    assert scores(world, paths).z[Case("full", "bs_ln")][0, t] == pytest.approx(expected, abs=1e-6)


def test_the_right_model_has_the_shocks_as_its_scores_on_worthless_paths_too():
    paths = draw_paths(GBM, 250, stream(1), 200)
    z = scores(GBM, paths).z
    assert np.mean(paths.moneyness[:, -1] < 0) > 0.6
    for case in (TRUE, Case("full", "bs_ln"), Case("dist", "d_ln")):
        assert np.array_equal(z[case], paths.shocks)


def test_the_shocks_have_the_correlation_asked_for():
    paths = draw_paths(replace(HESTON, rho=-0.7), 100, stream(1), 200)
    assert np.corrcoef(paths.shocks.ravel(), np.diff(paths.variance).ravel())[0, 1] == pytest.approx(-0.7, abs=0.02)


def test_a_path_with_every_pit_on_the_clip_is_rejected():
    # The drift alone is some 30 standard deviations a step, against a model with a 400,000th of the true variance.
    world = replace(GBM, maturity=10, v0=4.0, theta=1e-5, kappa=0, drift=-1, rho=0.5, eta=1e-3)
    columns = experiment_columns([0.99])
    counts = Experiment(world, 10, columns, np.array([0.05]), np.full((5, 1, 3), 0.5), 1e-15).run(stream(1), 100)
    assert counts.rejections[cases(world).index(Case("dist", "d_ln"))].min() == 100


def test_a_test_that_no_path_reaches_has_no_rate():
    assert Rate.of(np.zeros(4, int), np.zeros(4, int)) == Rate(0, None, None, 0, None, None)


def either_end(low, high):
    return st.sampled_from([low, high]) | st.floats(low, high)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.builds(
        World,
        spot=st.just(1.0),
        strike=st.just(1.0) | either_end(0.01, 100.0),
        maturity=either_end(0.001, 10.0),
        drift=either_end(-1.0, 1.0),
        rate=either_end(-1.0, 1.0),
        dividend_yield=either_end(-1.0, 1.0),
        v0=either_end(1e-5, 4.0),
        theta=either_end(1e-5, 4.0),
        kappa=either_end(0.0, 1000.0),
        eta=either_end(0.0, 5.0),
        rho=st.sampled_from([0.0, 0.0, 0.0, -1.0, 1.0]),
    ),
    st.sampled_from([10, 200]),
)
def test_no_legal_world_gives_nan(world, n):
    world = replace(world, kappa=min(world.kappa, n / world.maturity))
    z = scores(world, draw_paths(world, n, stream(1), 10)).z
    assert set(z) == set(cases(world))
    assert not any(np.isnan(each).any() for each in z.values())
