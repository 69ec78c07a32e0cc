"""The test of equal mean loss of Diebold and Mariano (1995), as corrected by Harvey, Leybourne and Newbold (1997)."""

import math

from scipy import special

from engine.model_choice.comparison.contest import Contest


def diebold_mariano(contest: Contest, model: int, horizon: int) -> tuple[float, float] | None:
    """The statistic, positive if the model beats the benchmark, and its two-sided p-value.

    Loss differences `horizon` or more days apart are taken to be uncorrelated. None if the variance is not positive.
    """
    n, d = contest.n, contest.centred[:, model]
    variance = ((d * d).sum() + 2.0 * sum((d[lag:] * d[:-lag]).sum() for lag in range(1, horizon))) / n**2
    if variance <= 0:
        return None
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    statistic = float(contest.advantages[model]) * math.sqrt(correction / variance)
    return statistic, 2.0 * float(special.stdtr(n - 1, -abs(statistic)))
