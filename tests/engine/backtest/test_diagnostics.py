import numpy as np
import pytest
from scipy import signal, special, stats

from engine.backtest.diagnostics import autocorrelations, histogram, normal_qq


def moving_sums(seed, samples, n, h):
    """Built with a filter, not with the engine's own draws."""
    shocks = np.random.default_rng(seed).standard_normal((samples, n + h))
    return signal.lfilter(np.ones(h) / np.sqrt(h), 1, shocks)[:, h:]


def test_histogram_counts_and_bands():
    z = moving_sums(1, 1, 250, 1)[0]
    found = histogram(z, 1.0, 1)
    assert found.y.tolist() == np.histogram(special.ndtr(z), 20, (0, 1))[0].tolist()
    assert (set(found.low), set(found.high)) == tuple({end} for end in stats.binom.interval(0.95, 250, 0.05))


def test_the_loss_side_counts_only_what_it_knows():
    z = np.array([special.ndtri(0.005), special.ndtri(0.045), 37.0, 37.0])
    assert histogram(z, 0.05, 1).y.tolist() == [1, 0, 0, 0, 1]
    assert normal_qq(z, 0.05, 1).y.tolist() == z[:2].tolist()


def test_qq_positions_are_those_of_scipy():
    z = moving_sums(2, 1, 250, 1)[0]
    # Filliben's approximation to the medians of the order statistics.
    (positions, ordered), _ = stats.probplot(z)
    found = normal_qq(z, 1.0, 1)
    assert found.x == pytest.approx(positions, abs=0.01)
    assert found.y.tolist() == ordered.tolist()


def test_a_long_qq_plot_is_thinned_but_keeps_its_extremes():
    z = moving_sums(3, 1, 100_000, 1)[0]
    found = normal_qq(z, 1.0, 1)
    assert found.y.size < 1300
    assert found.y[:100].tolist() == np.sort(z)[:100].tolist()
    assert found.y[-1] == z.max()


@pytest.mark.parametrize("power", [1, 2])
def test_autocorrelations_are_the_usual_ones(power):
    z = moving_sums(4, 1, 100, 3)[0]
    x = z**power - np.mean(z**power)
    expected = signal.correlate(x, x)[100:120] / (x @ x)
    assert autocorrelations(z, power, 1).y == pytest.approx(expected)


def test_autocorrelation_needs_enough_days_that_vary():
    assert autocorrelations(np.arange(19.0), 1, 1) is None
    assert autocorrelations(np.tile([1.0, -1.0], 20), 2, 1) is None


@pytest.mark.parametrize("overlap", [1, 10])
def test_a_correct_model_leaves_the_bands_at_one_point_in_twenty(overlap):
    z = moving_sums(5, 1000, 250, overlap)
    squares = z**2 - np.mean(z**2, axis=1, keepdims=True)
    lagged = np.array([signal.correlate(x, x)[250:270] / (x @ x) for x in squares])
    counts = np.array([np.histogram(special.ndtr(row), 20, (0, 1))[0] for row in z])

    def outside(values, band):
        return np.mean((values < band.low) | (values > band.high))

    # Three standard errors if a sample's points all moved together.
    assert outside(np.sort(z), normal_qq(z[0], 1.0, overlap)) == pytest.approx(0.05, abs=0.02)
    assert outside(lagged, autocorrelations(z[0], 2, overlap)) == pytest.approx(0.05, abs=0.02)
    # Counts are whole numbers, so their band holds a little more than 95%.
    assert 0.015 < outside(counts, histogram(z[0], 1.0, overlap)) < 0.055


def test_a_long_samples_band_continues_the_simulated_one():
    simulated, limit = (autocorrelations(moving_sums(6, 1, n, 1)[0], 1, 1) for n in (2500, 2501))
    assert (limit.low[0], limit.high[0]) == pytest.approx((simulated.low.mean(), simulated.high.mean()), rel=0.03)
