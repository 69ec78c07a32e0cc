"""How the production roles start, and what they say when they cannot."""

import subprocess
import sys

import pytest

from tests.support.deployment import ROOT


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


def test_numpy_is_not_imported_before_a_role_can_limit_its_threads():
    script = "import sys, cli.main; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "False\n"
