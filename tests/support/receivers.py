"""Receivers of webhooks on loopback, and events for them to receive."""

from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from types import SimpleNamespace

from standardwebhooks import Webhook

from models.schemas.simulation import CriticalValuesRequest
from services.access.actor import LOCAL
from services.jobs.queue import cancel, submit
from services.nightly.alerts.feed import NewAlert, raise_alerts
from services.studies.critical_values import CRITICAL_VALUES


class Receiver:
    """Keeps each request, then has `answer` reply to it."""

    def __init__(self):
        self.requests, self.answer, self.released = [], reply(204), Event()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body, answer = self.rfile.read(int(self.headers.get("Content-Length", 0))), receiver.answer
                receiver.requests.append(SimpleNamespace(path=self.path, headers=dict(self.headers), body=body))
                # The sender may have hung up.
                with suppress(OSError):
                    answer(self)

            # What a redirect that was followed could become.
            do_GET = do_POST

            def log_message(self, *arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.host = f"127.0.0.1:{self._server.server_port}"
        self.url = f"http://{self.host}/hook"
        Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def hold(self, handler):
        """An answer that comes only once `released` is set."""
        self.released.wait()
        reply(204)(handler)

    def events(self, secret):
        """Raises if the specification's own package refuses a signature."""
        return [Webhook(secret).verify(request.body, request.headers) for request in self.requests]

    @property
    def ids(self):
        return [request.headers["webhook-id"] for request in self.requests]

    def close(self):
        self.released.set()
        self._server.shutdown()
        self._server.server_close()


def reply(status, headers=None):
    def answer(handler):
        handler.send_response(status)
        for name, value in (headers or {}).items():
            handler.send_header(name, value)
        handler.end_headers()

    return answer


def alert(store, *messages, kind="exception", portfolio="rates", job=None):
    with store.write() as connection:
        raise_alerts(connection, [NewAlert(kind, message, portfolio=portfolio) for message in messages], job, None)


def queued_job(store, actor=LOCAL):
    request = CriticalValuesRequest.model_validate({"tests": ["kupiec"], "n": 50, "replications": 2000})
    return submit(store, actor, CRITICAL_VALUES, request).id


def cancelled_job(store, actor=LOCAL):
    return cancel(store, actor, queued_job(store, actor)).id
