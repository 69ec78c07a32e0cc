"""What a sweep watches in each portfolio, and the words in which it reports a change."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import chain
from typing import Any

from engine.backtest.inputs import History
from engine.regulation.e_process import ALARM
from engine.wording import counted, percent
from models.schemas.backtests import BacktestRequest
from models.schemas.common import FIRST_DATE
from models.schemas.exceptions import EProcess, ExceptionEntry
from services.backtests.inputs import Pinned
from services.backtests.storing import leading_verdict
from services.exceptions.monitoring import e_processes
from services.exceptions.register import entries_of
from services.nightly.alerts.feed import NewAlert
from services.nightly.alerts.last_seen import SubjectState, subject_of
from services.observations.history import slices
from services.observations.series import Series

# The fields of a request that have no bearing on its verdict, or that the subject names as they were resolved.
_NOT_IN_VERDICT = {"as_of", "known_at", "tests", "regulatory_days", "model", "pnl"}
_EXCEPTION_FIGURES = {"pnl", "confidence", "cause", "loss", "var", "loss_to_var"}


@dataclass(frozen=True)
class _Watch:
    """Its `alerts` are kept until the chunk commits, so they must hold on to no history."""

    subject: tuple[Any, ...]
    state: Any
    alerts: Callable[[Any], Iterable[NewAlert]]


def states_of(
    series: Series, pinned: Pinned, backtest: Mapping[str, Any], span: tuple[date, date]
) -> list[SubjectState]:
    """`backtest` is a row of that table, and `span` the series' first and last complete date."""
    request, (began, latest) = pinned.order.request, span
    # With a calendar, a backtest can be dated beyond the data. That must not put the nights to come in the past.
    as_of = min(backtest["as_of"], latest)
    watched = [_verdict(request, backtest), *(_alarm(series.pnl, e) for e in _e_processes(series, pinned, began))]
    if light := backtest["regulatory"]["traffic_light"]:
        watched += [_zone(request, light), _exceptions(pinned, light["confidence"], as_of)]
    about = {"portfolio": series.portfolio, "model": series.model, "backtest": backtest["id"]}

    def stamped(watch: _Watch) -> SubjectState:
        def alerts(before: Any) -> Iterator[NewAlert]:
            return (replace(alert, date=alert.date or as_of, **about) for alert in watch.alerts(before))

        return SubjectState(
            series.portfolio, subject_of(series.model, *watch.subject), as_of, series.version, watch.state, alerts
        )

    return list(map(stamped, watched))


def staleness_of(series: Series, backtest: str, as_of: date, schedule: str | None) -> SubjectState:
    """Each schedule has its own, so that a sweep repeated by hand does not use up the alert of a night to come."""
    message = f"No new data has come. The last date with P&L and a forecast is {as_of}."
    stale = NewAlert("stale_data", message, {}, series.portfolio, series.model, as_of, backtest)
    subject = subject_of(series.model, "stale", series.pnl, schedule)
    return SubjectState(series.portfolio, subject, as_of, series.version, str(as_of), lambda before: [stale])


def failure_of(portfolio: str, version: int, request: BacktestRequest, error: str | None) -> SubjectState:
    """`error` is None for a portfolio that did not fail, after which a failure is news again."""
    subject = subject_of("failure", request.model_dump(mode="json", exclude={"known_at"}, exclude_defaults=True))
    failed = NewAlert("failed_run", f"The backtest failed. {error}", {"error": error}, portfolio, request.model)
    return SubjectState(portfolio, subject, FIRST_DATE, version, error, lambda before: [failed] if error else [])


def _zone(request: BacktestRequest, light: Mapping[str, Any]) -> _Watch:
    figures = {name: light[name] for name in ("zone", "exceptions", "days", "confidence")}
    zone, count = light["zone"], counted(light["exceptions"], "exception")
    why = f"{count} at {percent(light['confidence'])} in {counted(light['days'], 'day')}"

    def alerts(before: str | None) -> Iterator[NewAlert]:
        if before or zone != "green":
            change = f"has gone from {before} to {zone}" if before else f"is {zone}"
            yield NewAlert("zone_change", f"The zone {change}: {why}.", figures | {"previous": before})

    return _Watch(("zone", light["confidence"], request.regulatory_days), zone, alerts)


