"""`tailcheck serve`: everything on one machine."""

import signal
import socket

from tests.support.deployment import has_ended
from tests.support.flows import check_main_flow


def test_runs_the_main_flow_and_stops_cleanly(deployment):
    data = deployment.folder / "risk data; 100%"
    server = deployment.start_listening("serve", "--workers", 2, "--data-dir", data.name)
    check_main_flow(deployment.client)

    workers = server.children(recursive=True)
    assert len(workers) == 2
    assert all(worker.memory_info().rss < 500 * 2**20 for worker in workers)
    assert {path.name for path in data.glob("*.db")} == {"tailcheck.db", "broker.db"}

    server.send_signal(signal.SIGINT)
    assert server.wait() == 0
    assert all(map(has_ended, workers))
    assert deployment.log == f"Tailcheck is listening on http://127.0.0.1:{deployment.port}\n"


def test_a_busy_port_is_named(deployment):
    with socket.create_server(("127.0.0.1", deployment.port)):
        refusal = deployment.run("serve", "--port", deployment.port)
    assert refusal.returncode == 2
    assert f"Port {deployment.port} on 127.0.0.1 is in use" in refusal.stderr
