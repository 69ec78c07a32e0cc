"""What is wrong with a model, in plain words, from the fitted values."""

import math
from collections.abc import Iterator, Sequence

from scipy import optimize, special

from engine.arrays import Floats, tail_of
from engine.backtest.preparation import Prepared
from engine.backtest.results import Result
from engine.battery import moments
from engine.battery.catalogue import CATALOGUE
from engine.battery.samples import Samples
from engine.wording import counted, percent

_LARGEST_LOG_FACTOR = 3.0
# The 1% point of chi2(2).
_CLEARLY_NOT_NORMAL = 9.21


def findings(prepared: Prepared, results: Sequence[Result], reject: bool, beyond_table: bool) -> list[str]:
    """Faults are named only under a rejection: among so many tests, a correct model nearly always fails one."""
    significance = prepared.options.significance
    if beyond_table and not reject:
        return [
            "The result is inconclusive: the sample is more extreme than every replication, but there are too few of "
            f"them to reject at {percent(significance)}. Raise replications."
        ]
    if not reject:
        scope = "the model" if prepared.reach == 1 else "the loss tail" if prepared.reach else "the VaR"
        return [
            f"The tests together find no evidence against {scope} at the {percent(significance)} level, "
            f"over {counted(prepared.n, 'day')}."
        ]
    failed = [result for result in results if result.rejects(significance)]
    spread, z = _spread(prepared)
    found = [*_coverage(failed), *spread, *_bias(prepared), *_dependence(failed, significance)]
    found += _tail(prepared, failed)
    found += _shape(failed, z, only_fault=not found)
    if found:
        return found
    members = [result for result in results if result.p and CATALOGUE[result.test].in_verdict]
    worst = min(members, key=lambda result: result.p.value if result.p else 1.0)
    level = f" at {percent(worst.confidence)}" if worst.confidence else ""
    return [f"No single fault stands out. The strongest evidence is the {CATALOGUE[worst.test].name} test{level}."]


def _of(failed: Sequence[Result], test: str) -> list[Result]:
    return sorted((r for r in failed if r.test == test), key=lambda r: r.p.value if r.p else 1.0)


def _coverage(failed: Sequence[Result]) -> Iterator[str]:
    for opening, sign in (("Too many exceptions", 1), ("The model is too cautious, with too few exceptions", -1)):
        counts = [
            f"{r.details['exceptions']:,} at {percent(r.confidence or 0)} ({r.details['expected']:,.1f} expected)"
            for r in failed
            if r.test == "kupiec" and sign * (r.details["exceptions"] - r.details["expected"]) > 0
        ]
        if counts:
            yield f"{opening}: {', '.join(counts)}."


def _spread(prepared: Prepared) -> tuple[list[str], Floats]:
    """A finding if the volatility is off, and the scores as they would be with that put right."""
    z, h, significance = prepared.days.z[prepared.used], prepared.history.overlap, prepared.options.significance
    if prepared.reach < 1 or prepared.n < 4:
        return [], z
    sd = float(z.std(ddof=1))
    # Overlap multiplies the variance of the sample variance by (2h^2 + 1) / 3h.
    df = (prepared.n - 1) * 3 * h / (2 * h * h + 1)
    if min(special.chdtrc(df, df * sd * sd), special.chdtr(df, df * sd * sd)) > significance / 2:
        return [], z
    side = "low" if sd > 1 else "high"

    def excess_spread(log_factor: float) -> float:
        return float(prepared.days.z_if_wider(math.exp(log_factor))[prepared.used].std(ddof=1)) - 1.0

    # The sd of the scores is a ratio of volatilities only for a normal forecast, so the ratio is found in money.
    far = math.copysign(_LARGEST_LOG_FACTOR, sd - 1.0)
    if not excess_spread(far) * (sd - 1.0) < 0:
        return [f"Forecast volatility is too {side}: the PITs' normal scores have a spread of {sd:.2f}, against 1."], z
    factor = math.exp(optimize.brentq(excess_spread, 0.0, far, xtol=1e-3))
    finding = (
        f"Forecast volatility is about {abs(1 / factor - 1):.0%} too {side}: "
        f"outcomes are {factor:.2f} times as dispersed as forecast."
    )
    return [finding], prepared.days.z_if_wider(factor)[prepared.used]


def _bias(prepared: Prepared) -> Iterator[str]:
    if prepared.reach < 1 or prepared.n < 4:
        return
    z, days = prepared.days.z[prepared.used], prepared.n / prepared.history.overlap
    mean, sd = float(z.mean()), float(z.std(ddof=1))
    if abs(mean) * math.sqrt(days) >= -special.ndtri(prepared.options.significance / 2) * max(sd, 1.0):
        side = "below" if mean < 0 else "above"
        yield f"The forecast is biased: P&L averages {abs(mean):.2f} standard deviations {side} its centre."


def _dependence(failed: Sequence[Result], significance: float) -> Iterator[str]:
    for result in _of(failed, "christoffersen_independence"):
        n00, n01, n10, n11 = (result.details[name] for name in ("n00", "n01", "n10", "n11"))
        # Too many exceptions also lowers this test's p-value, and so do exceptions that avoid each other.
        if result.details.get("p_value_given_count", 0.0) <= significance and n11 * n00 > n01 * n10:
            yield (
                f"Exceptions cluster: at {percent(result.confidence or 0)} one follows {n11 / (n10 + n11):.0%} of "
                f"exception days and {n01 / (n00 + n01):.1%} of other days. The model reacts too slowly."
            )
            break
    for result in _of(failed, "berkowitz_independence"):
        yield f"One day's forecast error predicts the next: their correlation is {result.details['rho']:.2f}."


def _tail(prepared: Prepared, failed: Sequence[Result]) -> Iterator[str]:
    z = prepared.days.z[prepared.used]
    for result in _of(failed, "berkowitz_tail"):
        a = tail_of(result.confidence or 0)
        cut = float(special.ndtri(a))
        depths = cut - z[z < cut]
        expected = math.exp(-cut * cut / 2) / math.sqrt(2 * math.pi) / a + cut
        # A depth is nearly exponential, so its mean over k days has a relative error of 1 / sqrt(k).
        if depths.size and (ratio := float(depths.mean()) / expected) > 1 + 1.5 / math.sqrt(depths.size):
            yield (
                f"The loss tail is too thin: losses beyond the {percent(result.confidence or 0)} VaR go "
                f"{ratio:.1f} times as far past it as forecast, measured in normal scores."
            )
            return


def _shape(failed: Sequence[Result], z: Floats, only_fault: bool) -> Iterator[str]:
    """`z` has the right spread: a wrong one alone would bend the scores of any forecast but a normal."""
    samples = Samples(z.size, z=z[None])
    if _of(failed, "jarque_bera") and moments.jarque_bera(samples, 1.0)[0] > _CLEARLY_NOT_NORMAL:
        skewness, kurtosis = moments.shape_details(samples, 1.0).values()
        if skewness**2 > (kurtosis - 3) ** 2 / 4:
            side = "losses" if skewness < 0 else "profits"
            yield f"Outcomes are more skewed towards {side} than forecast (skewness {skewness:.2f}, against 0)."
        else:
            tails = "fatter" if kurtosis > 3 else "thinner"
            yield f"Outcomes have {tails} tails than forecast (kurtosis {kurtosis:.1f}, against 3)."
        return
    if only_fault and (_of(failed, "kuiper") or _of(failed, "anderson_darling")):
        yield "The forecast has the wrong shape, though its centre and spread are about right."
