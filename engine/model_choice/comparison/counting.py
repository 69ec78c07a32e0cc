"""All the bootstrap tests of a comparison, on the same resamples."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.model_choice.comparison.confidence_set import Elimination
from engine.model_choice.comparison.contest import Contest
from engine.model_choice.comparison.superiority import reality_check, step_down, superior_predictive_ability


class PValues(NamedTuple):
    # For each challenger: the Reality Check of it alone, and of those up to it.
    naive: Floats
    path: Floats
    # Lower, consistent and upper.
    spa: Floats
    step_m: Floats
    # For each model, the benchmark included.
    confidence_set: Floats


def count(contest: Contest, elimination: Elimination, rng: np.random.Generator, replications: int) -> Ints:
    """How many resamples reach each observed statistic. The counts of several runs add up."""
    total = np.zeros(4 * contest.losses.shape[1], np.int64)
    for resamples, means in contest.resample(rng, replications):
        studentised = superior_predictive_ability(contest, resamples, means)
        total += np.concatenate([*reality_check(contest, means), *studentised, elimination.counts(means)])
    return total


def p_values(contest: Contest, elimination: Elimination, counts: Ints, replications: int) -> PValues:
    challengers = contest.losses.shape[1] - 1
    naive, path, spa, steps, ranges = np.split(counts, np.cumsum([challengers, challengers, 3, challengers]))
    adjusted = (naive, path, spa, step_down(contest, steps), elimination.by_model(ranges))
    return PValues(*((1 + each) / (1 + replications) for each in adjusted))


def cost(days: int, models: int) -> float:
    """Of one resample, in the unit of `chunk_sizes`."""
    return (days * (models + 20) + models * (models + 200)) / 150
