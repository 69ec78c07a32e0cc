"""How often the diagnosis, the fit's bootstrap and the comparison reject what is true.

A number on the command line multiplies the runs.
"""

import math
import sys
from collections import Counter

import numpy as np
from scipy import special

from benchmarks.measure import report
from engine.arrays import stream
from engine.battery.catalogue import DEFAULT_LEVELS
from engine.distributions.laws import law_of
from engine.model_choice.comparison import counting
from engine.model_choice.comparison.confidence_set import Elimination
from engine.model_choice.comparison.contest import Contest
from engine.model_choice.diagnosis import diagnose, judge
from engine.model_choice.factors import FactorLaw, Pricing, normal_score
from engine.model_choice.fitting.families import FAMILIES
from engine.model_choice.fitting.goodness import LABELS, bootstrap, distances
from engine.simulation.null_table import NullTable, TableKey
from engine.simulation.tables import build

DAYS, SIGNIFICANCE = 250, 0.05
# The fewest with which one distance can reject at 5%: it does if the sample's is the largest of the twenty.
REFITS = 19

COVARIANCE = np.array([[1.0, 0.6], [0.6, 2.0]])
DELTA, GAMMA = np.array([1.0, -0.4]), np.array([[-0.5, 0.1], [0.1, 0.0]])
TRUE_PRICING = Pricing(0.0, DELTA, GAMMA)
# The factors' degrees of freedom, the model's pricing, and the runs.
WRONG_PRICING = {
    "normal factors, gamma left out": (math.inf, Pricing(0.0, DELTA, 0 * GAMMA), 200),
    "t(5) factors, gamma left out": (5.0, Pricing(0.0, DELTA, 0 * GAMMA), 200),
    "t(5) factors, delta-gamma with delta 30% too low": (5.0, Pricing(0.0, 0.7 * DELTA, GAMMA), 75),
}
TRUE_LAWS = [
    ({"family": "normal", "mean": 0.0, "sd": 1.0}, 300),
    ({"family": "student_t", "df": 4.0, "mean": 0.0, "sd": 1.0}, 100),
    # The skewed NIG of Fajardo, Ornelas and Farias, Table 4, and their GH of the dollar, Table 7.
    ({"family": "nig", "alpha": 1.031, "beta": -0.25, "delta": 0.941, "mu": 0.235}, 75),
    ({"family": "gh", "alpha": 20.412, "beta": 0.150185, "delta": 0.006388, "mu": 0.0006121, "lambda": -0.727}, 25),
]


def _report_rate(what, rate, runs, detail, *, two_sided=False):
    """The target is 5%, to within three standard errors of this many runs."""
    margin = 3 * math.sqrt(SIGNIFICANCE * (1 - SIGNIFICANCE) / runs)
    low, high = (round(100 * max(SIGNIFICANCE + sign * margin, 0), 1) for sign in (-1, 1))
    report(
        f"{what}, %", 100 * rate, at_least=low if two_sided else None, at_most=high, detail=f"{runs:,} runs; {detail}"
    )


def diagnose_once(law, pricing, table, rng):
    # Drawn without the product's own sampler, so that a fault in it would show.
    returns = rng.multivariate_normal(law.mean, law.covariance, DAYS)
    if math.isfinite(law.df):
        returns *= np.sqrt((law.df - 2) / rng.chisquare(law.df, (DAYS, 1)))
    pnl, seed = {"full model": TRUE_PRICING(returns), "factor distribution": pricing(returns)}, int(rng.integers(2**62))

    def rejects(model, subject):
        # As in the job, real and pseudo P&L meet the same scenarios.
        scenarios = stream(seed)
        z = np.array([normal_score(value, pricing, law, scenarios, 1_000) for value in pnl[subject]])
        return judge(z, 0.95, table).p_value <= SIGNIFICANCE

    return diagnose(rejects, 0)[0]


def _diagnosis(scale):
    table = build(TableKey("tests", DAYS, DEFAULT_LEVELS, 1, 20_000, 1))
    for case, (name, (df, pricing, runs)) in enumerate(WRONG_PRICING.items()):
        law, rng, runs = FactorLaw(df, np.zeros(2), COVARIANCE), stream(1, 0, case), runs * scale
        found = Counter(diagnose_once(law, pricing, table, rng) for _ in range(runs))
        blamed = found["factor distribution; pricing unknown"] / runs
        detail = f"pricing blamed in {found['pricing'] / runs:.1%}"
        _report_rate(f"Factor distribution blamed ({name})", blamed, runs, detail)


def _fits(scale):
    for case, (parameters, runs) in enumerate(TRUE_LAWS):
        law, family, rng = law_of(parameters), parameters["family"], stream(1, 1, case)
        observed, refits, rejections = [], [], []
        for _ in range(runs * scale):
            x = law.at_score(rng.standard_normal(DAYS))
            if (fit := FAMILIES[family].fit(x)).converged:
                observed.append(distances(x, fit.parameters))
                refits.append(bootstrap(fit.parameters, DAYS, rng, REFITS))
                # A run with a failed refit has too few to reject, and is left out of this count.
                if not np.isnan(refits[-1]).any():
                    rejections.append(observed[-1] > refits[-1].max(axis=1))
        # The joint p-value needs more refits than one run has, so it takes those of all runs together.
        pooled = np.hstack(refits)
        table = NullTable(LABELS, pooled[:, ~np.isnan(pooled[0])].astype(np.float32))
        joint, each = (
            np.mean(table.verdict(LABELS, np.transpose(observed)) <= SIGNIFICANCE),
            np.mean(rejections, axis=0),
        )
        detail = (
            f"from {each.min():.1%} to {each.max():.1%}; together {joint:.1%}; {runs * scale - len(observed)} fits "
            f"and {1 - table.replications / pooled.shape[1]:.2%} of refits failed"
        )
        what = f"A correct {family} family rejected, mean of the seven distances"
        _report_rate(what, each.mean(), len(rejections), detail, two_sided=True)


def _comparisons(scale):
    """Six models whose volatility is off by independent errors of the same law, so that none is better."""
    for days, a, runs in ((250, 0.01, 200), (250, 0.05, 200), (1_000, 0.05, 200)):
        rng, found = stream(1, 2, days, round(100 * a)), []
        for _ in range(runs * scale):
            pnl = rng.standard_t(5, (days, 1)) * math.sqrt(0.6)
            gap = pnl - special.ndtri(a) * np.exp(0.2 * rng.standard_normal((days, 6)))
            contest = Contest((a - (gap < 0)) * gap, 10)
            elimination = Elimination.of(contest)
            p = counting.p_values(contest, elimination, counting.count(contest, elimination, rng, 199), 199)
            found.append([p.path[-1], p.spa[1], p.confidence_set.min()])
        check, spa, confidence_set = np.mean(np.less_equal(found, SIGNIFICANCE), axis=0)
        detail = f"{len(found):,} runs; SPA and StepM {spa:.1%}; the confidence set {confidence_set:.1%}"
        report(f"Reality Check rejects equal models ({days:,} days, {1 - a:.0%} VaR), %", 100 * check, detail=detail)


def main(scale=1):
    _diagnosis(scale)
    _comparisons(scale)
    _fits(scale)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
