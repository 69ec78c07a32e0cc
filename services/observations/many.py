"""Observations for many portfolios in one request."""

from collections import defaultdict

from files.json_batches import is_json, json_batch
from files.reader import read_file
from files.uploads import Reading, Upload
from models.schemas.files import Understanding
from models.schemas.many_observations import ManyBatch
from models.schemas.observations import Receipt, UploadOptions
from services.access.actor import Actor
from services.observations.receiving import store_reading
from services.store import Store


def receive_many(store: Store, actor: Actor, content: bytes, options: UploadOptions) -> Receipt:
    """Stores every portfolio's rows, or none."""
    if is_json(content):
        reading = Reading(
            _by_portfolio(json_batch(ManyBatch, store.settings, content, options)), [], Understanding(format="json")
        )
    else:
        reading = read_file(store.settings, content, None, options)
    return store_reading(store, actor, reading, options)


def _by_portfolio(batch: ManyBatch) -> list[Upload]:
    """A row keeps its number in the whole batch, by which an error names it."""
    numbers = defaultdict(list)
    for number, observation in enumerate(batch.observations, 1):
        numbers[observation.portfolio].append(number)
    return [
        Upload(portfolio, batch.model_copy(update={"observations": [batch.observations[i - 1] for i in rows]}), rows)
        for portfolio, rows in numbers.items()
    ]
