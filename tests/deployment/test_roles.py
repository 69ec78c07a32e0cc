"""How the production roles start and stop, and what they say when they cannot."""

import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.support.deployment import ROOT
from tests.support.flows import submit_job


@pytest.mark.parametrize("command", [["api", "--port", "0"], ["worker"]], ids=["api", "worker"])
def test_a_role_asks_for_the_migration(deployment, command):
    refusal = deployment.run(*command)
    assert refusal.returncode == 2
    assert "tailcheck migrate" in refusal.stderr


def test_a_database_that_refuses_is_reported_without_its_password(deployment, postgres):
    deployment.environment["TAILCHECK_DATABASE_URL"] = f"postgresql://tailcheck:s3cret@127.0.0.1:{postgres.port}/absent"
    refusal = deployment.run("migrate")
    assert refusal.returncode == 2
    assert "Cannot use the database" in refusal.stderr
    assert "s3cret" not in refusal.stderr


def test_a_client_that_waits_while_the_api_stops_is_told_to_try_again(production):
    api = production.start_listening("api")
    job = submit_job(production.client)
    with closing(HTTPConnection("127.0.0.1", production.port)) as waiting:
        waiting.request("GET", f"/v1/jobs/{job}?wait=60")
        # Once a later request has been answered, the server has read this one.
        production.client.get(f"/v1/jobs/{job}")
        api.terminate()
        response = waiting.getresponse()
    assert (response.status, response.headers["Content-Type"]) == (503, "application/problem+json")
    assert api.wait() == 0
    assert "Traceback" not in production.log


def test_numpy_is_not_imported_before_a_role_can_limit_its_threads():
    script = "import sys, cli.main; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "False\n"
