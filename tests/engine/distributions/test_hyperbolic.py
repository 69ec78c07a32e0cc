import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from engine.distributions.hyperbolic import Hyperbolic

SCORE_TOLERANCE = 1e-7
SCORES = np.array([-36.9, -20, -8, -2.3, -0.4, 0, 0.7, 3, 9, 36.9])


def standard(alpha, asymmetry, lam):
    return Hyperbolic(alpha, alpha * asymmetry, 1.0, 0.0, lam)


CORNERS = list(itertools.product([1e-6, 1.0, 1e6], [-0.9999, 0.0, 0.9999], [-50, -0.5, 0, 1, 50]))
EVERYDAY = [
    Hyperbolic(1.0, 0.0, 1.0, 0.0),
    Hyperbolic(1.031, -0.25, 0.941, 0.235),
    Hyperbolic(2.0, 0.7, 0.5, -1.0, lam=1.0),
    Hyperbolic(0.8, -0.3, 2.0, 0.4, lam=-2.5),
    Hyperbolic(3.0, 1.0, 1.5, 0.0, lam=1.5),
]

laws = st.builds(
    standard,
    st.floats(-6, 6).map(lambda power: 10.0**power),
    st.floats(-1, 1).map(lambda share: math.tanh(share * math.atanh(0.9999))),
    st.just(-0.5) | st.floats(-3, 3) | st.floats(-50, 50),
)
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)


def in_scipy(law):
    shape = (law.alpha * law.delta, law.beta * law.delta)
    if law.lam == -0.5:
        return stats.norminvgauss(*shape, loc=law.mu, scale=law.delta)
    return stats.genhyperbolic(law.lam, *shape, loc=law.mu, scale=law.delta)


def log_integral(log_integrand):
    """Close in on where the integrand lives, then use the trapezoid rule, which is spectrally accurate there."""
    low, high = -60.0, 60.0
    for points in (2001, 2001, 20001):
        grid, step = np.linspace(low, high, points, retstep=True)
        values = log_integrand(grid)
        alive = grid[values >= values.max() - 45]
        low, high = alive[0] - step, alive[-1] + step
    return special.logsumexp(values) + math.log(step)


def log_mixture_mean(law, log_function):
    """ln E[function(mean, sd)] over the normal laws N(beta W, W) that mix to a standardised `law`.

    W is generalised inverse Gaussian. This route shares neither the density nor a Bessel function with the table.
    """
    gamma = math.sqrt((law.alpha - law.beta) * (law.alpha + law.beta))

    def log_weight(s):
        return law.lam * s - 2 * gamma * np.sinh(s / 2) ** 2

    def log_integrand(s):
        variance = np.exp(s) / gamma
        return log_weight(s) + log_function(law.beta * variance, np.sqrt(variance))

    return log_integral(log_integrand) - log_integral(log_weight)


def score_by_quadrature(law, x, side):
    log_tail = log_mixture_mean(law, lambda mean, sd: special.log_ndtr(side * (mean - x) / sd))
    return -side * special.ndtri_exp(log_tail)


def check_scores(law, scores):
    x = law.at_score(scores)
    expected = [score_by_quadrature(law, value, math.copysign(1, z)) for value, z in zip(x, scores, strict=True)]
    assert_allclose(law.normal_score(x), expected, rtol=0, atol=SCORE_TOLERANCE)
    assert_allclose(scores, expected, rtol=0, atol=SCORE_TOLERANCE)


@pytest.mark.parametrize("law", EVERYDAY)
def test_density_and_cdf_match_scipy(law):
    x = np.linspace(-4, 4, 9)
    assert_allclose(law.log_density(x), in_scipy(law).logpdf(x), rtol=0, atol=1e-11)
    # SciPy integrates the density to an absolute error of 1.5e-8.
    assert_allclose(special.ndtr(law.normal_score(x)), in_scipy(law).cdf(x), rtol=0, atol=2e-8)


@pytest.mark.parametrize("law", EVERYDAY)
@pytest.mark.parametrize("tail", [0.001, 0.025, 0.7])
def test_shortfall_matches_scipy(law, tail):
    quantile = float(law.at_score(special.ndtri(tail)))
    expected = -in_scipy(law).expect(lb=quantile - 150, ub=quantile, epsabs=0, epsrel=1e-10) / tail
    assert law.shortfall(tail) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("alpha", "asymmetry", "lam"), CORNERS)
def test_scores_match_quadrature_at_the_corners_of_the_range(alpha, asymmetry, lam):
    check_scores(standard(alpha, asymmetry, lam), SCORES)


@seeded
@given(laws, st.floats(-37, 37), st.floats(-4, 4))
def test_scores_match_quadrature_inside_the_range(law, anywhere, central):
    check_scores(law, np.array([anywhere, central]))


