# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles with grcc, runs, and does its job."""

import os
import subprocess
import sys

import pytest

from support import ROOT

EXAMPLES = ROOT / "examples"

WORKS_WHEN = {
    "01_round_trip": "dematcher.blocks() > 20 and dematcher.errors() == 0"
    " and abs(monitor.measured()[1] - 0.2) < 0.01",
    "02_shaped_ook": "dematcher.blocks() > 50 and dematcher.errors() <= 1",
    "03_three_matchers": "monitor.symbols() > 2e5"
    " and abs(monitor.measured() - design.target).max() < 0.02",
}


def run(*words, home, **environment):
    done = subprocess.run(
        words,
        env=os.environ | {"HOME": str(home)} | environment,
        capture_output=True,
        text=True,
        cwd=home,
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout


def compile_and_run(flowgraph, condition, folder):
    run("grcc", "-o", folder, flowgraph, home=folder)
    (script,) = folder.glob("shaping_*.py")
    run(sys.executable, ROOT / "tests/support/run_flowgraph.py", script, condition, home=folder)


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.grc")))
def test_flowgraph(name, tmp_path):
    compile_and_run(EXAMPLES / f"{name}.grc", WORKS_WHEN[name], tmp_path)


@pytest.mark.parametrize("matcher", ["ccdm", "ess"])
def test_one_variable_switches_the_matcher(matcher, tmp_path):
    text = (EXAMPLES / "03_three_matchers.grc").read_text()
    (tmp_path / "changed.grc").write_text(
        text.replace("value: '\"b2b\"'", f"value: '\"{matcher}\"'")
    )
    condition = f"design.name == '{matcher}' and {WORKS_WHEN['03_three_matchers']}"
    compile_and_run(tmp_path / "changed.grc", condition, tmp_path)


def test_lost_synchronisation(tmp_path):
    out = run(sys.executable, EXAMPLES / "lost_synchronisation.py", home=tmp_path)
    assert "sent as cba" in out and "gives 1001" in out and "flagged:    [0]" in out
