"""The sweep job."""

from datetime import UTC, datetime

import numpy as np
import pytest
import sqlalchemy as sa
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import Forbidden, Invalid
from models.schemas.backtests import BacktestRequest
from models.schemas.portfolios import PortfolioSettings
from models.schemas.sweeps import SweepRequest
from models.tables.backtests import backtests
from models.tables.jobs import chunks
from models.validation import validated
from services.access.actor import LOCAL, Actor
from services.audit.verifying import verify
from services.backtests.reading import get_backtest
from services.backtests.running import start_backtest
from services.jobs import leases
from services.jobs.kind import Chunk
from services.jobs.payload import pack
from services.jobs.status import get_job
from services.nightly.sweeps import backtesting, planning
from services.nightly.sweeps.discoveries import q_values
from services.settings.editing import set_portfolio
from tests.support.nights import BREACH, QUICK, Feed, calm, counts, day, result_of, send, start_sweep, sweep


def stored(store):
    with store.read() as connection:
        chosen = sa.select(backtests.c.portfolio, backtests.c.as_of).where(backtests.c.sweep.is_not(None))
        return sorted(map(tuple, connection.execute(chosen)))


def by_portfolio(result, field):
    return {row["portfolio"]: row[field] for row in result["portfolios"]}


def scaled(factor):
    return [factor * x for x in calm()]


def test_a_swept_backtest_equals_one_asked_for_alone_and_verifies(any_store):
    send(any_store, "rates", scaled(1.4))
    job = start_sweep(any_store, tests=None)
    (row,) = result_of(any_store, job)["portfolios"]
    swept = get_backtest(any_store, LOCAL, row["backtest"])
    request = BacktestRequest.model_validate(QUICK | {"tests": None})
    alone = get_backtest(any_store, LOCAL, start_backtest(any_store, LOCAL, "rates", request))

    own = {"id", "created_at", "sweep"}
    assert swept.model_dump(exclude=own) == alone.model_dump(exclude=own)
    assert (swept.sweep, row["p_value"], row["as_of"]) == (job, alone.verdict.p_value, str(day(59)))
    assert verify(any_store, LOCAL, swept.id).reproduced


def test_portfolios_are_chosen_by_id_or_tag_within_the_limit(any_store):
    for portfolio, tags in {"a": ["emea"], "b": ["emea", "fx"], "c": ["fx"], "d": []}.items():
        send(any_store, portfolio, calm())
        set_portfolio(any_store, LOCAL, portfolio, PortfolioSettings(tags=tags), merge=False)
    desk = Actor("desk", "writer", frozenset("bd"))

    def covered(actor=LOCAL, **choice):
        return "".join(by_portfolio(sweep(any_store, actor, **choice), "status"))

    assert covered() == "abcd"
    assert covered(portfolios=["d", "a"]) == "ad"
    assert covered(tags=["emea", "fx"]) == "abc"
    assert covered(portfolios=["d", "b"], tags=["fx"]) == "bcd"
    assert (covered(desk), covered(desk, tags=["fx"])) == ("bd", "b")
    with pytest.raises(Forbidden):
        covered(desk, portfolios=["a"])
    with pytest.raises(Invalid, match="no portfolio with the tag apac"):
        covered(tags=["apac"])


def test_a_failure_stops_no_other_portfolio(store, monkeypatch):
    for portfolio in ("broken", "good"):
        send(store, portfolio, calm())
    send(store, "no-pnl", [None] * 60)
    compute = backtesting.compute
    monkeypatch.setattr(
        backtesting,
        "compute",
        lambda pinned, *rest: 1 / 0 if pinned.order.selection.portfolio == "broken" else compute(pinned, *rest),
    )
    result = sweep(store, portfolios=["absent", "broken", "good", "no-pnl"])

    errors = by_portfolio(result, "error")
    assert (counts(result), stored(store)) == ((1, 3, 0), [("good", day(59))])
    assert errors["absent"] == "There is no portfolio absent."
    assert "ZeroDivisionError" in errors["broken"]
    assert "no date with both actual P&L and a forecast" in errors["no-pnl"]


