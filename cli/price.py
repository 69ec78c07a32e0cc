"""`tailcheck price`: the option pricers."""

from typing import Annotated

import typer

from cli.fields import field_lines, request_body
from cli.tables import console, table
from models.errors import Invalid


def price(
    model: Annotated[str, typer.Argument(help="black_scholes, heston, hull_white or ngarch.")],
    fields: Annotated[list[str] | None, typer.Argument(metavar="[FIELD=VALUE]...", help="A list is a,b,c.")] = None,
    describe: Annotated[bool, typer.Option("--fields", help="List the model's fields.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the prices as JSON.")] = False,
) -> None:
    """Price European calls or puts, or find their implied volatility.

    Example: tailcheck price black_scholes spot=100 strike=95,100 days=30 rate=0.03 volatility=0.2
    """
    from models.validation import printable, validated
    from services.studies.options.prices import TERMS, price_options

    name = model.lower().replace("-", "_")
    if name not in TERMS:
        raise Invalid(f"There is no model {printable(model)}. Use one of: {', '.join(TERMS)}.")
    if describe:
        console().print(table(["field", "default", "meaning"], field_lines(TERMS[name])))
        return
    result = price_options(name, validated(TERMS[name], request_body(TERMS[name], fields or [], {})))
    if as_json:
        typer.echo(result.model_dump_json(indent=2))
        return
    rows = [
        row.model_dump(exclude={"greeks"})
        | {"strike": f"{row.strike:.10g}", "price": f"{row.price:.8g}"}
        | (row.greeks.model_dump() if row.greeks else {})
        for row in result.prices
    ]
    shown = [column for column in rows[0] if any(row[column] is not None for row in rows)]
    if not result.warnings:
        shown.remove("within_bounds")
    console().print(table([name.replace("_", " ") for name in shown], ([row[name] for name in shown] for row in rows)))
    for warning in result.warnings:
        typer.echo(f"Warning: {warning}", err=True)
