"""Observations as they arrive: the bytes of a JSON batch or of a file."""

import json
import re
from collections import Counter
from typing import Any

from models.schemas.files import FileOptions, Understanding
from models.schemas.observations import Batch, Receipt, UploadOptions
from models.settings import Settings
from services.access.actor import Actor
from services.errors import Invalid
from services.files.reader import Reading, read_file
from services.observations.checking import Upload, check_row_count, checked_entries
from services.observations.writing import store_observations, write_entries
from services.store import Store
from services.validation import printable, validated


def receive(store: Store, actor: Actor, portfolio: str | None, content: bytes, options: UploadOptions) -> Receipt:
    """With no `portfolio`, the content must be a file with a portfolio column."""
    if portfolio is not None:
        actor.check(portfolio)
    return store_reading(store, actor, read_upload(store.settings, content, portfolio, options), options)


def read_upload(settings: Settings, content: bytes, portfolio: str | None, options: FileOptions) -> Reading:
    if not is_json(content):
        return read_file(settings, content, portfolio, options)
    if portfolio is None:
        raise Invalid("A JSON batch is for one portfolio. Name it.")
    return Reading([Upload(portfolio, _batch(settings, content, options))], [], Understanding(format="json"))


def store_reading(store: Store, actor: Actor, reading: Reading, options: UploadOptions) -> Receipt:
    """Stores all of it or none. A dry run stores none."""
    receipt = (_rehearse if options.dry_run else store_observations)(store, actor, reading.uploads, options)
    receipt.warnings[:0] = reading.warnings
    receipt.understood = reading.understood if options.dry_run else None
    return receipt


def _rehearse(store: Store, actor: Actor, uploads: list[Upload], options: UploadOptions) -> Receipt:
    """The real write, rolled back, so that a dry run meets every conflict that the upload would."""
    if options.restate and not (options.reason or "").strip():
        raise Invalid("reason: A restatement needs a reason, for the audit trail.")
    for upload in uploads:
        actor.check(upload.portfolio)
    checked = [(upload, checked_entries(store.settings, upload)) for upload in uploads]
    with store.write() as connection:
        receipt = write_entries(connection, actor.name, checked, options)
        connection.rollback()
    return receipt


def is_json(content: bytes) -> bool:
    """By the content, because clients so often send a wrong Content-Type or none. `[Date]` starts a header."""
    start = content[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return re.match(rb"\{|\[(?![A-Za-z])|\[(true|false|null|NaN|Infinity)\b", start) is not None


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


def _batch(settings: Settings, content: bytes, options: FileOptions) -> Batch:
    for name in FileOptions.model_fields:
        if getattr(options, name) and name not in ("model", "var_sign"):
            raise Invalid(f"{name}: This option is for CSV and Excel files, and the content is JSON. Leave it out.")
    sent = parsed_json(content)
    if not isinstance(sent, dict):
        raise Invalid('Send an object with the rows under "observations".')
    if isinstance(sent.get("observations"), list):
        check_row_count(settings, len(sent["observations"]))
    for name in ("model", "var_sign"):
        if (given := getattr(options, name)) and sent.setdefault(name, given) != given:
            raise Invalid(f"{name}: The body and the query say different things. Give it once.")
    return validated(Batch, sent)
