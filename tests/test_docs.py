# SPDX-License-Identifier: GPL-3.0-or-later
import re
from pathlib import Path

import pytest
from gnuradio import shaping

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def code_in(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def name_of(page):
    return str(page.relative_to(ROOT))


# What must hold after a page's code has run, beside its own assertions.
OUTCOMES = {
    "README.md": "ok and design.m == 736",
    "docs/tasks/measuring.md": "low < running.result().gmi + 0.02 < high + 0.04",
    "docs/tasks/simulating.md": "gain_db > 0",
}


@pytest.mark.parametrize("page", [page for page in PAGES if code_in(page, "python")], ids=name_of)
def test_the_python_in_the_manual_runs(page):
    names = {}
    exec("\n".join(code_in(page, "python")), names)
    assert eval(OUTCOMES.get(name_of(page), "True"), names)


def test_the_design_file_in_the_manual_loads():
    Path("design.json").write_text(code_in("docs/reference/files.md", "json")[0])
    assert shaping.load("design.json").m == 704


def links_in(page):
    """The file and the anchor of each."""
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\(([^#)]*)#?([^)]*)\)", prose):
        yield (page.parent / name).resolve() if name else page, anchor


def check_link(target, anchor):
    assert target.exists()
    if anchor:
        prose = re.sub(r"```.*?```", "", target.read_text(), flags=re.DOTALL)
        titles = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in links_in(page):
        check_link(target, anchor)


def test_the_readme_links_to_every_page():
    linked = {target for target, _ in links_in(PAGES[0])}
    assert [name_of(page) for page in PAGES[1:] if page.resolve() not in linked] == []


def test_pages_that_the_source_names_exist():
    folders = ("benchmarks", "cmake", "examples", "grc", "include", "lib", "python", "tools")
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*")):
        if path.is_file() and path.suffix != ".pyc":
            text = path.read_text(errors="replace")
            for name, anchor in re.findall(r"(docs/[\w/-]+\.md)#?([\w-]*)", text):
                check_link(ROOT / name, anchor)


def test_the_manual_names_every_public_name():
    text = "".join(page.read_text() for page in PAGES)
    unnamed = {name for name in shaping.__all__ if name not in text}
    assert all(name.startswith("grc_") for name in unnamed), (
        unnamed
    )  # only generated flowgraphs call these
