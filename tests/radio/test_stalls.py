# SPDX-License-Identifier: GPL-3.0-or-later
"""What becomes of a real-time test that fails, in a pytest of its own."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from support import ROOT, stalls, witness

CASES = """
import collections, contextlib, pytest, stalls

runs, seen = collections.Counter(), []
stalls.watching = lambda: contextlib.nullcontext(seen)
stalls.wait_for_calm = lambda: None

@pytest.mark.realtime
@pytest.mark.parametrize("story", ["Sp", "Fp", "SFp", "SSSSp"])  # stalls, fails, passes
def test(story, tmp_path):
    (tmp_path / "fresh").mkdir()
    event = story[runs[story]]
    runs[story] += 1
    seen[:] = ["it stood still"] * (event == "S")
    assert event == "p"

def test_runs():
    assert runs == {"Sp": 2, "Fp": 1, "SFp": 2, "SSSSp": 4}
"""


def test_only_a_stall_earns_another_attempt_and_only_a_pass_passes():
    Path("test_cases.py").write_text(CASES)
    Path("stalls.py").symlink_to(ROOT / "tests/support/stalls.py")
    words = [sys.executable, "-m", "pytest", "-p", "stalls", "-rA", "--basetemp", "temp"]
    alone = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    out = subprocess.run(words, env=alone, capture_output=True, text=True).stdout
    assert "3 failed, 2 passed" in out and "PASSED test_cases.py::test[Sp]" in out
    assert "test[Sp], attempt 1: the machine stalled: it stood still; " in out
    assert "attempt 2: the machine did not stall" in out and "attempt 4: the machine stalled" in out


def test_a_pause_is_seen(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[0]
    )
    with stalls.watching() as seen:
        for _ in range(5):  # one may fall between two naps
            started[0].send_signal(signal.SIGSTOP)
            time.sleep(0.15)
            started[0].send_signal(signal.SIGCONT)
            time.sleep(0.05)
    assert "stood still" in seen[0]


def test_the_work_of_a_tests_own_processes_is_known_as_its_own():
    before = witness.family_seconds(os.getpid())
    spin = "import time\nwhile time.process_time() < 0.2: pass\nprint(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", spin], **pipes) as child:
        child.stdout.readline()
        assert witness.family_seconds(os.getpid()) - before > 0.15
        child.communicate(b"\n")
    assert witness.family_seconds(os.getpid()) - before > 0.15
