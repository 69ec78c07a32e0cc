"""Observations as they arrive: the bytes of a JSON batch or of a file."""

import json
from collections import Counter
from typing import Any

from models.schemas.observations import Batch, Receipt, UploadOptions
from services.access.actor import Actor
from services.errors import Invalid
from services.files.reader import Reading, read_file
from services.observations.checking import Upload, check_row_count
from services.observations.writing import store_observations
from services.store import Store
from services.validation import printable, validated


def receive(store: Store, actor: Actor, portfolio: str, content: bytes, options: UploadOptions) -> Receipt:
    actor.check(portfolio)
    if is_json(content):
        reading = Reading([Upload(portfolio, _batch(store, content, options))], [])
    else:
        reading = read_file(store.settings, content, portfolio, options)
    receipt = store_observations(store, actor, reading.uploads, options)
    receipt.warnings[:0] = reading.warnings
    return receipt


def is_json(content: bytes) -> bool:
    """By the content, because clients so often send a wrong Content-Type or none."""
    return content[:1024].removeprefix(b"\xef\xbb\xbf").lstrip()[:1] in (b"{", b"[")


def parsed_json(content: bytes) -> Any:
    try:
        return json.loads(content, object_pairs_hook=_each_field_once)
    except RecursionError:
        raise Invalid("The JSON is nested too deeply.") from None
    except ValueError as error:
        raise Invalid(f"The body is not valid JSON: {printable(error, 200)}.") from None


def _each_field_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        twice = Counter(name for name, _ in pairs).most_common(1)[0][0]
        place = f"{printable(fields['date'])}: " if "date" in fields else ""
        raise Invalid(f"{place}The field {printable(twice)} is given twice in one object.")
    return fields


def _batch(store: Store, content: bytes, options: UploadOptions) -> Batch:
    sent = parsed_json(content)
    if not isinstance(sent, dict):
        raise Invalid('Send an object with the rows under "observations".')
    if isinstance(sent.get("observations"), list):
        check_row_count(store.settings, len(sent["observations"]))
    for name in ("model", "var_sign"):
        if (given := getattr(options, name)) and sent.setdefault(name, given) != given:
            raise Invalid(f"{name}: The body and the query say different things. Give it once.")
    return validated(Batch, sent)
