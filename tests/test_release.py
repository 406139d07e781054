# SPDX-License-Identifier: GPL-3.0-or-later
"""What a user meets before the module is built: its version, and a Highway that is too old."""

import os
import re
import shutil
import subprocess

import pytest
from gnuradio import shaping

from support import ROOT


@pytest.mark.parametrize(
    ("file", "pattern"),
    [
        ("CMakeLists.txt", r"project\(gr-shaping VERSION (\S+)"),
        ("pyproject.toml", r'^version = "(.*)"'),
        ("MANIFEST.md", r"^version: (.*)"),
        ("conda/recipe.yaml", r'^  version: "(.*)"'),
    ],
)
def test_the_version_is_the_same_everywhere(file, pattern):
    assert re.findall(pattern, (ROOT / file).read_text(), re.MULTILINE) == [shaping.__version__]


def test_an_old_highway_stops_run_with_one_line_that_points_to_conda(tmp_path):
    (tmp_path / "libhwy.pc").write_text("Name: libhwy\nDescription: old\nVersion: 0.16.0\n")
    shutil.copytree(ROOT / "cmake", tmp_path / "cmake")
    for name in ("run", "CMakeLists.txt"):
        shutil.copy(ROOT / name, tmp_path)
    # With these in place, ./run installs nothing.
    stubs = tmp_path / "build/venv/bin"
    stubs.mkdir(parents=True)
    for name in ("pip", "python3", "dpkg-query"):
        (stubs / name).write_text('#!/bin/sh\nprintf "installed %s\\n" "$@"\n')
        (stubs / name).chmod(0o755)
    environment = {"PKG_CONFIG_PATH": str(tmp_path), "PATH": f"{stubs}:{os.environ['PATH']}"}
    done = subprocess.run(
        [tmp_path / "run", "demo"], env=os.environ | environment, capture_output=True, text=True
    )
    (line,) = [line for line in done.stderr.splitlines() if "Highway" in line]
    assert done.returncode == 1 and "1.0 or later" in line and "0.16.0" in line and "conda" in line
