"""Reading a pack that may be anybody's: its manifest, and its inputs into a store that is thrown away."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa
from pydantic import ValidationError
from pydantic_core import from_json

from files.hashed_zip import Differs, Reader, shown
from models.errors import Invalid
from models.schemas.packs import FORMAT, FORMAT_VERSION, CountedRow, Manifest, PackedChange, PackedPortfolio
from models.tables.base import now
from models.tables.portfolios import changes, portfolios
from models.validation import printable, refusal
from services.audit.pack import layout
from services.audit.pack.inputs import TABLES, stored
from services.store import Store


def manifest_of(pack: Reader) -> tuple[Manifest, str]:
    """And its SHA-256."""
    try:
        text = pack.whole(layout.MANIFEST)
        stated = from_json(text)
    except Differs as error:
        raise Invalid(f"This is no evidence pack: {error}") from None
    except ValueError:
        stated = None
    if not isinstance(stated, dict) or stated.get("format") != FORMAT:
        raise Invalid(f"This is no evidence pack: its {layout.MANIFEST} is not Tailcheck's.")
    if stated.get("format_version") != FORMAT_VERSION:
        raise Invalid(
            f"The pack has format version {printable(stated.get('format_version'))}, and this Tailcheck reads "
            f"{FORMAT_VERSION}. Install release {printable(stated.get('tailcheck'))} or a later one."
        )
    try:
        return Manifest.model_validate(stated), hashlib.sha256(text).hexdigest()
    except ValidationError as error:
        raise Invalid(f"This is no evidence pack: in {layout.MANIFEST}, {refusal(error.errors())}") from None


@contextmanager
def well_formed(place: str) -> Iterator[None]:
    """What Tailcheck wrote can be read and computed, so whatever cannot has been altered."""
    try:
        yield
    except ValidationError as error:
        raise Differs(f"{shown(place)} is not as Tailcheck writes it. {refusal(error.errors())}") from None
    except sa.exc.IntegrityError:
        raise Differs(f"{shown(place)} repeats an earlier record.") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError) as error:
        raise Differs(f"{shown(place)} is not as Tailcheck writes it: {printable(repr(error), 200)}.") from None


def rows_in(pack: Reader, name: str, kind: type[layout.M]) -> Iterator[tuple[str, bytes, layout.M]]:
    """Each with its place and its line."""
    lines = enumerate(pack.lines(name), 1)
    if kind in layout.HEADERS and next(lines, None) != (1, layout.HEADERS[kind]):
        raise Differs(f"{shown(name)} does not have its header.")
    for number, line in lines:
        with well_formed(place := f"{name}, line {number},"):
            row = layout.row_of(kind, line)
        yield place, line, row


def load(store: Store, pack: Reader, portfolio: PackedPortfolio) -> list[CountedRow]:
    """Store its inputs and its log, which must agree. Returns the inputs that have no table."""
    digests: dict[int, hashlib._Hash] = defaultdict(hashlib.sha256)
    counted, logged, log = [], {}, portfolio.folder + layout.CHANGES
    with store.write() as connection:
        with well_formed(layout.MANIFEST):
            connection.execute(
                portfolios.insert(), {"id": portfolio.id, "version": portfolio.version, "created_at": now()}
            )
        for kind, name in layout.INPUTS.items():
            for place, line, row in rows_in(pack, portfolio.folder + name, kind):
                digests[row.version].update(line)
                if isinstance(row, CountedRow):
                    counted.append(row)
                    continue
                with well_formed(place):
                    connection.execute(TABLES[kind].insert(), stored(connection, portfolio.id, row))
        for place, _, change in rows_in(pack, log, PackedChange):
            if change.portfolio != portfolio.id:
                raise Differs(f"{shown(place)} is of another portfolio than {printable(portfolio.id)}.")
            with well_formed(place):
                connection.execute(changes.insert(), change.model_dump(exclude={"inputs_sha256"}))
            if change.version is not None:
                logged[change.version] = change.inputs_sha256
    if len(logged) != portfolio.version or not all(1 <= version <= portfolio.version for version in logged):
        raise Differs(f"{shown(log)} does not have every version from 1 to {portfolio.version}, and no other.")
    for version in sorted({*logged, *digests}):
        if digests[version].hexdigest() != logged.get(version):
            raise Differs(f"{shown(portfolio.folder)}inputs/ is not what {layout.CHANGES} has for version {version}.")
    return counted
