"""The examples in the docs run, and their links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import matpower
import pytest
from click.testing import CliRunner

from eld_core import solve
from eld_core.formats.bundled import bundled_cases
from eld_ui.cli import main
from eld_ui.serving.manual import anchor_of
from eld_ui.shell.catalogue import GROUPS, OF_LESSONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The files that the examples take the reader to have.
READERS_FILES = {
    "column.txt": "300\n400\n150\n",
    "plain.txt": "600 150 561 7.92 0.00156 300 0.0315\n400 100 310 7.85 0.00194 200 0.042\n",
    "tomorrow.csv": "time,load\n08:00,450\n09:00,530\n10:00,600\n",
    "units.csv": "name,pmin,pmax,c0,c1,c2\nG1,150,600,561,7.92,0.00156\nG2,100,400,310,7.85,0.00194\n",
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    """The `eld` lines, fenced or indented, except those that start a server."""
    return re.findall(r"^ *(eld (?!serve|worker).*)", page.read_text("utf-8"), re.MULTILINE)


def run(command):
    """As a shell would, with `< FILE` or `> FILE` at the end."""
    arguments = shlex.split(command, comments=True)[1:]
    redirected = {}
    while len(arguments) > 2 and arguments[-2] in ("<", ">"):
        *arguments, sign, name = arguments
        redirected[sign] = Path(name)
    given = redirected["<"].read_bytes() if "<" in redirected else None
    outcome = CliRunner().invoke(main, arguments, input=given)
    assert outcome.exit_code == 0, (command, outcome.output)
    if ">" in redirected:
        redirected[">"].write_bytes(outcome.stdout_bytes)


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in READERS_FILES.items():
        Path(name).write_text(text)
    shutil.copy(Path(matpower.path_matpower) / "data" / "case30.m", tmp_path)


@pytest.mark.slow(seconds=20)
@pytest.mark.usefixtures("readers_folder")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python") or commands(p)], ids=lambda p: p.name
)
def test_the_examples_run(page):
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    for command in commands(page):
        run(command)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {anchor_of(heading) for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_to_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text("utf-8"))
    lost = [link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))]
    assert lost == []


def test_the_manual_lists_every_view():
    rows = re.findall(
        r"^\| ([^|:]+)(?:: ([^|]+))? \|", (ROOT / "docs" / "use.md").read_text("utf-8"), re.MULTILINE
    )
    listed = {(group, label) for group, labels in rows for label in labels.split(", ")}
    shown = {
        (group, view.label if len(views) > 1 else "") for group, views in GROUPS.items() for view in views
    }
    assert {(group, label) for group, label in shown - listed if group != OF_LESSONS} == set()


def test_the_manual_lists_every_bundled_system_and_each_hours_optimum():
    page = (ROOT / "docs" / "systems.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `(.+?)` (.*)", page, re.MULTILINE))
    assert rows.keys() == bundled_cases().keys()
    for name, case in bundled_cases().items():
        assert case.day or f"| {solve(case).cost:,.4f} |" in rows[name]


def test_the_contents_list_every_page():
    listed = re.findall(r"\((\S+\.md)\)", (ROOT / "docs" / "README.md").read_text("utf-8"))
    assert sorted(listed) == sorted(page.name for page in PAGES if page.name != "README.md")
