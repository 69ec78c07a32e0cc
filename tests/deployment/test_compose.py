"""docker-compose.yml, without a container engine: its schema, and its commands as plain processes."""

import re
import subprocess
import sys

import pytest
import yaml
from sqlalchemy import make_url

from tests.support.deployment import ROOT, has_ended
from tests.support.flows import check_main_flow

COMPOSE_FILE = ROOT / "docker-compose.yml"


@pytest.fixture
def services():
    with_defaults = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", COMPOSE_FILE.read_text())
    return yaml.safe_load(with_defaults)["services"]


def test_file_follows_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE_FILE]
    check = subprocess.run(command, capture_output=True, text=True)
    assert check.returncode == 0, check.stdout + check.stderr


def test_only_the_api_is_published_and_only_on_loopback(services):
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}


def test_roles_log_in_to_the_database_that_the_file_creates(services):
    url = make_url(services["api"]["environment"]["TAILCHECK_DATABASE_URL"])
    created = services[url.host]["environment"]
    assert created == {"POSTGRES_USER": url.username, "POSTGRES_PASSWORD": url.password, "POSTGRES_DB": url.database}


def test_commands_and_settings_run_the_main_flow(services, postgres_url, redis, deployment):
    addresses = {
        "postgres:5432/tailcheck": postgres_url.partition("@")[2],
        "redis:6379": f"127.0.0.1:{redis.port}",
        "0.0.0.0": "127.0.0.1",
        "8000": str(deployment.port),
    }

    def local(text):
        """Only the addresses of the containers' network are replaced."""
        return re.sub("|".join(map(re.escape, addresses)), lambda match: addresses[match[0]], text)

    def launch(name):
        program, *arguments = map(local, services[name]["command"])
        assert program == "tailcheck"
        deployment.environment = {key: local(value) for key, value in services[name]["environment"].items()}
        return deployment.start(*arguments)

    assert launch("migrate").wait() == 0
    api, worker, scheduler = launch("api"), launch("worker"), launch("scheduler")
    deployment.wait_for_api(api)

    form, program, *arguments = map(local, services["api"]["healthcheck"]["test"])
    assert (form, program) == ("CMD", "python")

    # The quick start's `docker compose exec api tailcheck keys create`. Here the API is on loopback, so it asks for
    # a key only once there is one; tests/api/access has the service that asks from its start.
    deployment.make_key("root")
    assert deployment.client.get("/v1/portfolios", headers={"Authorization": ""}).status_code == 401
    assert subprocess.run([sys.executable, *arguments]).returncode == 0
    check_main_flow(deployment.client)
    assert not list(deployment.folder.rglob("*.db")), "production must not fall back on SQLite"

    children = worker.children()
    assert len(children) == 2
    for role in (api, worker, scheduler):
        assert role.poll() is None
        role.terminate()
    assert (api.wait(), worker.wait(), scheduler.wait()) == (0, 0, 0)
    assert all(map(has_ended, children))
