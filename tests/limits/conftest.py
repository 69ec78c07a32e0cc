from contextlib import closing
from pathlib import Path

import psutil
import pytest

from tests.support.deployment import Deployment


class Service:
    """`tailcheck api` at its default limits, with no worker, so that jobs stay queued."""

    def __init__(self, deployment):
        migration = deployment.run("migrate")
        assert migration.returncode == 0, migration.stderr
        self.client, self.port = deployment.client, deployment.port
        self.process = deployment.start_listening("api")

    def forget_peak(self):
        Path(f"/proc/{self.process.pid}/clear_refs").write_text("5")

    def peak_megabytes(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


@pytest.fixture(scope="module")
def _service(tmp_path_factory):
    if not psutil.LINUX:
        pytest.skip("Only Linux keeps a process's peak memory")
    with closing(Deployment(tmp_path_factory.mktemp("limits") / "deployment")) as deployment:
        yield Service(deployment)


@pytest.fixture
def service(_service):
    _service.forget_peak()
    return _service
