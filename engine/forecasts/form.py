"""What every form of forecast can tell about its days."""

from typing import NamedTuple, Protocol

from engine.arrays import Bools, Floats


class Scores(NamedTuple):
    # Phi^-1 of the PIT. Infinite for a P&L above a grid of the loss side, which says only "not in the tail".
    z: Floats
    # Whether the P&L lay beyond the outermost quantile or scenario.
    extrapolated: Bools


class Form(Protocol):
    """The forecasts of several days that share a form."""

    @property
    def reach(self) -> float:
        """The probability up to which PITs are known: 1 for a whole distribution."""

    def gives(self, a: float) -> bool:
        """Whether the quantile at this probability is part of the forecast, not an extrapolation."""

    def scores(self, pnl: Floats, draws: Floats, randomized_tails: bool) -> Scores:
        """`draws` holds a uniform for each day, for a P&L that the forecast places only within an interval."""

    def quantiles(self, probabilities: Floats) -> Floats:
        """A row for each day."""

    def shortfall(self, a: float) -> Floats:
        """ES, as a positive loss."""