def test_stale_means_that_nothing_the_backtest_reads_is_new(any_store):
    def status(**fields):
        return by_portfolio(sweep(any_store, **fields), "status")["rates"]

    send(any_store, "rates", calm())
    result_of(any_store, start_backtest(any_store, LOCAL, "rates", BacktestRequest.model_validate(QUICK)))
    assert [status(), status(), status(as_of=day(59)), status(model="default")] == ["succeeded", *["stale"] * 3]
    assert [status(significance=0.1), status()] == ["succeeded", "stale"]

    # Neither tomorrow's forecast nor another model is new to this backtest.
    send(any_store, "rates", [None], 60)
    send(any_store, "rates", calm(), model="challenger")
    assert status() == "stale"
    send(any_store, "rates", [0.5], 60)
    assert [status(), status()] == ["succeeded", "stale"]

    send(any_store, "rates", [0.7], 60, restate=True)
    assert status() == "succeeded"
    send(any_store, "rates", [0.9], 60, restate=True)
    send(any_store, "rates", [0.7], 60, restate=True)
    (row,) = sweep(any_store)["portfolios"]
    assert row["status"] == "succeeded"
    assert not get_backtest(any_store, LOCAL, row["backtest"]).superseded
    assert len(stored(any_store)) == 5


def test_data_that_comes_after_a_sweep_is_accepted_does_not_reach_it(store):
    send(store, "rates", calm())
    before = datetime.now(UTC)
    job = start_sweep(store)
    send(store, "rates", [BREACH] * 20, 50, restate=True)
    send(store, "late", calm())

    (row,) = result_of(store, job)["portfolios"]
    assert (row["as_of"], row["zone"]) == (str(day(59)), "green")
    assert by_portfolio(sweep(store, known_at=before), "backtest") == {"rates": row["backtest"]}


def test_a_chunk_that_runs_twice_stores_once(any_store):
    send(any_store, "other", calm())
    sweep(any_store)
    send(any_store, "rates", [*calm(59), BREACH])
    job = start_sweep(any_store, portfolios=["rates"])

    # A worker computes the chunk, stalls past its lease, and commits after another has taken over.
    lease = leases.claim(any_store, "long")
    request = SweepRequest.model_validate(get_job(any_store, LOCAL, job).parameters)
    chunk = Chunk(any_store, job, "local", request, lease.number, lease.spec)
    payload = pack(backtesting.run_chunk(chunk))
    with any_store.write() as connection:
        connection.execute(chunks.update().where(lease.held).values(free_at=0))
    result = result_of(any_store, job)
    leases.finish(any_store, lease, payload, chunk.writes)

    assert counts(result) == (1, 0, 0)
    assert stored(any_store) == [("other", day(59)), ("rates", day(59))]
    assert len(Feed(any_store).news("exception")) == 1


@pytest.mark.parametrize("chunk_work", [3.0, 50.0])
def test_a_range_fills_in_each_complete_date_once(any_store, monkeypatch, chunk_work):
    monkeypatch.setattr(planning, "_CHUNK_WORK", chunk_work)
    send(any_store, "gap", calm(64))
    send(any_store, "gap", [0.1, 0.2, None], 70)
    send(any_store, "old", calm())
    sweep(any_store, portfolios=["gap"], as_of=day(62))

    result = sweep(any_store, **{"from": day(61)})
    assert (counts(result), result["backtests"]) == ((1, 1, 0), 4)
    assert stored(any_store) == [("gap", day(i)) for i in (61, 62, 63, 70, 71)]
    assert by_portfolio(result, "as_of") == {"gap": str(day(71)), "old": None}
    assert f"no date from {day(61)}" in by_portfolio(result, "error")["old"]

    again = sweep(any_store, portfolios=["gap"], **{"from": day(62), "to": day(69)})
    assert (counts(again), by_portfolio(again, "as_of")) == ((0, 0, 1), {"gap": str(day(63))})


