# SPDX-License-Identifier: GPL-3.0-or-later
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import shaping

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def code_in(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/reference/python.md",
        "docs/tasks/stock.md",
        "docs/tasks/station.md",
        "docs/tasks/own-parts.md",
    ],
)
def test_the_python_in_the_manual_runs(page):
    names = {}
    exec("\n".join(code_in(page, "python")), names)
    assert np.all(names["ok"]) if "ok" in names else "modulator" in names or names["packets"]


def test_the_python_on_measuring_runs():
    names = {}
    exec("\n".join(code_in("docs/tasks/measuring.md", "python")), names)
    assert names["low"] < names["running"].result().gmi + 0.02 < names["high"] + 0.04


def test_the_design_file_in_the_manual_loads():
    Path("design.json").write_text(code_in("docs/definitions/formats.md", "json")[0])
    assert shaping.load("design.json").m == 704


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^#)]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_manual_names_every_public_name():
    text = "".join(page.read_text() for page in PAGES)
    unnamed = {name for name in shaping.__all__ if name not in text}
    assert all(name.startswith("grc_") for name in unnamed), (
        unnamed
    )  # only generated flowgraphs call these
