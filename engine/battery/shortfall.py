"""Statistics that compare the losses on exception days with the forecast ES."""

import numpy as np

from engine.arrays import Floats
from engine.battery.samples import Samples, Tail

MCNEIL_FREY_LEAST = 5


def _losses_over_es(samples: Samples) -> Floats:
    tail = samples.money.exceptions
    return tail.total(tail.values / samples.money.es[tail.days])


def acerbi_szekely_z1(samples: Samples, a: float) -> Floats:
    counts = samples.money.exceptions.counts
    return 1.0 - _losses_over_es(samples) / np.where(counts > 0, counts, np.nan)


def acerbi_szekely_z2(samples: Samples, a: float) -> Floats:
    return 1.0 - _losses_over_es(samples) / (samples.n * a)


def acerbi_szekely_ridge(samples: Samples, a: float) -> Floats:
    var, es, tail = samples.money.var, samples.money.es, samples.money.exceptions
    excess = tail.total((tail.values - var[tail.days]) / es[tail.days])
    return np.mean(1.0 - var / es) - excess / (samples.n * a)


def nolde_ziegel(samples: Samples, a: float) -> Floats:
    """The Wald statistic of x = a - I and y = V - E + I (L - V) / a, with their uncentred second moments."""
    var, es, tail = samples.money.var, samples.money.es, samples.money.exceptions
    unit = es.max()
    quiet = (var - es) / unit
    base, jump = quiet[tail.days], (tail.values - var[tail.days]) / (a * unit)
    x, xx = samples.n * a - tail.counts, samples.n * a * a + tail.counts * (1.0 - 2.0 * a)
    y, yy = quiet.sum() + tail.total(jump), np.square(quiet).sum() + tail.total(jump * (jump + 2.0 * base))
    xy = a * y - tail.total(base + jump)
    # What y adds to x. It adds nothing where the two are proportional, as with constant forecasts and no exception.
    spare = yy - xy * xy / xx
    return x * x / xx + (y - x * xy / xx) ** 2 / np.where(spare > 1e-10 * yy, spare, np.inf)


def _t_ratios(tail: Tail, residuals: Floats) -> Floats:
    counts = np.where(tail.counts >= MCNEIL_FREY_LEAST, tail.counts, np.nan)
    mean = tail.total(residuals) / counts
    squares = tail.total((residuals - np.repeat(mean, tail.counts)) ** 2)
    squares[~(squares > 1e-20 * counts * mean * mean)] = np.nan
    return mean / np.sqrt(squares / (counts - 1) / counts)


def _residuals(samples: Samples) -> Floats:
    tail, es = samples.money.exceptions, samples.money.es
    return (es[tail.days] - tail.values) / es.max()


def mcneil_frey(samples: Samples, a: float) -> Floats:
    """The t ratio of P&L + ES on exception days."""
    return _t_ratios(samples.money.exceptions, _residuals(samples))


def mcneil_frey_bootstrap(observed: Samples, rng: np.random.Generator, size: int) -> Floats:
    """t ratios of resamples of the centred residuals."""
    residuals = _residuals(observed)
    k = residuals.size
    picks = (rng.random(size * k) * k).astype(np.int64)
    drawn = (residuals - residuals.mean())[picks]
    return _t_ratios(Tail(np.arange(size + 1) * k, picks, drawn), drawn)


def details(samples: Samples, a: float) -> dict[str, float]:
    return {"days": samples.n, "exceptions": samples.money.exceptions.days.size}
