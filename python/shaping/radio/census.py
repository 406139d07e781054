# SPDX-License-Identifier: GPL-3.0-or-later
"""Which radios Linux sees, and who holds them. None is opened, and nothing is sent.

Drivers leave a radio that they cannot claim out of their lists, so it looks unplugged. This file
uses the standard library alone, since the doctor runs it when nothing else can be imported.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

NAMES = {
    "usrp": "USRP",
    "hackrf": "HackRF",
    "pluto": "Pluto",
    "lime": "LimeSDR",
    "rtlsdr": "RTL-SDR",
}
DRIVER_CURES = {
    "hackrf": "sudo apt-get install soapysdr-module-hackrf",
    "pluto": "install SoapyPlutoSDR, from its source where there is no package, as in Debian 12",
    "lime": "sudo apt-get install soapysdr-module-lms7",
    "rtlsdr": "sudo apt-get install soapysdr-module-rtlsdr",
}
IN_CONDA = Path(sys.base_prefix, "conda-meta").is_dir()
if IN_CONDA:  # whose SoapySDR does not load the system's drivers
    _MODULES = {"hackrf": "hackrf", "pluto": "plutosdr", "lime": "lms7", "rtlsdr": "rtlsdr"}
    DRIVER_CURES = {
        kind: f"conda install -c conda-forge soapysdr-module-{name}"
        for kind, name in _MODULES.items()
    }
HALF_DUPLEX = "a HackRF cannot send and receive at once, so that takes two"

_USB_IDS = {
    "usrp": ("2500:0020", "2500:0021", "2500:0022", "2500:0023", "3923:7813", "3923:7814"),
    "hackrf": ("1d50:6089", "1d50:604b", "1d50:cc15"),
    "pluto": ("0456:b673",),
    "lime": ("1d50:6108",),  # a Mini has the ID of its FTDI bridge, as other devices do
    "rtlsdr": ("0bda:2832", "0bda:2838"),
}
_USRP_CONTROL_PORT = ":C000"  # 49152, of an N2xx and an X3xx


class Seen(NamedTuple):
    kind: str
    place: str
    holder: str = ""
    """Another process that has it open. Those of other users show only to root."""
    allowed: bool = True

    def __str__(self) -> str:
        return f"the {NAMES[self.kind]} {self.place}"

    def trouble(self) -> tuple[str, str] | None:
        """Why it cannot be opened, and the cure."""
        if self.holder:
            more = f"; {HALF_DUPLEX}" if self.kind == "hackrf" else ""
            return f"{self} is held by {self.holder}", f"end that process{more}"
        if not self.allowed:
            cure = "install its driver's udev rules, join the group plugdev, and plug it in again"
            return f"you may not open {self}", cure
        return None


def _holders(root: Path) -> dict[str, Path]:
    """The folder in /proc of a process that has it, for each open USB device and socket."""
    found = {}
    for process in (root / "proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (process / "fd").iterdir() if int(process.name) != os.getpid() else ():
                with suppress(OSError):
                    found[str(link.readlink())] = process
    return found


def _named(process: Path | None) -> str:
    if not process:
        return ""
    with suppress(OSError):
        name = (process / "comm").read_text(errors="replace").strip()
        return f"process {process.name} ({name})"
    return ""


def _on_usb(root: Path, holders: dict[str, Path]) -> Iterator[Seen]:
    for device in sorted((root / "sys/bus/usb/devices").glob("*")):
        with suppress(OSError, ValueError):
            fields = ("idVendor", "idProduct", "busnum", "devnum")
            vendor, product, bus, number = ((device / name).read_text().strip() for name in fields)
            node = f"dev/bus/usb/{int(bus):03}/{int(number):03}"
            for kind, known in _USB_IDS.items():
                if f"{vendor}:{product}" in known:
                    # A Pluto can also be reached as a network device.
                    allowed = kind == "pluto" or os.access(root / node, os.W_OK)
                    yield Seen(kind, f"at /{node}", _named(holders.get(f"/{node}")), allowed)


def _on_network(root: Path, holders: dict[str, Path]) -> Iterator[Seen]:
    """Only those that a process of this machine talks to through UHD."""
    with suppress(OSError):
        for row in map(str.split, (root / "proc/net/udp").read_text().splitlines()[1:]):
            process = holders.get(f"socket:[{row[9]}]")
            if process and row[2].endswith(_USRP_CONTROL_PORT):
                address = ".".join(map(str, bytes.fromhex(row[2][:8])[::-1]))
                if b"libuhd" in (process / "maps").read_bytes():
                    yield Seen("usrp", f"at {address}", _named(process))


def radios(root: Path = Path("/")) -> list[Seen]:
    holders = _holders(root)
    return list(dict.fromkeys([*_on_usb(root, holders), *_on_network(root, holders)]))
