# SPDX-License-Identifier: GPL-3.0-or-later
"""From what the Pythons here can import to facts, problems and cures."""

import shlex
import shutil
import sys
from ctypes.util import find_library
from pathlib import Path
from typing import Any

from . import radios, surroundings
from .surroundings import PACKAGE

_REGISTER = "gr_shaping doctor --register"


class Examination:
    def __init__(self, flowgraph: str | None = None) -> None:
        self.facts: dict[str, str | list[str]] = {}
        self.problems: list[tuple[str, str]] = []
        self._drivers = surroundings.soapy_drivers(radios.CENSUS["IN_CONDA"])
        if flowgraph:
            self.problems += radios.in_flowgraph(flowgraph, self._drivers)
        self._grc_python = surroundings.grc_python()
        own = surroundings.probe(sys.executable)
        self._list_facts(own)
        self.facts["Radios seen"], troubles = radios.attached(self._drivers)
        self.problems += troubles
        if self._check_imports(sys.executable, own):
            self._check_other_pythons()
        self._check_blocks(own)
        if missing := [n for n in ("scipy", "matplotlib", "tqdm") if n in own["missing"]]:
            debian = " ".join(f"python3-{name}" for name in missing)
            self._add(f"Python lacks {', '.join(missing)}", _install(debian, " ".join(missing)))

    def _add(self, problem: str, cure: str) -> None:
        self.problems.append((problem, cure))

    def _list_facts(self, own: dict[str, Any]) -> None:
        def version(name: str) -> str:
            return own["versions"].get(name, "not importable")

        simd, drivers = own.get("simd"), self._drivers
        self.facts = {
            "gr-shaping": f"{version('gnuradio.shaping')} in {PACKAGE}",
            "SIMD": f"{simd[0]}, of {' '.join(simd[1:])}" if simd else "unknown",
            "GNU Radio": version("gnuradio"),
            "Python": f"{version('python')} at {sys.executable}",
            "NumPy": version("numpy"),
            "pybind11": surroundings.pybind11_of(PACKAGE, "_native*.so"),
            "blocks": str(surroundings.blocks_folder() or "not found"),
            "GRC looks in": own.get("grc_paths", []),
            "Soapy drivers": drivers,
        }
        soapy = {
            radios.CENSUS["NAMES"][kind]: (
                "gnuradio.soapy" in own["files"] and module in drivers,
                radios.CENSUS["DRIVER_CURES"][kind],
            )
            for kind, module in radios.MODULES.items()
        }
        extras = {
            "USRP": ("gnuradio.uhd" in own["files"], "a GNU Radio with gr-uhd"),
            **soapy,
            "Repair packets": (bool(find_library("isal")), _install("libisal2", "isa-l")),
            "SigMF": ("sigmf" not in own["missing"], _pip(sys.executable, "install sigmf")),
            "Dask": (
                "distributed" not in own["missing"],
                _install("python3-distributed", "distributed"),
            ),
        }
        for name, (present, cure) in extras.items():
            self.facts[name] = "installed" if present else f"optional, and needs: {cure}"

    def _check_imports(self, python: str, found: dict[str, Any]) -> bool:
        """False if there is a problem."""
        if "gnuradio.shaping" in found["files"]:
            return True
        if "gnuradio.gr" in found["files"]:
            self._explain_module(python, found)
        else:
            self._explain_gnuradio(python, found)
        return False

    def _explain_gnuradio(self, python: str, found: dict[str, Any]) -> None:
        error, numpy = found["errors"]["gnuradio.gr"], found["versions"].get("numpy", "0")
        right = self._grc_python or "/usr/bin/python3"
        if "No module named" in error and python != right:
            self._add(
                f"{python} is the wrong Python: it has no GNU Radio",
                f"start scripts with {right}, and make any venv with: "
                f"{right} -m venv --system-site-packages",
            )
        elif "No module named" not in error and int(numpy.partition(".")[0]) >= 2:
            place = Path(found["files"]["numpy"]).parent
            self._add(
                f"GNU Radio was built for NumPy 1, but NumPy {numpy} in {place} comes first",
                _pip(python, "uninstall numpy"),
            )
        else:
            self._add(f"GNU Radio cannot be imported: {error}", _install("gnuradio", "gnuradio"))

    def _explain_module(self, python: str, found: dict[str, Any]) -> None:
        error = found["errors"]["gnuradio.shaping"]
        theirs = surroundings.pybind11_of(Path(found["files"]["gnuradio.gr"]).parent, "*.so")
        again = "delete the build folder, and build and install gr-shaping again"
        if error == "No module named 'gnuradio.shaping'":
            self._add(f"{python} does not look in {PACKAGE.parents[1]}", _REGISTER)
        elif "unknown base type" in error:
            self._add(
                f"the module was built with another pybind11 ({self.facts['pybind11']}) than "
                f"GNU Radio ({theirs}): {error}",
                f"pip uninstall pybind11; sudo apt-get install pybind11-dev; then {again}",
            )
        elif "_native" in error and "No module named" in error:
            self._add(f"the module was not built for Python {found['versions']['python']}", again)
        else:
            self._add(f"the module does not fit this GNU Radio or system: {error}", again)

    def _check_other_pythons(self) -> None:
        """GRC evaluates designs in its own Python; a generated script starts in the path's."""
        for python in dict.fromkeys((self._grc_python, shutil.which("python3"))):
            if python and python != sys.executable:
                self._check_imports(python, surroundings.probe(python))

    def _check_blocks(self, own: dict[str, Any]) -> None:
        if "grc_paths" not in own:
            return
        if not any(any(Path(path).rglob(surroundings.A_BLOCK)) for path in own["grc_paths"]):
            cure = _REGISTER if surroundings.blocks_folder() else "install gr-shaping again"
            self._add("the blocks are in none of the folders where GRC looks", cure)


def _install(debian: str, conda: str) -> str:
    if radios.CENSUS["IN_CONDA"]:
        return f"conda install -c conda-forge {conda}"
    return f"sudo apt-get install {debian}"


def _pip(python: str, action: str) -> str:
    in_venv = (Path(python).parents[1] / "pyvenv.cfg").exists()
    prefix = "" if in_venv else "PIP_BREAK_SYSTEM_PACKAGES=1 "
    return f"{prefix}{shlex.quote(python)} -m pip {action}"
