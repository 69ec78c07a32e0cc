"""Does any challenger beat the benchmark? Each function counts the resamples that reach the observed statistic."""

import math

import numpy as np

from engine.arrays import Floats, Ints
from engine.model_choice.comparison.bootstrap import Resamples
from engine.model_choice.comparison.contest import TIE, Contest, ratios


def reality_check(contest: Contest, means: Floats) -> tuple[Ints, Ints]:
    """White (2000), not studentised: for each challenger alone, and for the best of those up to each."""
    observed, drawn = contest.advantages[1:], (means + TIE * contest.standard_errors)[:, 1:]
    along = np.maximum.accumulate(drawn, axis=1) >= np.maximum.accumulate(observed)
    return (drawn >= observed).sum(axis=0), along.sum(axis=0)


def t_ratios(contest: Contest) -> Floats:
    """Of the challengers."""
    return ratios(contest.advantages, contest.standard_errors)[1:]


def superior_predictive_ability(contest: Contest, resamples: Resamples, means: Floats) -> tuple[Ints, Ints]:
    """Hansen's (2005) lower, consistent and upper counts; and for each challenger, that of its step in StepM.

    Each resample is studentised by its own standard error, as Romano and Wolf (2005) and the `arch` package do.
    Hansen's centring leaves a challenger that is clearly worse at its disadvantage.
    """
    errors = resamples.standard_errors(contest.centred, means, contest.block_length)
    # A resample may miss all of the few days on which two models differ.
    errors = np.where(errors > 1e-6 * contest.standard_errors, errors, contest.standard_errors)[:, 1:]
    observed, advantages = t_ratios(contest), contest.advantages[1:]
    lower, consistent, upper = (
        ratios(means[:, 1:] + np.where(observed < bound, advantages, 0.0), errors) + TIE
        for bound in (0.0, -math.sqrt(2.0 * math.log(math.log(contest.n))), -math.inf)
    )
    overall = [(drawn.max(axis=1) >= observed.max()).sum() for drawn in (lower, consistent, upper)]

    rising = np.argsort(observed, kind="stable")
    steps = np.empty(rising.size, np.int64)
    steps[rising] = (np.maximum.accumulate(consistent[:, rising], axis=1) >= observed[rising]).sum(axis=0)
    return np.array(overall), steps


def step_down(contest: Contest, steps: Ints) -> Ints:
    """StepM reaches a challenger only by rejecting every stronger one, so its count is the largest of theirs."""
    falling = np.argsort(t_ratios(contest), kind="stable")[::-1]
    counts = np.empty_like(steps)
    counts[falling] = np.maximum.accumulate(steps[falling])
    return counts
