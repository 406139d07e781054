# SPDX-License-Identifier: GPL-3.0-or-later
"""What keeps a radio from working: its driver, another process, or the flowgraph."""

import ast
import re
import runpy
from contextlib import suppress
from pathlib import Path
from typing import Any

from .surroundings import PACKAGE

CENSUS = runpy.run_path(str(PACKAGE / "radio/census.py"))
MODULES = {"hackrf": "HackRF", "pluto": "PlutoSDR", "lime": "LMS7", "rtlsdr": "rtlsdr"}
"""The names of SoapySDR's files."""

_KINDS = {"plutosdr": "pluto", "limesdr": "lime"}  # where a block or a driver has another name

Problem = tuple[str, str]


def _without_driver(kind: str, user: str, drivers: list[str]) -> list[Problem]:
    if kind not in MODULES or MODULES[kind] in drivers:
        return []
    return [(f"{user} needs a SoapySDR driver that is not installed", CENSUS["DRIVER_CURES"][kind])]


def attached(drivers: list[str], root: Path = Path("/")) -> tuple[list[str], list[Problem]]:
    """A line for each radio, and their problems."""
    seen, lines, problems = CENSUS["radios"](root), [], []
    for radio in seen:
        lines.append(str(radio).removeprefix("the "))
        if radio.kind == "hackrf" and sum(each.kind == "hackrf" for each in seen) == 1:
            lines[-1] += "; half duplex: as both source and sink it only sends"
        problems += _without_driver(radio.kind, str(radio), drivers)
        problems += filter(None, [radio.trouble()])
    return lines, problems


def _enabled_blocks(path: str) -> list[tuple[str, str, dict[str, Any]]]:
    """The name, id and parameters of each."""
    try:
        import yaml  # type: ignore[import-untyped]
    except ImportError:
        raise ValueError("reading a flowgraph needs python3-yaml, as GRC does") from None
    try:
        return [
            (str(block["name"]), str(block["id"]), dict(block["parameters"]))
            for block in yaml.safe_load(Path(path).read_bytes())["blocks"]
            if block.get("states", {}).get("state", True) in (True, "enabled")
        ]
    except (yaml.YAMLError, LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise ValueError(f"{path} is not a flowgraph of GRC 3.8 or later") from None


def in_flowgraph(path: str, drivers: list[str]) -> list[Problem]:
    blocks, problems = _enabled_blocks(path), []
    variables = {name: fields["value"] for name, _, fields in blocks if "value" in fields}

    def text(field: Any) -> str:
        """A variable's value, without quotes. An expression stays as it is."""
        field = str(variables.get(str(field), field))
        with suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            return str(ast.literal_eval(field))
        return field

    hackrfs: dict[str, dict[str, str]] = {"source": {}, "sink": {}}
    for name, block_id, fields in blocks:
        if not (found := re.fullmatch(r"soapy_(\w+)_(source|sink)", block_id)):
            continue
        driver = text(fields.get("driver")) if found[1] == "custom" else found[1]
        kind = _KINDS.get(driver, driver)
        problems += _without_driver(kind, f"the block {name}", drivers)
        if kind == "hackrf":
            hackrfs[found[2]][name] = text(fields.get("dev_args") or "")
    for source, heard_by in hackrfs["source"].items():
        for sink, sent_by in hackrfs["sink"].items():
            if heard_by == sent_by:
                cure = f"{CENSUS['HALF_DUPLEX']}; give each block its own, as serial=..."
                problems.append(
                    (f"{source} and {sink} open one HackRF, which then only sends", cure)
                )
    return problems
