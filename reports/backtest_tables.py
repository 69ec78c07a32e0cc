"""A backtest's tests, monitoring and provenance, as tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from engine.battery.catalogue import CATALOGUE
from engine.regulation.e_process import ALARM
from engine.wording import counted, listed
from models.schemas.backtests import Backtest, Result
from models.schemas.exceptions import EProcess
from models.tables.base import now
from reports.backtest_data import BacktestData
from reports.blocks import Block, Cell, Column, Signal, Table
from reports.formats import at_level, pnl_name


def name_of_test(test: str) -> str:
    """A stored result may name a test that the catalogue no longer has, or the verdict."""
    return CATALOGUE[test].name if test in CATALOGUE else test.capitalize()


def question_of(test: str) -> str:
    return str(CATALOGUE[test].question) if test in CATALOGUE else "Other tests"


def in_verdict(backtest: Backtest, result: Result) -> bool:
    label = f"{result.test}@{result.confidence}" if result.confidence else result.test
    return backtest.verdict is not None and label in backtest.verdict.tests


_TEST_COLUMNS = [
    Column("Test"),
    Column("Level", "level"),
    Column("Statistic", "number"),
    Column("p-value", "p_value"),
    Column("Method"),
    Column("Asymptotic p", "p_value"),
    Column("Result"),
]


def _test_row(backtest: Backtest, result: Result) -> list[Cell]:
    name = name_of_test(result.test) + " *" * in_verdict(backtest, result) + " \N{DAGGER}" * bool(result.fitted)
    outcome = Signal("fails", "red") if result.reject else "passes"
    figures = [result.confidence, result.statistic, result.p_value, result.p_value_method, result.asymptotic_p_value]
    return [name, *figures, outcome]


def tests_by_question(backtest: Backtest) -> Iterator[Block]:
    """Tests that could not be computed are named under their table, once for each reason."""
    groups = defaultdict(list)
    for result in backtest.results:
        groups[question_of(result.test)].append(result)
    for question, results in groups.items():
        rows = [_test_row(backtest, result) for result in results if result.status == "ok"]
        yield Table(question, _TEST_COLUMNS, rows, "\n".join(_not_computable(results)))


def _not_computable(results: Sequence[Result]) -> Iterator[str]:
    """A test's level is named only if its other levels fared differently."""
    for reason in dict.fromkeys(result.reason for result in results if result.status != "ok"):
        partly = {result.test for result in results if result.reason != reason}
        names = dict.fromkeys(
            at_level(name_of_test(result.test), result.confidence if result.test in partly else None)
            for result in results
            if result.reason == reason
        )
        yield f"Not computable: {listed(list(names), 50)}. {reason}"


def monitoring_table(processes: Sequence[EProcess]) -> Table:
    columns = [
        Column("Measure"),
        Column("State"),
        Column("Days", "count"),
        Column("Latest value", "number"),
        Column("Highest value", "number"),
    ]
    rows: list[list[Cell]] = [
        [
            at_level("VaR" if each.measure == "var" else "ES", each.confidence),
            Signal(f"alarm on {each.alarm_date}", "red") if each.alarm else Signal("no alarm", "green"),
            each.days,
            each.value,
            each.maximum,
        ]
        for each in processes
    ]
    note = (
        f"An e-process gathers evidence that risk is understated, from the model's first day. It raises an alarm at "
        f"{ALARM:g}. A correct model ever gets there with a probability of at most {1 / ALARM:.0%}, however often one "
        "looks."
    )
    return Table("E-processes", columns, rows, note if rows else "The forecasts give no VaR or ES that is monitored.")


def late_waivers(data: BacktestData) -> list[str]:
    """A warning if the waivers shown beside the exceptions are not those in the regulatory counts."""
    history, regulatory = data.prepared.history, data.prepared.regulatory
    assert history.waived is not None
    before = dict(zip(history.dates[regulatory].tolist(), history.waived[regulatory], strict=True))
    changed = {entry.date for entry in data.exceptions if entry.waived != before.get(entry.date, entry.waived)}
    warning = (
        f"Waivers have been granted or withdrawn for {counted(len(changed), 'day')} since this backtest. "
        "Its regulatory figures do not reflect that; those of a new backtest will."
    )
    return [warning] if changed else []


def provenance_rows(data: BacktestData) -> list[tuple[str, Cell]]:
    backtest, history = data.backtest, data.prepared.history
    asked, recorded = backtest.parameters, backtest.provenance
    rows: list[tuple[str, Cell]] = [
        ("Backtest", backtest.id),
        ("Portfolio", backtest.portfolio),
        ("Model", backtest.model),
        ("Tested on", pnl_name(backtest.pnl)),
        ("Horizon in days", f"{history.horizon}, overlapping" if history.overlapping else history.horizon),
        ("Window asked for", asked.window),
        ("Significance", asked.significance),
        ("Tails beyond a grid", asked.tails),
        ("Fitted tails trusted", asked.trust_tails or None),
        ("Replications", recorded.replications),
        # As text, because a spreadsheet keeps only 15 digits of a number.
        ("Seed", str(recorded.seed)),
        ("Engine version", recorded.engine_version),
        ("Data version", recorded.data_version),
        ("Data as known at", asked.known_at),
        ("SHA-256 of the inputs", recorded.input_sha256),
        ("Run by", backtest.author),
        ("Run at", backtest.created_at),
        ("Sweep", backtest.sweep),
        ("Reported at", now()),
    ]
    return [(name, value) for name, value in rows if value is not None]
