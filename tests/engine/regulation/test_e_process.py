import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.regulation.e_process import State, es_e_values
from tests.support.backtests import dates


def after(e, a, state=None, overlap=1):
    return (state or State()).after(dates(len(e)), np.asarray(e, float), a, overlap)


def test_it_is_the_mean_of_fixed_bets_that_start_on_each_day():
    e = np.array([0.0, 100, 0, 100, 100, 0])
    shares = [0.1 + 0.9 / 3750] + [0.9 / 3750] * 5
    bets = [np.mean([np.prod(1 - b + b * e[start:]) for b in (0.01, 0.03, 0.08)]) for start in range(6)]
    assert after(e, 0.01).value == pytest.approx(np.dot(shares, bets) + 1 - sum(shares))


@pytest.mark.parametrize("earlier", [0, 2_998, 9_000])
def test_its_mean_stays_where_it_was_under_a_correct_model(earlier):
    """Over every sequence of five days."""
    state, mean = after(np.zeros(earlier), 0.05), 0.0
    for hits in itertools.product([0, 1], repeat=5):
        mean += 0.05 ** sum(hits) * 0.95 ** (5 - sum(hits)) * after(np.divide(hits, 0.05), 0.05, state).value
    assert mean == pytest.approx(state.value, rel=1e-12)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.lists(st.integers(0, 300), max_size=6), st.sampled_from([1, 10]))
def test_one_night_hands_its_state_to_the_next(seed, cuts, overlap):
    e, state = np.random.default_rng(seed).choice([0, 100, np.nan], 300, p=[0.85, 0.1, 0.05]), State()
    for days in np.split(np.arange(300), sorted(cuts)):
        state = state.after(dates(300)[days], e[days], 0.01, overlap)
    assert state == after(e, 0.01, overlap=overlap)


@pytest.mark.parametrize("prudent", [1_000, 2_500, 10_000])
def test_prudent_years_do_not_blind_it(prudent):
    # An exception every 16 days, as volatility of 1.5 times the forecast gives.
    state = after(np.append(np.zeros(prudent), 100 * (np.arange(250) % 16 == 8)), 0.01)
    assert np.datetime64(state.alarm_date) >= dates(prudent + 1)[-1]


def test_es_equal_to_var_is_guarded():
    e = es_e_values(np.array([5.0, -100, -101, -110]), np.full(4, 100.0), np.array([100.0, 100, 100, 120]), 0.025)
    assert e.tolist() == [1, 1, 400, 20]
    assert np.isfinite(after(np.tile(e, 500), 0.025).maximum)


@pytest.mark.parametrize("first_sd", [0.0, 0.001])
def test_a_loss_on_a_flat_day_does_not_silence_the_process(first_sd):
    sd, pnl = np.append(first_sd, np.ones(499)), np.append(-0.5, 2 * np.random.default_rng(0).standard_normal(499))
    assert after(es_e_values(pnl, 1.96 * sd, 2.338 * sd, 0.025), 0.025).value > 1e6