@pytest.mark.parametrize(("alpha", "asymmetry", "lam"), CORNERS)
def test_density_matches_quadrature(alpha, asymmetry, lam):
    law = standard(alpha, asymmetry, lam)
    x = law.at_score(np.array([-30.0, 0.3, 5.0]))
    expected = [log_mixture_mean(law, lambda mean, sd, at=at: stats.norm.logpdf(at, mean, sd)) for at in x]
    assert_allclose(law.log_density(x), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize(("alpha", "asymmetry", "lam"), CORNERS)
def test_shortfall_matches_quadrature(alpha, asymmetry, lam):
    law, tail = standard(alpha, asymmetry, lam), 0.025
    quantile = float(law.at_score(special.ndtri(tail)))

    def log_put(mean, sd):
        # Below -30 the normal's contribution is nothing, and its two terms would cancel to zero.
        d = np.maximum((quantile - mean) / sd, -30)
        return np.log(sd * (d * special.ndtr(d) + stats.norm.pdf(d)))

    # The excess over VaR is compared, since ES itself can be dominated by the law's mean.
    assert law.shortfall(tail) + quantile == pytest.approx(math.exp(log_mixture_mean(law, log_put)) / tail, rel=1e-7)


@seeded
@given(laws)
def test_at_score_increases_and_inverts_normal_score(law):
    z = np.linspace(-37, 37, 1001)
    x = law.at_score(z)
    assert (np.diff(x) > 0).all()
    assert_allclose(law.normal_score(x), z, rtol=0, atol=1e-9)


@seeded
@given(laws, st.sampled_from([1e-100, 1e-6, 1e6, 1e100]))
def test_nothing_depends_on_the_currency_unit(law, unit):
    scaled = Hyperbolic(law.alpha / unit, law.beta / unit, unit, 3 * unit, law.lam)
    x = law.at_score(SCORES)
    assert_allclose(scaled.normal_score((x + 3) * unit), SCORES, rtol=0, atol=SCORE_TOLERANCE)
    assert_allclose(scaled.log_density((x + 3) * unit) + math.log(unit), law.log_density(x), rtol=0, atol=1e-7)
    assert scaled.shortfall(0.025) / unit + 3 == pytest.approx(law.shortfall(0.025), rel=1e-7)


@seeded
@given(laws, st.floats(allow_nan=False, allow_infinity=False))
def test_any_finite_value_has_a_score_and_a_density(law, value):
    law = Hyperbolic(law.alpha * 1e6, law.beta * 1e6, 1e-6, 0.0, law.lam)
    largest = np.finfo(float).max
    x = np.array([-largest, value, largest])
    low, middle, high = law.normal_score(x)
    assert -37 == low <= middle <= high == 37
    assert np.isfinite(law.log_density(x)).all()


def test_scores_beyond_the_cap_stand_at_the_cap():
    law = EVERYDAY[1]
    assert_array_equal(law.at_score(np.array([-np.inf, 50])), law.at_score(np.array([-37, 37])))


@pytest.mark.parametrize("lam", [5e-324, 1e-200, 1e-90, 1e-17])
def test_a_tiny_lambda_is_as_good_as_zero(lam):
    assert_allclose(standard(1, 0.2, lam).at_score(SCORES), standard(1, 0.2, 0).at_score(SCORES), rtol=1e-9)


@pytest.mark.parametrize("shape", [(), (0,), (2, 3)])
@pytest.mark.parametrize("method", ["normal_score", "at_score", "log_density"])
def test_arrays_keep_their_shape(method, shape):
    assert getattr(EVERYDAY[2], method)(np.ones(shape)).shape == shape


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ((1, 1, 1, 0), "greater than the absolute value of beta"),
        ((1, -2, 1, 0), "greater than the absolute value of beta"),
        ((-1, 0, 1, 0), "greater than the absolute value of beta"),
        ((1, 0, 0, 0), "delta must be positive"),
        ((1, 0, 1, math.nan), "finite"),
        ((math.inf, 0, 1, 0), "finite"),
        ((1e-4, 0, 1e-3, 0), r"alpha \* delta must lie between"),
        ((1e300, 0, 1e300, 0), r"alpha \* delta must lie between"),
        ((1, 0.99999, 1, 0), "at most 0.9999"),
        ((1, 0, 1, 0, -51), "lambda must lie between"),
    ],
)
def test_bad_parameters_are_refused_with_the_reason(parameters, reason):
    with pytest.raises(ValueError, match=reason):
        Hyperbolic(*parameters)


@pytest.mark.parametrize("tail", [0, 1, -0.1, math.nan])
def test_shortfall_needs_a_probability(tail):
    with pytest.raises(ValueError, match="tail probability"):
        EVERYDAY[0].shortfall(tail)


@pytest.mark.parametrize("method", ["normal_score", "at_score", "log_density"])
def test_nan_is_refused(method):
    with pytest.raises(ValueError, match="NaN"):
        getattr(EVERYDAY[0], method)(np.array([0, math.nan]))