def _verdict(request: BacktestRequest, backtest: Mapping[str, Any]) -> _Watch:
    """The state is whether the model is rejected, or a word for one that is only too cautious or in the wrong units."""
    verdict = leading_verdict(backtest)
    reject, p, direction, pnl = verdict["reject"], verdict["p_value"], verdict["direction"], backtest["leading_pnl"]
    state = "units" if verdict["causes"] and not reject else "cautious" if direction == "overstated" else reject
    on = f" on {pnl.replace('_', '-')} P&L" * (len(backtest["verdicts_by_pnl"]) > 1)
    options = request.model_dump(mode="json", exclude=_NOT_IN_VERDICT, exclude_defaults=True)

    def alerts(before: bool | str | None) -> Iterator[NewAlert]:
        previous = None if before is None else before in (True, "cautious")
        if state or before:
            now = ("" if before is None else "now ") if reject else "no longer " if previous else "not "
            how = " as too cautious" * (state == "cautious")
            message = f"The model is {now}rejected{how}{on} (p {'<=' if verdict['upper_bound'] else '='} {p:.2g})."
            details = {"reject": reject, "p_value": p, "previous": previous, "direction": direction, "pnl": pnl}
            yield NewAlert("verdict_change", " ".join([message, *verdict["findings"][: bool(state)]]), details)

    return _Watch(("verdict", backtest["pnl"], options), state, alerts)


def _exceptions(pinned: Pinned, confidence: float, as_of: date) -> _Watch:
    """The state is the exceptions behind the traffic light, and the first of the days that it counts."""
    history, selection = pinned.loaded.history, pinned.order.selection
    first, last = (str(day) for day in history.dates[pinned.prepared.regulatory][[0, -1]])
    entries = entries_of(history, selection.model, history.counted_kinds, confidence, {})
    found = {f"{e.date} {e.pnl} {e.cause}": e for e in entries if first <= str(e.date) <= min(last, str(as_of))}

    def alerts(before: dict[str, Any] | None) -> Iterator[NewAlert]:
        # Days before those that were watched are history that has been filled in.
        since, known = (before["first"], set(before["exceptions"])) if before else (str(as_of), set())
        return (_exception(entry) for key, entry in found.items() if key not in known and str(entry.date) >= since)

    return _Watch(("exceptions", confidence), {"first": first, "exceptions": list(found)}, alerts)


def _exception(entry: ExceptionEntry) -> NewAlert:
    var = f"{percent(entry.confidence)} VaR"
    if entry.cause != "loss":
        lacking = f"{entry.pnl} P&L" if entry.cause == "missing_pnl" else f"{var} for its {entry.pnl} P&L"
        message = f"{entry.date} has no {lacking}, and so counts as an exception."
    elif entry.loss_to_var:
        message = f"The {entry.pnl} loss on {entry.date} was {entry.loss_to_var:,.2f} times the {var}."
    else:
        message = f"The {entry.pnl} loss on {entry.date} exceeded the {var}."
    return NewAlert("exception", message, entry.model_dump(include=_EXCEPTION_FIGURES), date=entry.date)


def _e_processes(series: Series, pinned: Pinned, began: date) -> list[EProcess]:
    """From the model's first day, which may lie before all that the backtest has loaded."""
    earlier = (part.history for part in slices(series, began, pinned.order.selection.first - timedelta(1)))
    parts: Iterable[History] = chain(earlier, [pinned.loaded.history])
    return e_processes(parts, series.pnl)


def _alarm(pnl: str, process: EProcess) -> _Watch:
    measure = f"{percent(process.confidence)} {'VaR' if process.measure == 'var' else 'ES'}"
    message = f"The e-process of the {measure} reached {ALARM:g} on {process.alarm_date}: it understates the risk."
    figures = process.model_dump(include={"measure", "confidence", "value", "maximum"}) | {"pnl": pnl}
    alarm = NewAlert("e_process_alarm", message, figures, date=process.alarm_date)
    raised = [alarm] if process.alarm else []
    return _Watch(("e-process", pnl, process.measure), process.alarm, lambda before: raised)
