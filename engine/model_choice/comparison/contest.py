"""Models' daily losses, set against those of a benchmark."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.model_choice.comparison.bootstrap import Resamples, prefix_sums

# Losses that differ by less than this share of their size differ by rounding alone.
ROUNDING = 1e-12
# A resampled statistic this many standard errors short of the observed one is a tie, which counts as reaching it.
TIE = 1e-9
# Days resampled at a time, which bounds the memory.
_BATCH_DAYS = 250_000


@dataclass(frozen=True)
class Contest:
    # A row for each day, and a column for each model. The benchmark is the first.
    losses: Floats
    block_length: float

    @property
    def n(self) -> int:
        return len(self.losses)

    @cached_property
    def unit(self) -> float:
        """Everything below is in this unit, so that no square overflows or underflows."""
        return float(np.abs(self.losses).max()) or 1.0

    @cached_property
    def noise(self) -> Floats:
        """For each model, the rounding error of a day's advantage."""
        sizes = np.abs(self.losses).max(axis=0) / self.unit
        return ROUNDING * np.maximum(sizes, sizes[0])

    @cached_property
    def _daily(self) -> Floats:
        return np.ascontiguousarray((self.losses[:, :1] - self.losses) / self.unit)

    @cached_property
    def advantages(self) -> Floats:
        """By how much each model's mean loss lies below the benchmark's."""
        means = self._daily.mean(axis=0)
        return np.where(np.abs(means) > self.noise, means, 0.0)

    @cached_property
    def centred(self) -> Floats:
        """The daily advantages less their sample mean. One that is constant but for rounding is exactly zero."""
        return (self._daily - self._daily.mean(axis=0)) * (np.ptp(self._daily, axis=0) > self.noise)

    @cached_property
    def standard_errors(self) -> Floats:
        means = np.zeros((1, self.losses.shape[1]))
        return Resamples.of_sample(self.n).standard_errors(self.centred, means, self.block_length)[0]

    def resample(self, rng: np.random.Generator, replications: int) -> Iterator[tuple[Resamples, Floats]]:
        """Batches of resamples, with the means of their centred advantages."""
        sums, batch = prefix_sums(self.centred), max(_BATCH_DAYS // max(self.losses.shape), 1)
        for done in range(0, replications, batch):
            resamples = Resamples.draw(rng, self.n, self.block_length, min(batch, replications - done))
            yield resamples, resamples.means(sums)


def ratios(differences: Floats, errors: Floats) -> Floats:
    """t ratios. With no sampling error, no difference is no evidence and any other is certain."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(differences == 0, 0.0, differences / errors)
