# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's second part: a shaped and a uniform coded link of one rate, on the same noise."""

from pathlib import Path
from typing import Any

from gnuradio import analog, blocks, gr

from ... import _native
from ...link.link import Link
from .. import output
from .matcher import carry

SNR_DB = 12.85  # halfway between the two thresholds


def measure(source: Path) -> dict[str, Any]:
    links = {"shaped": Link(64, 4.0, "steered"), "uniform": Link(64, 4.0, "uniform")}
    return {"snr_db": SNR_DB} | {name: _send(source, link) for name, link in links.items()}


def _send(source: Path, link: Link) -> dict[str, Any]:
    variance, channel, flowgraph = 10 ** (-SNR_DB / 10), blocks.add_cc(), gr.top_block()
    modulator = _native.link_modulator_bc(link, True)
    demodulator = _native.link_demodulator_cb(link, variance, True)
    noise = analog.fastnoise_source_c(analog.GR_GAUSSIAN, variance**0.5, 1, 1 << 18)
    flowgraph.connect(modulator, channel, demodulator)
    flowgraph.connect(noise, (channel, 1))
    identical, _ = carry(source, link.payload_bits // 8, flowgraph, modulator, demodulator)
    return {"identical": identical, "frames": demodulator.blocks(), "lost": demodulator.errors()}


def show(result: dict[str, Any]) -> None:
    print(f"Coded 64-QAM at 4 bit/symbol > noise at an Es/N0 of {result['snr_db']} dB > decoder")
    show_both(result)


def show_both(result: dict[str, Any]) -> None:
    output.print_table(
        ("", f"{name:<12}", *outcome(result[name])) for name in ("shaped", "uniform")
    )


def outcome(result: dict[str, Any]) -> tuple[str, str]:
    """What became of the file and of its frames, as two cells of a table."""
    file = "file identical" if result["identical"] else "file damaged"
    return file, f"{result['lost']} of {result['frames']} frames lost"
