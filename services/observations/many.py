"""Observations for many portfolios in one request."""

from collections import defaultdict

from models.schemas.files import FileOptions, Understanding
from models.schemas.many_observations import ManyBatch
from models.schemas.observations import Receipt, UploadOptions
from models.settings import Settings
from services.access.actor import Actor
from services.errors import Invalid
from services.files.reader import Reading, read_file
from services.observations.checking import Upload
from services.observations.receiving import is_json, parsed_batch, store_reading
from services.store import Store
from services.validation import validated


def receive_many(store: Store, actor: Actor, content: bytes, options: UploadOptions) -> Receipt:
    """Stores every portfolio's rows, or none."""
    if is_json(content):
        reading = Reading(_by_portfolio(_batch(store.settings, content, options)), [], Understanding(format="json"))
    else:
        reading = read_file(store.settings, content, None, options)
    return store_reading(store, actor, reading, options)


def _batch(settings: Settings, content: bytes, options: FileOptions) -> ManyBatch:
    sent = parsed_batch(settings, content)
    if not isinstance(sent, dict):
        raise Invalid('Send an object with the rows under "observations", each with its portfolio.')
    for name, given in options.model_dump(include=set(FileOptions.model_fields), exclude_defaults=True).items():
        if name not in ManyBatch.model_fields:
            raise Invalid(f"{name}: This option is for CSV and Excel files, and the content is JSON. Leave it out.")
        if sent.setdefault(name, given) != given:
            raise Invalid(f"{name}: The body and the query say different things. Give it once.")
    return validated(ManyBatch, sent)


def _by_portfolio(batch: ManyBatch) -> list[Upload]:
    """A row keeps its number in the whole batch, by which an error names it."""
    numbers = defaultdict(list)
    for number, observation in enumerate(batch.observations, 1):
        numbers[observation.portfolio].append(number)
    return [
        Upload(portfolio, batch.model_copy(update={"observations": [batch.observations[i - 1] for i in rows]}), rows)
        for portfolio, rows in numbers.items()
    ]
