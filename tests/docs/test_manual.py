"""The manual lists what there is, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from engine.battery.catalogue import CATALOGUE
from models.settings import Settings

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(path):
    return path.read_text(encoding="utf-8")


def anchors(path):
    return {
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", text(path), re.M)
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.is_file(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_every_page_setting_and_test_is_listed():
    assert [page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in text(PAGES[0])] == []
    operations, tests = text(ROOT / "docs/reference/operations.md"), text(ROOT / "docs/method/tests.md")
    assert [name for name in Settings.model_fields if f"| `TAILCHECK_{name.upper()}` |" not in operations] == []
    assert [name for name in CATALOGUE if f"| `{name}` |" not in tests] == []
