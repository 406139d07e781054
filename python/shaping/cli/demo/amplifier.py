# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's fourth part: two modes with the same peaks, through one amplifier."""

from pathlib import Path
from typing import Any

from ...blocks.channel import channel
from ...modem.modes import mode_named
from .link import show_both
from .modem import send

MODES = {"shaped": "qam64-4.0-peak", "uniform": "qam64-4.0-uniform"}
DRIVE_DB = -2
SNR_DB = 21.2  # between the two thresholds at that drive


def measure(source: Path) -> dict[str, Any]:
    def path() -> channel:
        return channel(SNR_DB, 2, "offsets", amplitude=0.6, drive_db=DRIVE_DB)

    results = {name: send(source, mode_named(mode), path(), 1) for name, mode in MODES.items()}
    return {"snr_db": SNR_DB, "drive_db": DRIVE_DB, **results}


def show(result: dict[str, Any]) -> None:
    print(
        f"{' or '.join(MODES.values())} > amplifier > noise > receiver, with the peaks "
        f"{-result['drive_db']} dB and the noise {result['snr_db']} dB below saturation"
    )
    show_both(result)
