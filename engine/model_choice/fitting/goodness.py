"""How far a sample lies from the law that was fitted to it, and how far it would if that law were true."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.battery.catalogue import CATALOGUE
from engine.battery.entry import Need, columns
from engine.battery.samples import Samples
from engine.distributions.laws import law_of
from engine.model_choice.fitting.families import FAMILIES

DISTANCES = columns((test for test in CATALOGUE.values() if test.needs is Need.SORTED_PITS), ())
LABELS = [column.label for column in DISTANCES]


def distances(x: Floats, parameters: Mapping[str, Any]) -> Floats:
    samples = Samples(x.size, z=law_of(parameters).normal_score(x)[None])
    return np.array([column.statistic(samples)[0] for column in DISTANCES])


def bootstrap(parameters: Mapping[str, Any], n: int, rng: np.random.Generator, replications: int) -> Floats:
    """The distances of samples from a fitted law, each from its own fit (Stute and others 1993).

    There is a column for each replication, which is NaN if its fit did not converge.
    """
    law, family = law_of(parameters), FAMILIES[parameters["family"]]
    out = np.full((len(DISTANCES), replications), np.nan)
    for r in range(replications):
        x = law.at_score(rng.standard_normal(n))
        if (refit := family.fit(x)).converged:
            out[:, r] = distances(x, refit.parameters)
    return out
