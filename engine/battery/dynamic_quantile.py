"""Engle and Manganelli's test: can the day's VaR or the last four days' exceptions predict an exception?"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.battery.samples import Samples
from engine.compiled import kernel

LAGS = 4
LEAST_DAYS = 12


@kernel
def _projections(starts: Ints, days: Ints, var: Floats, a: float) -> Floats:
    """Rows: the statistic and the rank. `var` is centred and of unit length from day 5 on, or all zero.

    The cross products need only the exception days. Rows and columns of `gram` are the VaR, lags 4 to 1, and lag 0,
    which is the response; eliminating the regressors in turn gives the length of its projection.
    """
    n = var.size
    m, last = n - LAGS, LAGS + 1
    var_length = 0.0
    for t in range(LAGS, n):
        var_length += var[t] * var[t]
    out = np.empty((2, starts.size - 1))
    gram, counts = np.empty((last + 1, last + 1)), np.empty(last + 1)
    for r in range(starts.size - 1):
        for j in range(last + 1):
            counts[j] = 0.0
            for k in range(last + 1):
                gram[j, k] = 0.0
        gram[0, 0] = var_length
        for i in range(starts[r], starts[r + 1]):
            for t in range(max(days[i], LAGS), min(days[i] + LAGS + 1, n)):
                j = last - (t - days[i])
                counts[j] += 1.0
                gram[0, j] += var[t]
                later = i
                while later < starts[r + 1] and days[later] <= t:
                    gram[j, last - (t - days[later])] += 1.0
                    later += 1
        for j in range(1, last + 1):
            rate = counts[j] / m
            for k in range(j, last + 1):
                gram[j, k] -= rate * counts[k]

        explained, rank = (counts[last] - m * a) ** 2 / m, 1
        for j in range(last):
            if gram[j, j] > 1e-9:
                rank += 1
                inverse = 1.0 / gram[j, j]
                explained += gram[j, last] ** 2 * inverse
                for k in range(j + 1, last):
                    factor = gram[j, k] * inverse
                    for column in range(k, last + 1):
                        gram[k, column] -= factor * gram[j, column]
        out[0, r], out[1, r] = explained / (a * (1.0 - a)), rank
    return out


def _fits(samples: Samples, a: float) -> Floats:
    starts, days, _ = samples.money.exceptions
    if samples.n < LEAST_DAYS:
        return np.full((2, starts.size - 1), np.nan)
    var = samples.money.var
    var = var / (np.abs(var).max() or 1.0)
    var -= var[LAGS:].mean()
    # A VaR that is constant but for rounding is no regressor.
    varies = np.abs(var[LAGS:]).max() > 1e-10
    return _projections(starts, days, var / np.linalg.norm(var[LAGS:]) if varies else np.zeros(samples.n), a)


def dynamic_quantile(samples: Samples, a: float) -> Floats:
    return _fits(samples, a)[0]


def rank(samples: Samples, a: float) -> Floats:
    return _fits(samples, a)[1]


def details(samples: Samples, a: float) -> dict[str, float]:
    return {"df": int(rank(samples, a)[0])}
