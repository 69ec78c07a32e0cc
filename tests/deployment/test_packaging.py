"""What an installation gets: the wheel, and the lock files."""

import tomllib
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.deployment import PACKAGES, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_wheel_holds_every_file_of_every_package(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    sources = {
        path.relative_to(ROOT).as_posix()
        for package in set(PACKAGES) - {"tests", "benchmarks"}
        for path in (ROOT / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    assert shipped == sources


@pytest.mark.parametrize("lock", ["runtime", "test", "bench"])
def test_lock_pins_every_dependency_and_names_no_host(lock):
    text = (ROOT / "requirements" / f"{lock}.txt").read_text()
    pinned = {Requirement(line).name for line in text.splitlines() if not line.startswith("#")}
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"].get(lock, [])
    assert {canonicalize_name(Requirement(line).name) for line in wanted} <= pinned, "run `make lock`"
    assert "://" not in text
