# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a radio does not open. SoapySDR and UHD say "not found" for nearly every cause."""

import ctypes
import re
from contextlib import suppress
from pathlib import Path

from . import census
from .devices import PRESETS, Radio

_NOT_FOUND = re.compile("no match|No devices found|device matches")


class _Kwargs(ctypes.Structure):
    _fields_ = (
        ("size", ctypes.c_size_t),
        ("keys", ctypes.POINTER(ctypes.c_char_p)),
        ("values", ctypes.POINTER(ctypes.c_char_p)),
    )


def _soapy_drivers() -> dict[str, str] | None:
    """Those that SoapySDR has met in this process, each with its error. gr-soapy cannot tell."""
    with suppress(OSError, AttributeError):
        if path := re.search(r"/.*/libSoapySDR\.so\S*", Path("/proc/self/maps").read_text()):
            library, count = ctypes.CDLL(path[0]), ctypes.c_size_t()
            library.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
            library.SoapySDR_getLoaderResult.restype = _Kwargs
            modules = library.SoapySDR_listModules(ctypes.byref(count))
            results = map(library.SoapySDR_getLoaderResult, modules[: count.value])
            return {
                each.keys[i].decode(errors="replace"): each.values[i].decode(errors="replace")
                for each in results
                for i in range(each.size)
            }
    return None


def why_not_open(radio: Radio, error: str) -> str:
    if not _NOT_FOUND.search(error):
        return error
    driver = radio.preset.driver or radio.arguments.get("driver", "")
    kind = next((kind for kind, each in PRESETS.items() if each is radio.preset), radio.kind)
    if kind != "usrp" and (drivers := _soapy_drivers()) is not None:
        if driver not in drivers:
            cure = census.DRIVER_CURES.get(kind, "'gr_shaping doctor' lists those that are")
            return f"SoapySDR's driver {driver} is not installed; {cure}"
        if drivers[driver]:
            return f"SoapySDR's driver {driver} does not load: {drivers[driver]}"
    seen = [each for each in census.radios() if each.kind == kind]
    troubles = [trouble for each in seen if (trouble := each.trouble())]
    if troubles and (len(troubles) == len(seen) or radio.args):
        return "; ".join(troubles[0])
    checks = ["that no other program holds it, which would hide it"]
    if radio.args:
        checks.insert(0, "that --args fits it")
    if not seen:
        checks.insert(0, "that it is plugged in")
    more = f"; {census.HALF_DUPLEX}" if kind == "hackrf" else ""
    return f"{error}; check {', and '.join(checks)}{more}"
