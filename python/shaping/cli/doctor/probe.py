# SPDX-License-Identifier: GPL-3.0-or-later
"""Run as a script by any Python: prints, as JSON, what that Python can import."""

import importlib
import importlib.util
import inspect
import json
import site
import sys
from typing import Any


def _import(name: str, report: dict[str, Any]) -> Any:
    try:
        module = importlib.import_module(name)
    except Exception as error:
        report["errors"][name] = str(error.__cause__ or error).strip().partition("\n")[0]
        return None
    report["files"][name] = module.__file__
    report["versions"][name] = getattr(module, "__version__", "")
    return module


def _grc_paths(gr: Any, report: dict[str, Any]) -> list[str]:
    if not (config := _import("gnuradio.grc.core.Config", report)):
        return []
    options = {"name": "doctor", "prefs": gr.prefs()}
    if "install_prefix" in inspect.signature(config.Config).parameters:  # as in conda-forge's
        options["install_prefix"] = gr.prefix()
    return list(config.Config(gr.version(), **options).block_paths)


def main() -> None:
    report: dict[str, Any] = {"errors": {}, "files": {}, "versions": {}}
    report["versions"]["python"] = sys.version.split()[0]
    report["user_site"] = site.getusersitepackages()
    report["missing"] = [
        name
        for name in ("gnuradio", "scipy", "matplotlib", "tqdm", "sigmf", "distributed")
        if not importlib.util.find_spec(name)
    ]
    _import("numpy", report)
    if gr := _import("gnuradio.gr", report):
        report["versions"]["gnuradio"] = gr.version()
        report["grc_paths"] = _grc_paths(gr, report)
        _import("gnuradio.uhd", report)
        _import("gnuradio.soapy", report)
        if shaping := _import("gnuradio.shaping", report):
            report["simd"] = [shaping.simd_target(), *shaping.simd_targets()]
    print("\n" + json.dumps(report))


if __name__ == "__main__":
    del sys.path[0]  # this folder
    main()
