# SPDX-License-Identifier: GPL-3.0-or-later
"""Why rx got no file, in one line that names the likeliest cause and its cure."""

from collections.abc import Mapping
from typing import Any

from ... import _native
from ...modem.modem import HARMFUL_COMPRESSION_DB, describe_echoes
from ...modem.modes import modes
from ...recordings.search import SearchingReceiver

_MOSTLY_ECHOES_DB = 3
_CLOCK_SYMBOLS = 1500  # in fewer, noise alone takes the estimate of the clock to its limit


def why_undecodable(frame: Mapping[str, Any]) -> str:
    snr, needed = frame["snr_db"], modes()[frame["mode"]].threshold_db
    short = f"the SNR is {snr:.1f} dB, and {frame['mode']} needs {needed:.1f}"
    if frame["clipped"] >= _native.HARMFUL_CLIPPING:
        return f"{frame['clipped']:.1%} of the values are clipped, so lower the gain; {short}"
    if frame["compression_db"] >= HARMFUL_COMPRESSION_DB:
        return f"the peaks are compressed, so lower the gain at either end; {short}"
    if abs(frame["clock_ppm"]) > 190 and len(frame["symbols"]) >= _CLOCK_SYMBOLS:
        return "the symbol rate is more than 200 ppm off; check --sps or --symbol-rate"
    echo_loss_db = frame["echo_loss_db"]
    if echo_loss_db >= _native.HARMFUL_ECHO_LOSS_DB and snr < needed + 1:
        cure = "lower the symbol rate, move an antenna, or send in a more robust mode"
        if echo_loss_db < _MOSTLY_ECHOES_DB and snr + echo_loss_db < needed:
            cure = f"raise the gain, {cure}"
        return f"{describe_echoes(frame)}, so {cure}; {short}"
    if snr < needed + 1:
        return f"{short}; raise the gain, or send in a more robust mode"
    return f"at an SNR of {snr:.1f} dB, interference or dropped samples are the likely cause"


def why_no_signal(search: SearchingReceiver | None, sample_rate: float) -> str:
    """`search` is None for a radio."""
    if search is None:
        return "no signal was found; check --frequency, the symbol rate and --gain"
    if search.samples < 4096:
        return f"no signal was found in only {search.samples} samples; check the --format"
    if search.silent:
        return "no signal was found: all samples are zero"
    if band := search.band:
        where = f"{band.width * sample_rate:.3g} Hz wide at {band.centre * sample_rate:+.3g} Hz"
        return (
            f"no signal of gr-shaping was found; at {sample_rate:g} S/s there is one {where}, but "
            "no frame can be read in it; check the --format"
        )
    return "no signal was found, only noise; check the --format, and the radio's tuning and gain"