def test_data_that_ends_before_the_date_asked_for_is_stale_even_in_a_first_sweep(store):
    # Days 58 to 61 are a Friday to a Monday.
    send(store, "friday", calm(59))
    send(store, "monday", calm(62))
    assert by_portfolio(sweep(store, as_of=day(60)), "status") == {"friday": "succeeded", "monday": "succeeded"}
    result = sweep(store, as_of=day(61), significance=0.1)
    assert (by_portfolio(result, "status"), result["backtests"]) == ({"friday": "stale", "monday": "succeeded"}, 2)


def test_long_histories_and_ranges_get_more_chunks(store):
    for portfolio in "abcd":
        send(store, portfolio, [0.0])
        send(store, portfolio, [0.0], 20_000)

    def sizes(**fields):
        (stage,) = planning.plan_sweep(store, LOCAL, SweepRequest.model_validate(fields)).stages
        return [len(spec["pieces"]) for spec in stage]

    assert sizes() == [3, 1]
    assert sizes(window="all") == [1, 1, 1, 1]
    assert len(sizes(**{"from": day(0), "to": day(999)})) >= 4 * 1000 / 50
    store.settings.max_sweep_days = 3_999
    with pytest.raises(Invalid, match="4,000 calendar days"):
        sizes(**{"from": day(0), "to": day(999)})


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"to": "2020-01-01"}, "needs from"),
        ({"from": "2020-01-02", "to": "2020-01-01"}, "is after to"),
        ({"from": "2020-01-01", "as_of": "2020-01-01"}, "not both"),
        ({"portfolios": []}, "portfolios: .*at least 1"),
        ({"tests": ["kupeic"]}, "kupeic"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(store, fields, cause):
    with pytest.raises(Invalid, match=cause):
        planning.plan_sweep(store, LOCAL, validated(SweepRequest, fields))


def test_benjamini_and_hochbergs_example():
    # Benjamini and Hochberg (1995), section 4: at 5% their procedure rejects the four smallest of these.
    p = [
        0.0001,
        0.0004,
        0.0019,
        0.0095,
        0.0201,
        0.0278,
        0.0298,
        0.0344,
        0.0459,
        0.324,
        0.4262,
        0.5719,
        0.6528,
        0.759,
        1,
    ]
    assert (q_values(np.array(p)) <= 0.05).tolist() == [True] * 4 + [False] * 11


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.floats(1e-6, 1), max_size=30))
def test_q_values_give_the_step_up_rule(p):
    rate = 0.1234567
    passing = [x for rank, x in enumerate(sorted(p), 1) if x <= rate * rank / len(p)]
    assert (q_values(np.array(p)) <= rate).tolist() == [x <= max(passing, default=0) for x in p]


def test_a_marginal_rejection_does_not_survive_and_stale_verdicts_still_count(store):
    for number in range(8):
        send(store, f"calm-{number}", calm())
    send(store, "marginal", scaled(1.4))
    send(store, "wrong", scaled(3.0))
    first, second = sweep(store), sweep(store)

    p, q = by_portfolio(first, "p_value"), by_portfolio(first, "q_value")
    assert 0.05 * 2 / 10 < p["marginal"] <= 0.05
    assert q["marginal"] == pytest.approx(p["marginal"] * 10 / 2)
    assert (first["rejected_alone"], first["rejected"], first["warnings"]) == (2, ["wrong"], [])
    assert (counts(second), second["rejected"], by_portfolio(second, "q_value")) == ((0, 0, 10), ["wrong"], q)


def test_a_discovery_that_the_floor_hides_is_named_and_the_advice_finds_it(store):
    for number in range(9):
        send(store, f"calm-{number}", calm())
    # Far too cautious, which in 60 days no exact test can show.
    send(store, "cautious", scaled(0.5))
    result = sweep(store, replications=400)
    (warning,) = result["warnings"]
    assert (result["rejected_alone"], result["rejected"]) == (1, [])
    assert "(cautious)" in warning

    advised = int(warning.partition("Raise replications to ")[2].split()[0].replace(",", ""))
    result = sweep(store, replications=advised)
    assert (result["rejected"], result["warnings"]) == (["cautious"], [])
