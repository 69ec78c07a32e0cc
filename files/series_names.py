"""The portfolio and the model of each row of a table."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import TypeAdapter, ValidationError

from files.cells import Column, as_text, name_list, option, quoted
from files.days import Key
from files.layout import Table
from models.errors import Invalid
from models.schemas.common import Name
from models.schemas.files import FileOptions
from models.schemas.observations import DEFAULT_MODEL
from models.validation import printable

_NAME = TypeAdapter(Name)


def chosen_rows(table: Table, options: FileOptions) -> Table:
    """The rows of the portfolio and the model that the options pick."""
    if options.only_portfolio and not table.find("portfolio"):
        raise Invalid(f"only_portfolio: The file has no portfolio column. {_how_to_name_one()}")
    for kind, name, wanted in (
        ("portfolio", "only_portfolio", options.only_portfolio),
        ("model", "model", options.model),
    ):
        if not wanted or not (column := table.find(kind)):
            continue
        names = [as_text(cell) for cell in column.cells]
        if "" in names:
            raise _unnamed(column, names.index(""), kind)
        kept = [row for row, each in enumerate(names) if each == wanted]
        if not kept:
            raise Invalid(
                f"{name}: No row has {printable(wanted)} in {printable(column.header)}, which holds "
                f"{name_list(sorted(set(names)))}. Choose one of them, or set {_ignoring(column)}."
            )
        if others := sorted(set(names) - {wanted}):
            table.warnings.append(f"Only the rows of {kind} {printable(wanted)} were read, not of {name_list(others)}.")
            lines = [column.lines[row] for row in kept]
            columns = {i: Column(c.header, [c.cells[row] for row in kept], lines) for i, c in table.columns.items()}
            table = replace(table, columns=columns)
    return table


def keys_of(table: Table, rows: int, portfolio: str | None, unnamed: str | None, options: FileOptions) -> list[Key]:
    column = table.find("portfolio")
    if column and portfolio is None:
        portfolios = _names(table, column, "portfolio")
    elif (only := portfolio or unnamed) is None:
        raise Invalid(f"The file has no portfolio column. Name its portfolio (--portfolio ID). {_how_to_name_one()}")
    else:
        if column and not options.only_portfolio:
            _check_is(column, only)
        portfolios = [only] * rows
    column = table.find("model")
    models = _names(table, column, "model") if column else [options.model or DEFAULT_MODEL] * rows
    return list(zip(portfolios, models, strict=True))


def encoding_doubts(table: Table, keys: list[Key]) -> Iterator[str]:
    """A wrong code page harms only names: a number that it garbles is refused."""
    if table.sheet.encoding_guessed and (names := sorted({n for key in set(keys) for n in key if not n.isascii()})):
        # A few letters of another script are too few to tell its code page, and a portfolio's name is for ever.
        if (guess := table.sheet.encoding or "") not in ("cp1252", "utf-8"):
            raise Invalid(
                f"The file is not in UTF-8, and its names depend on its encoding. With {option('encoding', guess)} "
                f"they read {name_list(names)}. Set that or another, such as cp932, gbk, cp949, cp950 or cp1251."
            )
        yield (
            f"The file's encoding is in doubt, and it was read as {table.sheet.encoding}. If these names look "
            f"wrong, set one such as {option('encoding', 'cp1250')}: {name_list(names)}."
        )


def _how_to_name_one() -> str:
    return f"If it has one under another header, set {option('column', 'HEADER=portfolio')}."


def _ignoring(column: Column) -> str:
    return option("column", f"{column.header}=ignore")


def _unnamed(column: Column, row: int, kind: str) -> Exception:
    return column.refusal(row, f"The row names no {kind}. Fill it in, or set {_ignoring(column)}.")


def _names(table: Table, column: Column, kind: str) -> list[str]:
    names = [as_text(cell) for cell in column.cells]
    for name in dict.fromkeys(names):
        if not name:
            raise _unnamed(column, names.index(name), kind)
        try:
            _NAME.validate_python(name)
        except ValidationError as error:
            reason = error.errors()[0]["msg"].removeprefix("Value error, ")
            if table.sheet.encoding_guessed and not name.isascii():
                reason = f"If it is garbled, name the file's encoding, as in {option('encoding', 'cp1250')}"
            message = f"{quoted(name)} cannot name a {kind}. {reason}. To do without it, set {_ignoring(column)}."
            raise column.refusal(names.index(name), message) from None
    return names


def _check_is(column: Column, portfolio: str) -> None:
    for row, name in enumerate(map(as_text, column.cells)):
        if not name:
            raise _unnamed(column, row, "portfolio")
        if name != portfolio:
            wanted = portfolio if portfolio in map(as_text, column.cells) else name
            raise column.refusal(
                row,
                f"The row is of portfolio {quoted(name)}, but the upload is to {portfolio}. Take one portfolio's rows, "
                f"as with {option('only_portfolio', wanted)}, or send the file to POST /v1/observations (leave out "
                "--portfolio) to store each under its own name.",
            )
