"""The regulatory figures of a backtest, over the last business days up to its date."""

from dataclasses import asdict, dataclass

import numpy as np

from engine.arrays import Bools, tail_of
from engine.backtest.inputs import ACTUAL, HYPOTHETICAL, RISK_THEORETICAL
from engine.backtest.preparation import Prepared
from engine.battery.catalogue import ES_LEVEL
from engine.battery.samples import Samples
from engine.battery.tail_pits import cumulative_violations
from engine.forecasts.daily import exceptions
from engine.regulation.attribution import Attribution, attribution
from engine.regulation.zones import Light, Zone, count_light, violation_light
from engine.simulation.null_table import NullTable

BASEL_DAYS, BASEL_LEVEL = 250, 0.99
# By exceptions from 4 to 10: Basel Committee (1996) and 12 CFR 3.204; MAR32.9.
_PLUS_FACTORS = (0.0, 0.40, 0.50, 0.65, 0.75, 0.85, 1.00)
_FRTB_MULTIPLIERS = (1.50, 1.70, 1.76, 1.83, 1.88, 1.92, 2.00)
# MAR32.19.
DESK_LIMITS = {0.99: 12, 0.975: 30}


@dataclass(frozen=True)
class Standing:
    exceptions: int
    zone: Zone
    plus_factor: float | None
    frtb_multiplier: float | None


@dataclass(frozen=True)
class TrafficLight(Standing, Light):
    confidence: float
    days: int
    # Each kind's count, with its missing days. The larger one is `exceptions`.
    actual: int | None
    hypothetical: int | None
    missing_days: int
    with_waivers: Standing


@dataclass(frozen=True)
class Desk:
    days: int
    # With less than a year, a desk within the limits may yet exceed them.
    provisional: bool
    exceptions_99: int | None
    exceptions_975: int | None
    # None where one level is unknown and the other does not decide.
    eligible: bool | None
    exceptions_99_with_waivers: int | None
    exceptions_975_with_waivers: int | None
    eligible_with_waivers: bool | None


@dataclass(frozen=True)
class DeskAttribution(Attribution):
    may_return_to_green: bool


@dataclass(frozen=True)
class ShortfallLight(Light):
    confidence: float
    days: int
    statistic: float


@dataclass(frozen=True)
class Regulatory:
    traffic_light: TrafficLight | None = None
    by_level: tuple[TrafficLight, ...] = ()
    desk: Desk | None = None
    attribution: DeskAttribution | None = None
    es_traffic_light: ShortfallLight | None = None


def regulatory(prepared: Prepared, overlap: NullTable | None, *, daily: bool) -> Regulatory:
    """The factors and the desks' limits are only for `daily` rows."""
    if not prepared.regulatory.any():
        return Regulatory()
    levels = sorted({*prepared.levels, *DESK_LIMITS})
    lights = {level: light for level in levels if (light := _traffic_light(prepared, level, overlap, daily))}
    tested = [level for level in prepared.levels if level in lights]
    # 99%, unless the backtest is of a stricter level alone, as a clearing house's is, or 99% is not to be had.
    stricter = BASEL_LEVEL not in tested and max(tested, default=0.0) > BASEL_LEVEL
    headline = BASEL_LEVEL if BASEL_LEVEL in lights and not stricter else max(tested, default=0.0)
    desk = _desk(lights) if daily else None
    return Regulatory(
        lights.get(headline),
        tuple(lights[level] for level in tested),
        desk,
        _attribution(prepared, desk),
        _shortfall_light(prepared, overlap),
    )


def counted_exceptions(prepared: Prepared, confidence: float) -> dict[str, tuple[Bools, Bools]]:
    """For each kind of P&L that counts: the regulatory days that are exceptions, and those that lack P&L or VaR.

    Empty if no day has an outcome at this level.
    """
    history, options, days = prepared.history.counted, prepared.options, prepared.counted_days
    outcomes = {}
    if ACTUAL in history.counted_kinds:
        actual = days if options.pnl == ACTUAL else history.days(ACTUAL, options.seed)
        outcomes[ACTUAL] = actual.level(confidence).exception[prepared.regulatory]
    var = days.level(confidence).var
    # A PIT speaks only of actual P&L, so a level known from PITs alone says nothing of hypothetical P&L.
    if HYPOTHETICAL in history.pnl and not np.isnan(var[prepared.regulatory]).all():
        outcomes[HYPOTHETICAL] = exceptions(history.pnl[HYPOTHETICAL], var)[prepared.regulatory]
    if all(np.isnan(outcome).all() for outcome in outcomes.values()):
        return {}
    return {
        kind: (outcome == 1, np.isnan(outcome) & history.owes(kind)[prepared.regulatory])
        for kind, outcome in outcomes.items()
    }


