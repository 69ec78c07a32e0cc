"""Any JSON object as blocks, for what has no view of its own."""

from collections.abc import Iterator, Mapping
from typing import Any

from engine.wording import listed
from models.validation import printable
from reports.blocks import Block, Caution, Cell, Column, Table
from reports.formats import written


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, Mapping) for row in value)


def _exact(value: Any) -> str:
    if isinstance(value, Mapping):
        return "(" + ", ".join(f"{name} {_exact(each)}" for name, each in value.items()) + ")"
    if isinstance(value, list):
        return ", ".join(map(_exact, value)) if len(value) <= 20 else listed([*map(_exact, value)])
    return f"{value:.15g}" if isinstance(value, float) else written(value, "text")


def _cell(value: Any) -> Cell:
    return _exact(value) if isinstance(value, Mapping | list) else value


def flat_fields(fields: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    """Dotted names, as the command line takes them, with their values unrounded."""
    for name, value in fields.items():
        if isinstance(value, Mapping):
            yield from flat_fields(value, f"{within}{name}.")
        elif value is not None and value != []:
            yield f"{within}{name}", printable(_exact(value), 1000)


def _tables(title: str, rows: list[dict[str, Any]]) -> Iterator[Block]:
    names = list(dict.fromkeys(name for row in rows for name, value in row.items() if value is not None))
    nested = [name for name in names if any(_is_rows(row.get(name)) for row in rows)]
    flat = [name for name in names if name not in nested]
    columns = [
        Column(name.replace("_", " "), "number" if any(type(row.get(name)) is float for row in rows) else "text")
        for name in flat
    ]
    yield Table(title, columns, [[_cell(row.get(name)) for name in flat] for row in rows])
    for number, row in enumerate(rows, start=1):
        label = row.get(flat[0]) if flat else number
        yield from field_blocks({name: row.get(name) for name in nested}, f"{label}: ")


def field_blocks(result: Mapping[str, Any], within: str = "") -> list[Block]:
    """One table of the plain values, and one for each list of rows."""
    plain: list[list[Cell]] = []
    blocks: list[Block] = []
    for name, value in result.items():
        title = f"{within}{name.replace('_', ' ')}"
        if _is_rows(value):
            blocks += _tables(title, value)
        elif isinstance(value, Mapping):
            blocks += field_blocks(value, f"{title}: ")
        elif name == "warnings":
            blocks += [Caution(str(text)) for text in value or []]
        elif value is not None and value != []:
            plain.append([name.replace("_", " "), _cell(value)])
    if plain:
        blocks.insert(0, Table(within.removesuffix(": "), [Column("Field"), Column("Value")], plain))
    return blocks
