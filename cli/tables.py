"""Results as text for a terminal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table


def console() -> Console:
    """Users' text is never read as markup, and a pipe gets whole lines."""
    plain = Console(markup=False, highlight=False, emoji=False)
    return plain if plain.is_terminal else Console(markup=False, highlight=False, emoji=False, width=240)


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.5g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {shown(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(shown, value[:20])) + (", ..." if len(value) > 20 else "")
    return "" if value is None else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None) -> Table:
    drawn = Table(*header, title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        drawn.add_row(*map(shown, row))
    return drawn


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, Mapping) for row in value)


def print_result(result: Mapping[str, Any], within: str = "") -> None:
    """Any job's result: a table for each list of rows, and a line for each other value."""
    for name, value in result.items():
        title = f"{within}{name.replace('_', ' ')}"
        if _is_rows(value):
            nested = [column for column in value[0] if any(_is_rows(row.get(column)) for row in value)]
            flat = [
                column
                for column in value[0]
                if column not in nested and any(row.get(column) is not None for row in value)
            ]
            console().print(table(flat, ([row.get(column) for column in flat] for row in value), title))
            for row in value:
                print_result({column: row[column] for column in nested}, f"{shown(row[flat[0]])}: ")
        elif isinstance(value, Mapping):
            print_result(value, f"{title}: ")
        elif isinstance(value, list) and all(isinstance(text, str) and " " in text for text in value):
            for text in value:
                console().print(f"{title}: {text}", soft_wrap=True)
        elif value is not None:
            console().print(f"{title}: {shown(value)}", soft_wrap=True)
