"""The evidence pack, put together: the record, with the reports and the words that an auditor reads."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import IO

from engine.wording import counted, percent
from files.hashed_zip import Writer
from models.schemas.packs import PackedPortfolio, PackQuery
from models.schemas.proposals import Proposal, ProposalQuery
from reports.backtest_report import backtest_report
from services.access.actor import Actor
from services.audit.pack import layout
from services.audit.pack.choosing import Choice, choose
from services.audit.pack.writing import write_manifest, write_portfolios
from services.proposals.reading import get_proposal, list_proposals
from services.store import Store

_README = Path(__file__).parent / "templates" / "evidence_pack.txt"
_UNDECIDED = {"state": "pending", "decided_by": None, "decided_at": None, "comment": None}
_REPORTED = {"monthly": "the last backtest of each month and model", "all": "every backtest", "none": "no backtest"}


def write_pack(store: Store, actor: Actor, query: PackQuery, file: IO[bytes]) -> str:
    """Returns the SHA-256 of its manifest."""
    choice = choose(store, actor, query)
    with closing(Writer(file, choice.known_at)) as pack:
        written = write_portfolios(store, actor, choice, pack, partial(backtest_report, store, actor))
        pack.add(layout.PROPOSALS, map(layout.line_of, _proposals(store, actor, choice)))
        pack.add(layout.README, [_readme(choice, written).encode()])
        return write_manifest(store, actor, choice, pack, written)


def _proposals(store: Store, actor: Actor, choice: Choice) -> Iterator[Proposal]:
    """As they stood at the instant, oldest first."""
    found = set()
    for chosen in choice.portfolios:
        query = ProposalQuery(portfolio=chosen.portfolio, limit=1_000)
        while True:
            page = list_proposals(store, actor, query)
            found |= {(each.created_at, each.id) for each in page.items if each.created_at <= choice.known_at}
            if page.next is None:
                break
            query.cursor = page.next
    for _, id in sorted(found):
        proposal = get_proposal(store, actor, id)
        later = proposal.decided_at and proposal.decided_at > choice.known_at
        yield proposal.model_copy(update=_UNDECIDED) if later else proposal


def _readme(choice: Choice, written: list[PackedPortfolio]) -> str:
    query = choice.query
    lines = []
    for chosen, each in zip(choice.portfolios, written, strict=True):
        lines.append(f"  {each.folder}  {each.id}: {counted(len(chosen.backtests), 'backtest')} in the period")
        if each.unreadable:
            lines.append(f"    NO EXCEPTIONS ARE LISTED. {each.unreadable}")
    return _README.read_text(encoding="utf-8").format(
        first=query.first or "the first day",
        last=query.last or "the last day",
        known_at=f"{choice.known_at:%Y-%m-%d %H:%M:%S} UTC",
        confidence=percent(query.confidence),
        reported=_REPORTED[query.reports],
        portfolios="\n".join(lines),
    )
