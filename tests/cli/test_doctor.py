# SPDX-License-Identifier: GPL-3.0-or-later
"""Each illness is staged in a copy of the build tree's package, for a user with an empty home."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import gr, shaping

from support import ROOT

PACKAGE = Path(shaping.__file__).parent


class Patient:
    def __init__(self, home):
        self.home, self.package = home, home / "prefix/python/gnuradio/shaping"
        shutil.copytree(PACKAGE, self.package, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copytree(ROOT / "grc", home / "prefix/share/gnuradio/grc/blocks")
        (home / "prefix/bin").mkdir()
        self.command = shutil.copy(shutil.which("gr_shaping"), home / "prefix/bin")
        self.environment = {
            "HOME": str(home),
            "PATH": f"{home}/bin:{Path(shutil.which('grcc')).parent}:{os.defpath}",
            "PYTHONPATH": str(self.package.parents[1]),
            "GRC_BLOCKS_PATH": str(ROOT / "grc"),
        }

    def run(self, *words):
        return subprocess.run(words, env=self.environment, capture_output=True, text=True)

    def problems(self, *options):
        done = self.run(self.command, "doctor", "--json", *options)
        found = json.loads(done.stdout)["problems"]
        assert done.returncode == bool(found)
        return "\n".join(f"{each['problem']} CURE {each['cure']}" for each in found)


@pytest.fixture
def patient(tmp_path):
    return Patient(tmp_path)


def test_a_healthy_installation_is_described(patient):
    done = patient.run(patient.command, "doctor")
    assert done.returncode == 0 and done.stdout.endswith("All is well.\n")
    for fact in (gr.version(), shaping.simd_target(), str(ROOT / "grc"), "HackRF", "USRP"):
        assert fact in done.stdout


def test_registering_shows_the_blocks_and_the_package_and_keeps_other_settings(patient):
    del patient.environment["GRC_BLOCKS_PATH"], patient.environment["PYTHONPATH"]
    if patient.run("python3", "-c", "from gnuradio import shaping").returncode == 0:
        pytest.skip("gr-shaping is installed for all users")
    folder = Path(patient.run("gnuradio-config-info", "--userprefsdir").stdout.strip())
    folder.mkdir(parents=True, exist_ok=True)
    mine = "# mine\n[grc]\nlocal_blocks_path = /my/blocks\n[log]\nlog_level = info\n"
    (folder / "config.conf").write_text(mine)
    found = patient.problems()
    assert (
        "where GRC looks CURE gr_shaping doctor --register" in found and "does not look in" in found
    )
    assert not patient.problems("--register") and not patient.problems("--register")
    assert patient.run("grcc", ROOT / "examples/03_three_matchers.grc").returncode == 0
    assert patient.run(patient.command, "doctor", "--unregister").returncode == 0
    assert (folder / "config.conf").read_text() == mine and patient.problems() == found


def test_a_pybind11_mismatch(patient):
    (extension,) = patient.package.glob("_native*.so")
    extension.write_bytes(extension.read_bytes().replace(b"_internals_v", b"_internals_w"))
    assert "unknown base type" in (found := patient.problems()) and "pybind11-dev" in found
    done = patient.run(patient.command, "modes")
    assert done.returncode and done.stderr.count("\n") == 1 and "doctor" in done.stderr


def test_a_missing_extension(patient):
    next(patient.package.glob("_native*.so")).unlink()
    assert "not built for Python" in patient.problems()


def test_numpy_2_ahead_of_the_systems(patient):
    (patient.package.parents[1] / "numpy").mkdir()
    (patient.package.parents[1] / "numpy/__init__.py").write_text("__version__ = '2.1.0'")
    assert "NumPy 2.1.0" in (found := patient.problems()) and "pip uninstall numpy" in found


def test_a_wrong_python_first_on_the_path(patient):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", patient.home], check=True)
    assert f"{patient.home}/bin/python3 is the wrong Python" in patient.problems()
    done = patient.run("python3", patient.command, "doctor")
    assert done.returncode == 1 and "--system-site-packages" in done.stdout
