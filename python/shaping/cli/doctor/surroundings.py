# SPDX-License-Identifier: GPL-3.0-or-later
"""Where this installation is, and what lies around it."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parents[2]
"""Not resolved: in a build tree the package is made of links to the sources."""

A_BLOCK = "shaping_matcher_bb.block.yml"


def probe(python: str) -> dict[str, Any]:
    """What probe.py finds. In a process of its own, an import may even crash."""
    script = Path(__file__).with_name("probe.py")
    try:
        done = subprocess.run([python, script], capture_output=True, text=True, timeout=120)
        return json.loads(done.stdout.splitlines()[-1])
    except (OSError, ValueError, IndexError, subprocess.TimeoutExpired):
        errors = dict.fromkeys(("gnuradio.gr", "gnuradio.shaping"), "Python crashed")
        return {"errors": errors, "files": {}, "versions": {}, "missing": []}


def grc_python() -> str | None:
    """The interpreter that starts GRC and grcc."""
    if not (grcc := shutil.which("grcc")):
        return None
    with Path(grcc).open(errors="replace") as script:
        words = script.readline(500).removeprefix("#!").split()
    return next((shutil.which(word) for word in words if "python" in Path(word).name), None)


def blocks_folder() -> Path | None:
    """Where this installation's GRC blocks are, or those of the checkout that it was built in."""
    places = [prefix / "share/gnuradio/grc/blocks" for prefix in PACKAGE.resolve().parents]
    places.append(Path(__file__).resolve().parents[4] / "grc")
    return next((place for place in places if (place / A_BLOCK).exists()), None)


def pybind11_of(folder: Path, pattern: str) -> str:
    """The tag that two extensions must share in order to know each other's types."""
    contents = (path.read_bytes() for path in folder.glob(pattern))
    tags = (re.search(rb"__pybind11_internals_(\w+)__", content) for content in contents)
    return next((tag[1].decode() for tag in tags if tag), "unknown")


def soapy_drivers(in_conda: bool) -> list[str]:
    """By their files. Asking SoapySDR would load them all."""
    given = os.environ.get("SOAPY_SDR_ROOT")
    roots = [given or "/usr", "/usr/local", sys.base_prefix]
    if in_conda:
        roots = [given or sys.base_prefix]
    patterns = ("lib*/SoapySDR/modules*", "lib/*/SoapySDR/modules*")
    folders = [found for root in roots for each in patterns for found in Path(root).glob(each)]
    folders += map(Path, filter(None, os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(":")))
    names = (path.stem for folder in folders for path in folder.glob("*.so"))
    return sorted({name.removeprefix("lib").removesuffix("Support") for name in names})
