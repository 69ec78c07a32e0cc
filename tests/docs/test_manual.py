"""The manual lists what there is, and its links lead somewhere."""

import re

import pytest
from typer.main import get_command

from cli.main import app
from engine.battery.catalogue import CATALOGUE
from models.settings import Settings
from services.job_kinds import PUBLIC_KINDS
from tests.docs.manual import PAGES, ROOT, name, text


def anchors(path):
    return {
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", text(path), re.M)
    }


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.is_file(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_every_page_setting_and_test_is_listed():
    assert [page.name for page in PAGES[1:] if name(page) not in text(PAGES[0])] == []
    settings, tests = text(ROOT / "docs/reference/settings.md"), text(ROOT / "docs/method/tests.md")
    assert [each for each in Settings.model_fields if f"| `TAILCHECK_{each.upper()}` |" not in settings] == []
    assert [each for each in CATALOGUE if f"| `{each}` |" not in tests] == []


def test_every_kind_of_job_is_listed():
    assert [kind for kind in PUBLIC_KINDS if f"`{kind}`" not in text(ROOT / "docs/reference/jobs.md")] == []


def test_each_command_is_listed_once():
    commands = []
    for word, command in get_command(app).commands.items():
        commands += [f"{word} {each}" for each in getattr(command, "commands", ())] or [word]
    table = text(ROOT / "docs/reference/command-line.md").split("| Command | Does |")[1].split("\n\n")[0]
    first_cells = " ".join(re.findall(r"^\|([^|]*)", table, re.M))
    assert sorted(re.findall(r"`([a-z-]+(?: [a-z-]+)*)[^`]*`", first_cells)) == sorted(commands)
