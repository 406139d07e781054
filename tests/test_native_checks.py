# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the checks of modem/stages.cc and blocks/parts.cc, which ./run builds beside the module."""

import subprocess
from pathlib import Path

import pytest
from gnuradio.shaping import _native

pytestmark = pytest.mark.native

BUILD = Path(_native.__file__).parents[3]
CHECKS = [
    (program, name)
    for program in ("stage-checks", "part-checks")
    for name in subprocess.check_output([BUILD / program], text=True).split()
]


@pytest.mark.parametrize(("program", "name"), CHECKS)
def test_check(program, name):
    done = subprocess.run([BUILD / program, name], capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout, done.stdout + done.stderr