def _traffic_light(
    prepared: Prepared, confidence: float, overlap: NullTable | None, daily: bool
) -> TrafficLight | None:
    kinds = counted_exceptions(prepared, confidence)
    if not kinds:
        return None
    history, days = prepared.history, int(prepared.regulatory.sum())
    stands = np.ones(days, bool) if history.waived is None else ~history.waived[prepared.regulatory]
    counts = {kind: int((hit | missing).sum()) for kind, (hit, missing) in kinds.items()}
    unwaived = max(int(((hit | missing) & stands).sum()) for hit, missing in kinds.values())
    worst = max(counts, key=lambda kind: counts[kind])

    def standing(count: int) -> Standing:
        zone = count_light(count, days, confidence, overlap).zone
        if not daily or (days, confidence) != (BASEL_DAYS, BASEL_LEVEL):
            return Standing(count, zone, None, None)
        step = min(max(count, 4), 10) - 4
        return Standing(count, zone, _PLUS_FACTORS[step], _FRTB_MULTIPLIERS[step])

    return TrafficLight(
        **asdict(count_light(counts[worst], days, confidence, overlap)) | asdict(standing(counts[worst])),
        confidence=confidence,
        days=days,
        actual=counts.get(ACTUAL),
        hypothetical=counts.get(HYPOTHETICAL),
        missing_days=int(kinds[worst][1].sum()),
        with_waivers=standing(unwaived),
    )


def _desk(lights: dict[float, TrafficLight]) -> Desk | None:
    known = {level: lights[level] for level in DESK_LIMITS if level in lights}
    days = max((light.days for light in known.values()), default=0)
    # The limits are for a year; over more days they would fail a sound desk.
    if not 0 < days <= BASEL_DAYS:
        return None

    def judged(counts: dict[float, int]) -> tuple[int | None, int | None, bool | None]:
        within = all(count <= DESK_LIMITS[level] for level, count in counts.items())
        return counts.get(0.99), counts.get(0.975), None if within and len(counts) < len(DESK_LIMITS) else within

    return Desk(
        days,
        days < BASEL_DAYS,
        *judged({level: light.exceptions for level, light in known.items()}),
        *judged({level: light.with_waivers.exceptions for level, light in known.items()}),
    )


def _attribution(prepared: Prepared, desk: Desk | None) -> DeskAttribution | None:
    pnl = prepared.history.pnl
    if HYPOTHETICAL not in pnl or RISK_THEORETICAL not in pnl:
        return None
    both = prepared.regulatory & ~np.isnan(pnl[HYPOTHETICAL] + pnl[RISK_THEORETICAL])
    if both.sum() < 2:
        return None
    found = attribution(pnl[HYPOTHETICAL][both], pnl[RISK_THEORETICAL][both])
    # Both tests are of a whole year.
    passed = desk is not None and desk.eligible_with_waivers is True and found.days >= BASEL_DAYS
    return DeskAttribution(**asdict(found), may_return_to_green=found.zone == "green" and passed)


def _shortfall_light(prepared: Prepared, overlap: NullTable | None) -> ShortfallLight | None:
    a = tail_of(ES_LEVEL)
    known = prepared.regulatory & (prepared.counted_days.reach >= a)
    days = int(known.sum())
    # The simulated law is of all the regulatory days.
    if not days or (overlap is not None and days < prepared.regulatory.sum()):
        return None
    total = float(cumulative_violations(Samples(days, z=prepared.counted_days.z[None, known]), a)[0])
    return ShortfallLight(
        **asdict(violation_light(total, days, overlap)), confidence=ES_LEVEL, days=days, statistic=total
    )
