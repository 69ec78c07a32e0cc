"""The head of the seals, and checking the store against them. Memory does not grow with the store."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import sqlalchemy as sa

from engine.wording import counted
from models.sealing import BATCH, SUBJECTS, Parts, Sealer, digest_of, unparsed
from models.tables.portfolios import changes, portfolio_tags, portfolios, settings
from models.tables.seals import seals
from models.validation import printable
from services.portfolios.settings import OWN
from services.store import Store
from services.store.record import sealer
from services.store.settling import settled

Row = sa.Row[*tuple[Any, ...]]

_EMPTY = hashlib.sha256(b"").hexdigest()
_REPEATED = ("version", "archived", "four_eyes")
# What tells a row from others, for a person.
_TELLING = {"changes": ("action", "portfolio", "version", "author"), "backtests": ("portfolio", "model", "as_of")}


@dataclass
class Finding:
    # The head that the store has now, and the number of seals under it.
    head: str = _EMPTY
    seals: int = 0
    # How many seals the head that was asked about has under it, if it was found.
    then: int | None = None
    # The first one.
    difference: str | None = None

    def add(self, seal: Row) -> None:
        self.head = hashlib.sha256(f"{self.head} {seal.id} {seal.digest}".encode()).hexdigest()
        self.seals += 1


def _batches(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> Iterator[Sequence[Row]]:
    part = first = query.where(settled(connection, seals.c.id)).order_by(seals.c.id).limit(BATCH)
    while rows := connection.execute(part).all():
        yield rows
        part = first.where(seals.c.id > rows[-1].id)


def head(store: Store) -> str:
    """One digest that stands for every seal so far."""
    found = Finding()
    with store.read() as connection:
        for seal in chain.from_iterable(_batches(connection, sa.select(seals.c.id, seals.c.digest))):
            found.add(seal)
    return found.head


def verify_store(store: Store, kept: str | None) -> Finding:
    """Whether every row is as it was sealed, and the head `kept` is still on the way to today's."""
    found, earlier = Finding(then=0 if kept == _EMPTY else None), seals.alias()
    linked = sa.exists().where(earlier.c.digest == seals.c.previous) | (seals.c.previous == "")
    with store.read() as connection:
        hashing = sealer(connection.dialect.name)
        for batch in _batches(connection, sa.select(seals, linked.label("linked"))):
            if difference := next(_broken(connection, hashing, batch), None):
                return Finding(difference=difference)
            for seal in batch:
                found.add(seal)
                found.then = found.seals if found.head == kept else found.then
        found.difference = next(chain(_unsealed(connection, hashing), _misdescribed(connection)), None)
    if kept and found.then is None and not found.difference:
        found.difference = (
            f"The store never had this head, by its {counted(found.seals, 'seal')}. Its last records were removed, "
            "as by restoring an older backup; or records were sealed anew; or the head is mistyped or another store's."
        )
    return found


def _broken(connection: sa.Connection, hashing: Sealer, batch: Sequence[Row]) -> Iterator[str]:
    keys = defaultdict(list)
    genuine = {seal.id for seal in batch if digest_of(seal.previous, seal.subject, seal.key, seal.parts) == seal.digest}
    for seal in batch:
        if seal.id in genuine and seal.subject in SUBJECTS:
            keys[seal.subject].append(_typed(hashing, seal))
    stored = {subject: hashing.parts(connection, subject, some) for subject, some in keys.items()}
    for seal in batch:
        if seal.id not in genuine or seal.subject not in SUBJECTS:
            yield f"Seal {seal.id}, of {printable(seal.subject)} {printable(seal.key)}, has been altered."
        elif not seal.linked:
            yield f"What was recorded just before {_named(connection, hashing, seal)} is gone, with its seal."
        elif (now := stored[seal.subject].get(seal.key, {})) != (sealed := json.loads(seal.parts)):
            yield f"{_how(seal.subject, sealed, now)} {_named(connection, hashing, seal)}."


def _typed(hashing: Sealer, seal: Row) -> Any:
    column = hashing.tables[seal.subject].c[SUBJECTS[seal.subject].key]
    return int(seal.key) if isinstance(column.type, sa.Integer) else seal.key


