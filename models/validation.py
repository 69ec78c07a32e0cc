"""Pydantic's complaints, in words for a risk analyst."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from models.errors import Invalid, TailcheckError
from models.schemas.common import Fault

M = TypeVar("M", bound=BaseModel)

_WORDING = {
    "extra_forbidden": "This field is not known. Check its spelling, or leave it out",
    "finite_number": "NaN and infinity are not values. Send null, or leave the field out, for a missing one",
    "missing": "This field is required",
    "model_attributes_type": "Send a JSON object, with the header Content-Type: application/json",
}
# Pydantic names the member of a union that it tried, which is no part of the request.
_UNION_MEMBER = re.compile(r"^(constrained-|literal\[|function-|\[key\]$)")


def validated(schema: type[M], content: Any) -> M:
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise refusal(error.errors(include_url=False), content) from None


def refusal(errors: Sequence[Mapping[str, Any]], content: Any = None) -> TailcheckError:
    """`content` is what was sent, from which a faulty row's date is read."""
    return Invalid.of([_fault(error, content) for error in errors[:100]])


def printable(text: object, most: int = 60) -> str:
    """A user's text, cut short and safe to put in a message."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text)[: most + 1])
    return shown if len(shown) <= most else f"{shown[:most]}..."


def _fault(error: Mapping[str, Any], content: Any) -> Fault:
    place = [part for part in error["loc"] if not _UNION_MEMBER.match(str(part))]
    row = date = None
    if len(place) > 1 and place[0] == "observations" and isinstance(place[1], int):
        row, place = place[1] + 1, place[2:]
        sent = content["observations"][row - 1] if isinstance(content, dict) else None
        if isinstance(sent, dict) and isinstance(sent.get("date"), str):
            date = printable(sent["date"], 30)
    field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")

    message = _WORDING.get(error["type"]) or printable(error["msg"].removeprefix("Value error, "), 400)
    # The bounds on money have a hundred digits when written out.
    message = re.sub(r"0\.0{99}1\d*", "1e-100", re.sub(r"\b10{15}\d{85}\b", "1e100", message))
    return Fault(row=row, date=date, field=printable(field, 120) or None, message=f"{message.rstrip('.')}.")
