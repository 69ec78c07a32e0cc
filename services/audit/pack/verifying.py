"""Checking a pack's hashes, and recomputing its backtests and exceptions from its own inputs."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from engine.releases.rules import rules_of
from engine.simulation.null_table import NullTable, TableKey
from files.hashed_zip import Differs, Reader, shown
from models.errors import Invalid
from models.schemas.backtests import Difference
from models.schemas.exceptions import ListedException
from models.schemas.packs import CountedRow, Manifest, PackedBacktest, PackedPortfolio
from models.validation import printable
from services.audit.pack import layout
from services.audit.pack.exceptions import exceptions_of
from services.audit.pack.reading import load, manifest_of, rows_in, well_formed
from services.audit.verifying import differences_between, recomputed
from services.backtests.inputs import Order, check_request
from services.backtests.null_tables import tables_now
from services.jobs.queue import check_size
from services.store import Store


@dataclass
class Verified:
    manifest: Manifest
    sha256: str
    backtests: int = 0
    # Those that stand, and those that a change took away.
    exceptions: int = 0
    removed: int = 0


def verify_pack(scratch: Store, pack: Reader, sha256: str | None = None) -> Verified:
    """`scratch` is an empty store. Raises Differs at the first difference, and Invalid for what is no pack."""
    manifest, digest = manifest_of(pack)
    if sha256 not in (None, digest):
        raise Differs(f"{layout.MANIFEST} has the SHA-256 {digest}, which is not the one given.")
    pack.check(manifest.files | {layout.MANIFEST: digest})
    _check_layout(manifest)
    found = Verified(manifest, digest)
    index = hashlib.sha256(layout.csv_header(layout.BACKTEST_COLUMNS))
    register = hashlib.sha256(layout.csv_header(layout.EXCEPTION_COLUMNS))
    for portfolio in manifest.portfolios:
        counted = load(scratch, pack, portfolio)
        for name in sorted(name for name in manifest.files if name.startswith(portfolio.folder + layout.BACKTESTS)):
            with well_formed(name):
                packed = PackedBacktest.model_validate_json(pack.whole(name))
                _check_backtest(scratch, portfolio, name, packed)
                index.update(layout.backtest_line(name, packed))
            found.backtests += 1
        with well_formed(portfolio.folder):
            entries = list(_checked_exceptions(scratch, pack, manifest, portfolio, counted))
            register.update(layout.exception_lines(portfolio, entries))
        found.exceptions += sum(not entry.removed for entry in entries)
        found.removed += sum(bool(entry.removed) for entry in entries)
    for name, expected in ((layout.BACKTESTS_CSV, index), (layout.EXCEPTIONS_CSV, register)):
        if manifest.files[name] != expected.hexdigest():
            raise Differs(f"{name} does not list what the portfolios' folders hold.")
    return found


def _check_layout(manifest: Manifest) -> None:
    """A file that nothing here would look at must not pass for verified."""
    folders = [each.folder for each in manifest.portfolios]
    if folders != [layout.folder_of(number, each.id) for number, each in enumerate(manifest.portfolios, 1)]:
        raise Differs(f"The folders in {layout.MANIFEST} are not those of its portfolios.")
    own = (*layout.INPUTS.values(), layout.CHANGES, layout.EXCEPTIONS)
    needed = {layout.README, layout.PROPOSALS, layout.BACKTESTS_CSV, layout.EXCEPTIONS_CSV}
    needed |= {folder + name for folder in folders for name in own}
    if missing := needed - manifest.files.keys():
        raise Differs(f"{min(missing)} is missing.")
    within = tuple(folder + layout.BACKTESTS for folder in folders)
    backtests = {name for name in manifest.files if name.startswith(within)}
    reports = {name.replace(layout.BACKTESTS, layout.REPORTS).removesuffix("json") + "html" for name in backtests}
    if extra := manifest.files.keys() - needed - backtests - reports:
        raise Differs(f"{shown(min(extra))} is no part of a pack.")


def _check_backtest(scratch: Store, portfolio: PackedPortfolio, name: str, packed: PackedBacktest) -> None:
    recorded, read = packed.backtest, packed.selection
    request, provenance = recorded.parameters, recorded.provenance
    # What it says of itself, which recomputing takes on trust.
    said_twice = {
        "name": (name, f"{portfolio.folder}{layout.BACKTESTS}{layout.stem_of(recorded.as_of, recorded.id)}.json"),
        "portfolio": (recorded.portfolio, read.portfolio, portfolio.id),
        "model": (recorded.model, read.model),
        "pnl": (recorded.pnl, read.pnl),
        "as_of": (recorded.as_of, read.last),
        "data_version": (provenance.data_version, read.version, min(read.version, portfolio.version)),
        "seed": (provenance.seed, request.seed),
        "replications": (provenance.replications, request.replications),
        "input_sha256": (provenance.input_sha256, packed.summary["input_sha256"]),
        "leading_pnl": (recorded.leading_pnl, packed.summary["leading_pnl"]),
    }
    for field, values in said_twice.items():
        if len(set(values)) > 1:
            raise Differs(f"{shown(name)} contradicts itself or the manifest in its {field}.")
    order = Order(
        request=request, selection=read, start=recorded.start, n=recorded.n, input_sha256=provenance.input_sha256
    )
    try:
        check_request(scratch.settings, request)
        intact, differences = recomputed(scratch, recorded, order, packed.summary, _tables)
    except Invalid as error:
        raise Invalid(f"{shown(name)} cannot be recomputed here. {error}") from None
    if not intact:
        raise Differs(f"{shown(name)}: the inputs in the pack are not those that this backtest read.")
    if differences:
        engine = provenance.engine_version
        unknown = f" This release does not know engine {printable(engine)}: verify it with a later one."
        raise Differs(_told(name, differences[0]) + unknown * (rules_of(engine).version != engine))


def _tables(scratch: Store, keys: Iterable[TableKey]) -> dict[TableKey, NullTable]:
    wanted = set(keys)
    for key in wanted:
        check_size(scratch, (key.n + key.overlap) * key.replications)
    return tables_now(scratch, wanted)


def _checked_exceptions(
    scratch: Store, pack: Reader, manifest: Manifest, portfolio: PackedPortfolio, counted: list[CountedRow]
) -> Iterator[ListedException]:
    name = portfolio.folder + layout.EXCEPTIONS
    again, why = exceptions_of(scratch, portfolio.id, portfolio.version, counted, manifest.choice, manifest.known_at)
    if bool(why) != bool(portfolio.unreadable):
        told = f"cannot be told from the inputs. {printable(why, 300)}" if why else "can be told, but are left out."
        raise Differs(f"{name}: the exceptions {told}")
    for listed, entry in zip_longest(rows_in(pack, name, ListedException), again):
        if listed is None or (entry and (entry.date, entry.pnl) < (listed[2].date, listed[2].pnl)):
            raise Differs(f"{name} lacks the exception of {entry.date} in {entry.pnl} P&L.")
        place, _, recorded = listed
        if entry is None:
            raise Differs(f"{place} has an exception on {recorded.date} that the inputs do not give.")
        # A field that a later release adds is not in the pack, and is no difference.
        before, after = recorded.model_dump(mode="json", exclude_unset=True), entry.model_dump(mode="json")
        if difference := next(differences_between("", before, after), None):
            raise Differs(_told(place.rstrip(","), difference))
        yield recorded


def _told(place: str, found: Difference) -> str:
    recorded, again = printable(found.recorded, 100), printable(found.recomputed, 100)
    return f"{shown(place)}: {printable(found.path)} is recorded as {recorded}, and recomputed as {again}."
