"""A model's forecasts over a run of dates, and what they make of each day's P&L."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import special

from engine.arrays import SCORE_CAP, Bools, Dates, Floats, Ints, tail_of
from engine.forecasts.form import Form, Span
from engine.forecasts.grid import Grid
from engine.forecasts.levels import recognised, recognised_knots

# How far from the end a PIT stands when it was sent as exactly 0 or 1.
PIT_MARGIN = 1e-16


@dataclass(frozen=True)
class Forecasts:
    """Arrays have an entry for each date, NaN where nothing was sent."""

    dates: Dates
    # Each form with the positions of its dates.
    forms: Sequence[tuple[Ints, Form]] = ()
    pit: Floats | None = None
    # Reported figures by confidence.
    var: Mapping[float, Floats] = field(default_factory=dict)
    es: Mapping[float, Floats] = field(default_factory=dict)

    def blank(self) -> Floats:
        return np.full(self.dates.size, np.nan)

    @property
    def sent(self) -> Bools:
        """The dates that have any forecast."""
        figures = [
            ~np.isnan(values) for values in (*self.var.values(), *self.es.values(), self.pit) if values is not None
        ]
        return np.logical_or.reduce([self.in_form(object), *figures])

    def in_form(self, kind: type) -> Bools:
        mask = np.zeros(self.dates.size, bool)
        for rows, form in self.forms:
            mask[rows] = isinstance(form, kind)
        return mask

    def with_recognised_levels(self) -> "Forecasts":
        forms = [
            (rows, Grid(recognised_knots(form.probabilities), form.values) if isinstance(form, Grid) else form)
            for rows, form in self.forms
        ]
        return replace(self, forms=forms, var=_by_recognised_level(self.var), es=_by_recognised_level(self.es))


def _by_recognised_level(figures: Mapping[float, Floats]) -> dict[float, Floats]:
    """Where a day has a figure under two spellings of a level, the exact one stands."""
    merged: dict[float, Floats] = {}
    for level in sorted(figures, key=lambda level: abs(level - recognised(level))):
        merged[recognised(level)] = _outranking(merged.get(recognised(level)), figures[level])
    return dict(sorted(merged.items()))


@dataclass(frozen=True)
class Level:
    """One confidence level, day by day. NaN marks what is not known."""

    # The figures in force: reported, or else derived.
    var: Floats
    es: Floats
    derived_var: Floats
    derived_es: Floats
    # 1 for an exception and 0 for none.
    exception: Floats
    # What the statistical tests count. Where VaR is a point mass, losses beyond it are rarer than the level says even
    # under a correct model, so a P&L on the mass counts if its drawn PIT is in the tail.
    hit: Bools


def daily_draws(seed: int, dates: Dates) -> Floats:
    """A uniform that depends on the seed and the date alone: SplitMix64 (Steele, Lea and Flood 2014) at the date."""
    start = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    x = start + dates.astype("datetime64[D]").astype(np.int64).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (((x ^ (x >> np.uint64(31))) >> np.uint64(24)) + 0.5) / 2.0**40


class Days:
    """Forecasts held against one kind of P&L. A PIT that was sent belongs to the actual P&L, and to no other."""

    def __init__(
        self, forecasts: Forecasts, pnl: Floats, *, seed: int, randomized_tails: bool = False, actual: bool = True
    ) -> None:
        self.forecasts, self.pnl, self.dates = forecasts, pnl, forecasts.dates
        self.sent_pit = forecasts.pit if actual and forecasts.pit is not None else forecasts.blank()
        self._levels: dict[float, Level] = {}

        sent = self.sent_pit
        z = np.where(sent == 1.0, -special.ndtri(PIT_MARGIN), special.ndtri(np.where(sent == 0.0, PIT_MARGIN, sent)))
        self.z: Floats = np.clip(z, -SCORE_CAP, SCORE_CAP)
        # The probability up to which each day's PIT is known; 0 where there is none.
        self.reach: Floats = np.where(np.isnan(sent), 0.0, 1.0)
        self.extrapolated: Bools = np.zeros(pnl.size, bool)
        draws = daily_draws(seed, self.dates)
        for rows, form in forecasts.forms:
            known = ~np.isnan(pnl[rows])
            scores = form.scores(np.nan_to_num(pnl[rows]), draws[rows], randomized_tails)
            self.z[rows[known]] = scores.z[known]
            self.extrapolated[rows[known]] = scores.extrapolated[known]
            self.reach[rows[known]] = form.reach

    @cached_property
    def span(self) -> Span:
        """From 0 to 1 on a day that has no PIT."""
        exact = np.where(np.isnan(self.pit), [[0.0], [1.0]], self.pit)
        whole = np.array([exact] * len(Span._fields))
        for rows, form in self.forecasts.forms:
            known = ~np.isnan(self.pnl[rows])
            if span := form.span(np.nan_to_num(self.pnl[rows])):
                whole[:, :, rows[known]] = span.on(known)
        return Span(*whole)

    def stated(self, confidence: float) -> Bools:
        """The days on which an exception at this level does not depend on a curve drawn between knots."""
        stated = ~np.isnan(self.sent_pit) | ~np.isnan(self.forecasts.var.get(confidence, np.nan))
        for rows, form in self.forecasts.forms:
            stated[rows] |= form.states(tail_of(confidence))
        return stated

    @cached_property
    def pit(self) -> Floats:
        """NaN also for a P&L above a grid of the loss side."""
        derived = np.where(np.isfinite(self.z), special.ndtr(self.z), np.nan)
        return np.where(np.isnan(self.sent_pit), derived, self.sent_pit)

    def level(self, confidence: float) -> Level:
        if confidence not in self._levels:
            self._levels[confidence] = self._level(confidence)
        return self._levels[confidence]

    def _level(self, confidence: float) -> Level:
        forecasts, a = self.forecasts, tail_of(confidence)
        derived_var, derived_es = forecasts.blank(), forecasts.blank()
        for rows, form in forecasts.forms:
            if form.gives(a):
                derived_var[rows] = 0.0 - form.quantiles(np.array([a]))[:, 0]
                derived_es[rows] = form.shortfall(a)
        var, es = _outranking(forecasts.var.get(confidence), derived_var), forecasts.es.get(confidence)
        # A reported VaR beyond the distribution's own ES leaves the day with no ES that fits it.
        es = _outranking(es, np.where(derived_es >= var, derived_es, np.nan))
        by_pit = np.where(np.isnan(self.sent_pit), np.nan, self.sent_pit < a)
        exception = _outranking(exceptions(self.pnl, var), by_pit)
        on_mass = (-self.pnl == var) & (var == derived_var) & (self.z < special.ndtri(a) - 1e-9)
        return Level(var, es, derived_var, derived_es, exception, (exception == 1) | on_mass)


def exceptions(pnl: Floats, var: Floats) -> Floats:
    """1 where the loss exceeds VaR, 0 where it does not, and NaN where either is missing."""
    return np.where(np.isnan(pnl) | np.isnan(var), np.nan, -pnl > var)


def _outranking(first: Floats | None, second: Floats) -> Floats:
    return second if first is None else np.where(np.isnan(first), second, first)
