# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles with grcc, runs, and does its job."""

import json
import os
import subprocess
import sys

import pytest

from support import ROOT
from support.air import DEVICE, finish

EXAMPLES = ROOT / "examples"

WORKS_WHEN = {
    "01_round_trip": "dematcher.blocks() > 20 and dematcher.errors() == 0"
    " and abs(monitor.measured()[1] - 0.2) < 0.01",
    "02_shaped_ook": "dematcher.blocks() > 50 and dematcher.errors() <= 1",
    "03_three_matchers": "monitor.symbols() > 2e5"
    " and abs(monitor.measured() - design.target).max() < 0.02",
    "04_shaped_beside_uniform": "shaped_demodulator.blocks() > 20 and shaped_fer == 0"
    " and uniform_fer == 1 and shaped.payload_bits == uniform.payload_bits",
    "05_link_in_parts": "dematching.blocks() > 10 and decode.errors() + dematching.errors() == 0",
    "06_modem_loopback": "report.get('good', 0) > 60 and report['bad'] + report['missed'] == 0",
}
RADIOS = ("07_usrp_tx", "08_usrp_rx", "09_hackrf_tx", "10_hackrf_rx")
RUNNER = (sys.executable, ROOT / "tests/support/run_flowgraph.py")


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


def compiled(flowgraph, folder):
    (folder / flowgraph.stem).mkdir()
    run("grcc", "-o", folder / flowgraph.stem, flowgraph, home=folder)
    (script,) = (folder / flowgraph.stem).glob("shaping_*.py")
    return script


def compile_and_run(flowgraph, condition, folder):
    run(*RUNNER, compiled(flowgraph, folder), condition, home=folder)


@pytest.mark.parametrize("name", sorted({p.stem for p in EXAMPLES.glob("*.grc")} - set(RADIOS)))
def test_flowgraph(name, tmp_path):
    compile_and_run(EXAMPLES / f"{name}.grc", WORKS_WHEN[name], tmp_path)


@pytest.mark.parametrize("name", RADIOS)
def test_no_radio_is_opened_without_a_frequency(name, air):
    script = compiled(EXAMPLES / f"{name}.grc", air.folder)
    status, _, err = finish(air.start(*RUNNER, script, "True", json.dumps({"device": DEVICE})))
    assert status == 1 and "Set the parameter frequency" in err
    assert air.settings("tx") == air.settings("rx") == {}


def test_the_hackrf_examples_hear_each_other(air):
    sender, receiver = (compiled(EXAMPLES / f"{name}.grc", air.folder) for name in RADIOS[2:])
    parameters = json.dumps({"device": DEVICE, "frequency": 433.92e6})
    condition = "report.get('good', 0) > 400 and report['bad'] + report['missed'] == 0"
    listening = air.listen(*RUNNER, receiver, condition, parameters)
    air.start(*RUNNER, sender, "False", parameters)
    status, out, err = finish(listening)
    assert status == 0 and b"shaped".hex(" ") in out, err
    assert air.settings("tx") == {"rate": 8e6, "frequency": 431.92e6, "AMP": 0, "VGA": 0}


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
