"""The API inside the test's own process."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event


@contextmanager
def api_client(store, wakes):
    """A client of the API over `store`. A thread stands in for the workers, and answers the lanes put in `wakes`."""
    # Imported here so that tests of the mathematics do not pay for the web framework.
    from starlette.testclient import TestClient

    from api.app import create_app
    from services.job_kinds import ALL_KINDS
    from services.jobs.worker import work

    stopping = Event()

    def answer_wakes():
        while lane := wakes.get():
            work(store, ALL_KINDS, lane, stop=stopping.is_set)

    with ThreadPoolExecutor(1) as pool:
        worker = pool.submit(answer_wakes)
        try:
            with TestClient(create_app(store, loopback=True), base_url="http://127.0.0.1") as client:
                yield client
        finally:
            stopping.set()
            wakes.put(None)
            worker.result()
