# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the checks of stages.cc, which ./run builds beside the module."""

import subprocess
from pathlib import Path

import pytest
from gnuradio.shaping import _native

pytestmark = pytest.mark.native

PROGRAM = Path(_native.__file__).parents[3] / "stage-checks"


@pytest.mark.parametrize("name", subprocess.check_output([PROGRAM], text=True).split())
def test_stage(name):
    done = subprocess.run([PROGRAM, name], capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout, done.stdout + done.stderr
