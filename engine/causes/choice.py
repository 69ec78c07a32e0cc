"""Choosing among repairs. One fault moves many statistics, so the repairs compete, and each cause must pay its way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.causes import timing
from engine.causes.cause import Cause, Kind
from engine.causes.evidence import Evidence
from engine.causes.shape import KINDS, Repair, Shape

# What a cause must add to twice the log-likelihood. By chance, one more parameter adds this much 0.8% of the time.
_PRICE = 7.0
# A path has already paid for its versions. At these prices a constant error, a slow forecast and a break are about
# equally often mistaken for each other.
_PATH_PRICES: dict[Kind, float] = {"slow": 2.0, "break": 3.5, "misaligned": 7.0}
# Where the verdict has found something wrong with the cells, the first cause need only be significant at 5%.
_FIRST_PRICE = 3.84
# A slow forecast alone seldom leaves the volatility of a year further off than this.
_DRIFT = math.log(1.5)
# With fewer knots, tails and skew cannot be told from volatility and bias.
KNOTS_FOR_SHAPE = 5


@dataclass(frozen=True)
class _Explanation:
    shape: Shape
    repair: Repair
    path: timing.Path | None = None

    @property
    def merit(self) -> float:
        price = _PRICE * len(self.repair.kinds)
        if self.path:
            price += self.path.cost + _PATH_PRICES[self.path.cause.kind]
        return self.repair.fit - price

    def causes(self) -> list[Cause]:
        return [*([self.path.cause] if self.path else []), *self.shape.causes(self.repair)]


def smallest_repair(evidence: Evidence, *, suspected: bool) -> list[Cause]:
    """At most two causes, and autocorrelation beside them. `suspected` says that a test of the cells has failed."""
    kinds = KINDS if evidence.edges.size - 2 >= KNOTS_FOR_SHAPE else KINDS[:2]
    shape, serial = Shape(evidence), evidence.overlap == 1 and evidence.dates.size >= timing.LEAST_DAYS
    first_price = _FIRST_PRICE if suspected else _PRICE
    unrepaired = shape.repair().fit
    # The merit that it takes to name any cause.
    needed = unrepaired + first_price - _PRICE

    singles = {kind: shape.repair(kind) for kind in kinds}
    first = max(singles.values(), key=lambda repair: repair.fit)
    pairs = [shape.repair(*first.kinds, kind, start=first) for kind in kinds if kind not in first.kinds]
    found = [_Explanation(shape, repair) for repair in (first, *pairs)]
    if serial:
        likeliest = max(pairs, key=lambda repair: repair.fit).kinds
        found += _with_paths(evidence, likeliest, singles["volatility"], needed)
    best = max(found, key=lambda each: each.merit)
    causes = best.causes() if best.merit > needed else []
    if not serial:
        return causes

    echo, gain = timing.autocorrelation(evidence, best.path.stretch if causes and best.path else None)
    if gain < (_PRICE if causes else first_price):
        return causes
    # Days that follow each other count for fewer, and the other causes must be worth their price even so.
    rho, price = max(echo.amount, 0.0), _PRICE * len(causes)
    return [*causes, echo] if (best.merit + price - unrepaired) * (1.0 - rho) / (1.0 + rho) > price else [echo]


def _with_paths(evidence: Evidence, kinds: Sequence[Kind], constant: Repair, needed: float) -> Iterator[_Explanation]:
    """Each path alone, and with each of `kinds`. `constant` is the best repair of volatility alone."""
    paths = [timing.step(evidence), *(timing.misaligned(evidence, rows) for rows in (-1, 1))]
    # A slow forecast's path drifts, and would pass a large constant error off as its own. That one is always named.
    if abs(constant.point[0]) > _DRIFT:
        slow = timing.slow(evidence, math.exp(constant.point[0]))
        moved = Shape(evidence, slow.shift, slow.stretch)
        yield _Explanation(moved, moved.repair("volatility", start=constant), slow)
    else:
        paths.append(timing.slow(evidence))
    for path in filter(None, paths):
        moved = Shape(evidence, path.shift, path.stretch)
        yield (alone := _Explanation(moved, moved.repair(), path))
        if alone.merit > needed:
            yield from (_Explanation(moved, moved.repair(kind), path) for kind in kinds)
