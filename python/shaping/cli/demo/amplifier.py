# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's fourth part: three modes with the same peaks, through one amplifier.

The middle one has peak reduction and no shaping, so that the two gains stand apart.
"""

from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from ...blocks.channel import channel
from ...blocks.modem import receiver, transmitter
from ...modem.modes import mode_named
from ...radio import streaming
from .. import output
from .link import outcome
from .modem import send

MODES = {
    "shaped": "qam64-4.0-peak",
    "peak_uniform": "qam64-4.0-peak-uniform",
    "uniform": "qam64-4.0-uniform",
}
DRIVE_DB = -2
SNR_DB = 21.2  # between the thresholds with and without peak reduction, at that drive

_TITLES = {
    "shaped": "shaped, peaks reduced",
    "peak_uniform": "uniform, peaks reduced",
    "uniform": "uniform",
}
_PROBE_SAMPLES = 250_000  # ten frames


def measure(source: Path) -> dict[str, Any]:
    results = {
        name: send(source, mode_named(mode), _path(SNR_DB), 1) | {"threshold_db": _threshold(mode)}
        for name, mode in MODES.items()
    }
    needs = {name: result["threshold_db"] for name, result in results.items()}
    return {
        "snr_db": SNR_DB,
        "drive_db": DRIVE_DB,
        **results,
        "peak_reduction_gain_db": needs["uniform"] - needs["peak_uniform"],
        "shaping_gain_db": needs["peak_uniform"] - needs["shaped"],
    }


def _path(snr_db: float) -> channel:
    return channel(snr_db, 2, "offsets", amplitude=0.6, drive_db=DRIVE_DB)


def _threshold(mode: str) -> float:
    """The SNR in dB at which half of the frames are lost, by bisection."""
    low, high = SNR_DB - 3, SNR_DB + 2
    for _ in range(6):
        middle = (low + high) / 2
        if _most_frames_arrive(mode, middle):
            high = middle
        else:
            low = middle
    return (low + high) / 2


def _most_frames_arrive(mode: str, snr_db: float) -> bool:
    flowgraph, modem = gr.top_block(), receiver()
    sender = transmitter(mode, continuous=True, peak=1)
    head = blocks.head(gr.sizeof_gr_complex, _PROBE_SAMPLES)
    flowgraph.connect(sender, _path(snr_db), head, modem)
    streaming.run(flowgraph)
    report = modem.report()
    return bool(report["good"] > report["bad"] + report["missed"])


def show(result: dict[str, Any]) -> None:
    print(
        "Transmitter > amplifier > noise > receiver, with the peaks "
        f"{-result['drive_db']} dB and the noise {result['snr_db']} dB below saturation"
    )
    output.print_table(
        ("", title, *outcome(result[name]), f"loses half at {result[name]['threshold_db']:.1f} dB")
        for name, title in _TITLES.items()
    )
    print(
        f"  peak reduction gains {result['peak_reduction_gain_db']:.1f} dB, "
        f"and shaping {result['shaping_gain_db']:.1f} dB more"
    )
