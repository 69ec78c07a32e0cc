"""The meaning of each column of a header, once the options and the other columns have had their say."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from files.cells import name_list, option
from files.headers import IGNORE, PARAMETERS, PNL_KINDS, Meaning, folded, meaning_of
from models.errors import Invalid, TailcheckError
from models.schemas.common import Fault
from models.schemas.files import FileOptions
from models.validation import printable

# The kinds of column that give a file something to store.
CONTENT = {*PNL_KINDS, "var", "es", "pit", "quantiles", "scenarios", "value", "quantile", "family"}

Meanings = dict[int, Meaning]


def mapping(options: FileOptions) -> dict[str, Meaning]:
    """The `column` option, by folded header."""
    mapped = {}
    for entry in options.column:
        header, _, name = entry.rpartition("=")
        meaning = Meaning(IGNORE) if folded(name) == IGNORE else meaning_of(name)
        if meaning is None:
            raise Invalid(
                f"column: {printable(name)} is no meaning. Write HEADER=MEANING, with one such as date, pnl, "
                "hypothetical_pnl, risk_theoretical_pnl, var_99, es_975, pit, q0.01, portfolio, model or ignore."
            )
        mapped[folded(header)] = Meaning(meaning.kind, meaning.level)
    return mapped


def first_reading(headers: Sequence[str], mapped: dict[str, Meaning]) -> Meanings:
    """Each header by itself. The mapping names a column by its header or, as #3, by its place."""
    found = (mapped.get(f"#{i}") or mapped.get(folded(h)) or meaning_of(h) for i, h in enumerate(headers, 1))
    return {i: meaning for i, meaning in enumerate(found) if meaning}


def _merely_count(labels: list[str]) -> bool:
    """Q1 to Q4 are quarters, and q1 to q20 or q001 to q100 may be any grid. q01, q05 and q975 are probabilities."""
    numbers = sorted(map(int, labels))
    from_one = numbers == list(range(1, len(numbers) + 1)) and len(numbers) not in (1, 99)
    return from_one or set(labels) <= set("1234") or any(len(each) > 2 and each[-1] not in "59" for each in labels)


class Header:
    """Narrows `meanings` to the columns that are used, and refuses what could be read in two ways."""

    def __init__(
        self, headers: Sequence[str], line: int, meanings: Meanings, options: FileOptions, mapped: dict[str, Meaning]
    ) -> None:
        self._headers, self._line, self._options, self._mapped = headers, line, options, mapped
        self.meanings = {i: meaning for i, meaning in meanings.items() if meaning.kind != IGNORE}
        self._settle_long_form()
        self._settle_levels()
        self._settle_grid()
        if not self._of("family") and not options.family:
            self._drop(*PARAMETERS)
        self._settle_rivals()

    def _of(self, *kinds: str) -> Meanings:
        return {i: meaning for i, meaning in self.meanings.items() if meaning.kind in kinds}

    def _drop(self, *kinds: str) -> None:
        self.meanings = {i: meaning for i, meaning in self.meanings.items() if meaning.kind not in kinds}

    def _refusal(self, i: int, message: str) -> TailcheckError:
        return Invalid.of([Fault(row=self._line, field=printable(self._headers[i]), message=message)])

    def _map(self, i: int, name: str) -> str:
        header = self._headers[i]
        return option("column", f"{header if header and self._headers.count(header) == 1 else f'#{i + 1}'}={name}")

    def _settle_long_form(self) -> None:
        """`quantile` is the value beside a probability, and the probability beside a value."""
        for i in self._of("quantile"):
            self.meanings[i] = Meaning("probability" if self._of("value") else "value", loose=True)
        if not self._of("value") or not self._of("probability", "scenario"):
            self._drop("value", "probability", "scenario")
        elif self._of("probability"):
            self._drop("scenario", "quantiles")
        else:
            self._drop("scenarios")

    def _settle_levels(self) -> None:
        by_row = False
        for i, meaning in self._of("var", "es").items():
            if meaning.level is not None:
                continue
            if stated := getattr(self._options, f"{meaning.kind}_confidence"):
                self.meanings[i] = replace(meaning, level=stated)
            elif self._of("confidence"):
                by_row = True
            else:
                usual = option(f"{meaning.kind}_confidence", "0.99" if meaning.kind == "var" else "0.975")
                advice = f"Give it, as in {usual}, or leave the column out with {self._map(i, IGNORE)}."
                raise self._refusal(i, f"The header does not name the confidence level. {advice}")
        if not by_row:
            self._drop("confidence")

    def _settle_grid(self) -> None:
        counts = {i: meaning.count for i, meaning in self._of("quantiles").items() if meaning.count}
        if counts and _merely_count(list(counts.values())):
            self.meanings = {i: meaning for i, meaning in self.meanings.items() if i not in counts}
        grid = self._of("quantiles")
        if grid and all(meaning.bare and (meaning.level or 0) > 0.5 for meaning in grid.values()):
            i, meaning = next(iter(grid.items()))
            choices = (self._map(i, Meaning(kind, meaning.level).name) for kind in ("var", "es", "quantiles"))
            raise self._refusal(i, f"This may be a VaR, an ES or a quantile. Say which: {', or '.join(choices)}.")

    def _settle_rivals(self) -> None:
        rivals = defaultdict(list)
        for i, meaning in self.meanings.items():
            rivals[meaning.name].append(i)
        for name, places in ((name, places) for name, places in rivals.items() if len(places) > 1):
            firm = [i for i in places if not self.meanings[i].loose] or places
            # Only where the wrong choice cannot change a number does the canonical header outrank the others.
            exact = [i for i in firm if name in ("date", "portfolio") and folded(self._headers[i]) == name]
            best = [i for i in places if self._is_mapped(i)] or exact or firm
            if len(best) > 1:
                names = name_list([self._headers[i] for i in best])
                advice = f"Leave out all but one, as with {self._map(best[1], IGNORE)}."
                raise self._refusal(best[1], f"More than one column is read as {name}: {names}. {advice}")
            for i in set(places) - set(best):
                del self.meanings[i]

    def _is_mapped(self, i: int) -> bool:
        return f"#{i + 1}" in self._mapped or folded(self._headers[i]) in self._mapped