def _how(subject: str, sealed: Parts, now: Parts) -> str:
    if subject not in now:
        return "A row has been removed:"
    table = next(name for name in (*sealed, *now) if sealed.get(name) != now.get(name))
    if table == subject:
        return "A row has been altered:"
    before, after = (parts.get(table, [0])[0] for parts in (sealed, now))
    if before == after:
        return f"A value in the table {table} has been altered, among the {counted(before, 'row')} of"
    return f"The table {table} has {counted(after, 'row')} where {before:,} were sealed, for"


def _named(connection: sa.Connection, hashing: Sealer, seal: Row) -> str:
    table, key = hashing.tables[seal.subject], SUBJECTS[seal.subject].key
    name = f"{seal.subject} with {key} {printable(seal.key)}"
    telling = [sa.cast(table.c[column], sa.Text).label(column) for column in _TELLING.get(seal.subject, ())]
    row = telling and connection.execute(sa.select(*telling).where(table.c[key] == _typed(hashing, seal))).first()
    return f"{name} ({_listed(row)})" if row else name


def _listed(row: Row) -> str:
    return ", ".join(f"{name} {printable(value)}" for name, value in row._asdict().items() if value is not None)


def _unsealed(connection: sa.Connection, hashing: Sealer) -> Iterator[str]:
    for name, subject in SUBJECTS.items():
        owner = hashing.tables[name]
        sealed = sa.exists().where(seals.c.subject == name, seals.c.key == sa.cast(owner.c[subject.key], sa.Text))
        owned = ((part, sa.exists().select_from(owner).where(on)) for part, on in hashing.belonging(name))
        for table, covered in ((owner, sealed), *owned):
            key = (sa.cast(column, sa.Text).label(column.name) for column in table.primary_key)
            if row := connection.execute(sa.select(*key).where(~covered).limit(1)).first():
                yield f"The table {table.name} has a row that no seal covers: {_listed(row)}."


def _misdescribed(connection: sa.Connection) -> Iterator[str]:
    """`portfolios` and its tags are rewritten in use, so they are held to the sealed rows that they repeat."""
    mine = changes.c.portfolio == portfolios.c.id
    logged = sa.select(sa.func.coalesce(sa.func.max(changes.c.version), 0)).where(mine).scalar_subquery()
    own = sa.select(settings.c.content).where(settings.c.portfolio == portfolios.c.id, settings.c.model == OWN)
    content = own.order_by(settings.c.version.desc()).limit(1).scalar_subquery()
    tags = sa.select().select_from(portfolio_tags).where(portfolio_tags.c.portfolio == portfolios.c.id)
    worked_out = {
        "logged": logged,
        "content": content,
        "tags": tags.add_columns(sa.func.aggregate_strings(portfolio_tags.c.tag, "\n")).scalar_subquery(),
        "tag_count": tags.add_columns(sa.func.count()).scalar_subquery(),
    }
    stored = {name: unparsed(portfolios.c[name], connection.dialect.name) for name in _REPEATED}
    query = sa.select(portfolios.c.id, *(column.label(name) for name, column in (stored | worked_out).items()))
    for row in connection.execute(query.execution_options(yield_per=BATCH)):
        stated = row.content or {}
        named = sorted(stated.get("tags", ()))
        agree = {
            "version": row.version == row.logged,
            "archived": row.archived == stated.get("archived", False),
            "four_eyes": row.four_eyes == stated.get("four_eyes", False),
            "tags": (sorted(row.tags.split("\n") if row.tags else ()), row.tag_count) == (named, len(named)),
        }
        for name in (name for name, agrees in agree.items() if not agrees):
            yield f"Portfolio {printable(row.id)} differs from its log of changes in its {name}."
    absent = ~sa.exists().where(portfolios.c.id == changes.c.portfolio) & changes.c.portfolio.is_not(None)
    if gone := connection.scalar(sa.select(changes.c.portfolio).where(absent).limit(1)):
        yield f"Portfolio {printable(gone)} has been removed from the table portfolios."
