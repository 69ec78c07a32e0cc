"""Long histories of large scenario vectors, kept out of memory: ten years of 20,000 scenarios are 400 MB a copy."""

import mmap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import pairwise
from tempfile import TemporaryFile

import numpy as np

from engine.arrays import Floats
from engine.forecasts.form import Scores, Span
from engine.forecasts.scenarios import Scenarios

MOST_BYTES = 64 * 2**20
_PART_BYTES = 8 * 2**20

Packed = bytes | memoryview


def kept_or_mapped(values: Iterable[Packed]) -> list[Packed]:
    """The same values. Those past MOST_BYTES lie in a nameless file, whose pages the system is free to drop."""
    kept: list[Packed] = []
    ends, size, file = [0], 0, None
    with ExitStack() as stack:
        for value in values:
            if (size := size + len(value)) <= MOST_BYTES:
                kept.append(value)
            else:
                file = file or stack.enter_context(TemporaryFile())
                ends.append(ends[-1] + file.write(value))
        if file:
            file.flush()
            whole = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
            kept += [whole[start:end] for start, end in pairwise(ends)]
    return kept


def as_matrix(days: Sequence[Packed]) -> Floats:
    return np.frombuffer(bytearray().join(days), "<f8").reshape(len(days), -1)


def as_scenarios(days: Sequence[Packed]) -> Scenarios:
    """The days have the same number of scenarios."""
    if len(days) * len(days[0]) <= MOST_BYTES:
        return Scenarios(as_matrix(days))
    return _InParts(as_matrix(days[:1]), days)


@dataclass(frozen=True)
class _InParts(Scenarios):
    """Unpacks a few days at a time, anew for each question. `values` holds the first day alone, for its length."""

    days: Sequence[Packed] = ()

    def _parts(self) -> Iterator[tuple[slice, Scenarios]]:
        step = max(_PART_BYTES // len(self.days[0]), 1)
        for start in range(0, len(self.days), step):
            rows = slice(start, start + step)
            yield rows, Scenarios(as_matrix(self.days[rows]))

    def scores(self, pnl: Floats, draws: Floats, randomized_tails: bool) -> Scores:
        parts = [part.scores(pnl[rows], draws[rows], randomized_tails) for rows, part in self._parts()]
        return Scores(np.concatenate([p.z for p in parts]), np.concatenate([p.extrapolated for p in parts]))

    def span(self, pnl: Floats) -> Span:
        ends = np.concatenate([part.span(pnl[rows]).lowest for rows, part in self._parts()], axis=1)
        return Span(ends, ends, ends)

    def quantiles(self, probabilities: Floats) -> Floats:
        return np.concatenate([part.quantiles(probabilities) for _, part in self._parts()])

    def shortfall(self, a: float) -> Floats:
        return np.concatenate([part.shortfall(a) for _, part in self._parts()])
