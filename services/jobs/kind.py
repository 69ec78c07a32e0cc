"""What a kind of job is: three plain functions, and what they are given."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

import numpy as np
import sqlalchemy as sa
from pydantic import BaseModel

from engine.arrays import stream
from models.tables.jobs import chunks, jobs
from services.access.actor import Actor
from services.jobs.payload import Payload, unpack
from services.store import Store

R = TypeVar("R", bound=BaseModel)

Lane = Literal["short", "long"]
# Tells one chunk what to do. It holds JSON values only.
Spec = dict[str, Any]


@dataclass(frozen=True)
class Plan:
    # A stage starts when the one before it has ended; the merge follows the last. A chunk should take a few seconds
    # at most, because short work and cancelling wait for its end.
    stages: Sequence[Sequence[Spec]]
    # Data read from the store now, so that later changes cannot reach a running job.
    inputs: Payload = field(default_factory=dict)
    # Recorded in place of the request: with its defaults resolved, or its bulk moved to `inputs`.
    request: BaseModel | None = None
    portfolios: Sequence[str] = ()
    lane: Lane = "long"
    # Whether a finished job with the same parameters and inputs will do. Not so for one that stores things.
    reusable: bool = True


class Deferred(Exception):
    """Raised by a chunk that needs another job's work. It runs again, from its start, when that job has ended."""

    def __init__(self, job: str) -> None:
        self.job = job


@dataclass
class Chunk(Generic[R]):
    """What `run` and `merge` are given."""

    store: Store
    job: str
    author: str
    request: R
    number: int
    spec: Spec
    writes: list[Callable[[sa.Connection], object]] = field(default_factory=list)

    @cached_property
    def inputs(self) -> Payload:
        with self.store.read() as connection:
            return unpack(connection.execute(sa.select(jobs.c.inputs).where(jobs.c.id == self.job)).scalar_one())

    def rng(self, seed: int) -> np.random.Generator:
        """This chunk's own stream, the same on any worker and at any attempt."""
        return stream(seed, self.number)

    def results(self, **wanted: Any) -> Iterator[tuple[Spec, Payload]]:
        """Earlier stages' chunks whose spec has these values, in order, loaded one at a time."""
        mine = chunks.c.job == self.job
        stage = sa.select(chunks.c.stage).where(mine, chunks.c.number == self.number).scalar_subquery()
        earlier = sa.select(chunks.c.number, chunks.c.spec).where(mine, chunks.c.stage < stage)
        with self.store.read() as connection:
            for number, spec in connection.execute(earlier.order_by(chunks.c.number)).all():
                if wanted.items() <= spec.items():
                    result = sa.select(chunks.c.result).where(mine, chunks.c.number == number)
                    yield spec, unpack(connection.execute(result).scalar_one())

    def on_commit(self, write: Callable[[sa.Connection], object]) -> None:
        """Store something in the transaction that marks this chunk done, and so exactly once."""
        self.writes.append(write)


@dataclass(frozen=True)
class JobKind(Generic[R]):
    name: str
    summary: str
    request: type[R]
    result: type[BaseModel]
    # Runs within the request, so it must be quick. It refuses what cannot be done, before anything is stored.
    split: Callable[[Store, Actor, R], Plan]
    # A TailcheckError from these two fails the job at once, with its message. Any other error is tried again.
    run: Callable[[Chunk[R]], Payload]
    merge: Callable[[Chunk[R]], BaseModel]


# What a worker is handed: the kinds that it can run, by name.
Kinds = Mapping[str, JobKind[Any]]
