# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP through gr-uhd, with its oscillator beside the signal where there is room."""

import contextlib
import os
import time
from typing import Any

from ..modem.modem import HALF_WIDTH
from .devices import Radio

_LOCK_SECONDS = 3


def oscillator_offset(radio: Radio, master_clock: float, bandwidth: float) -> float:
    """How far from the signal to tune, in Hz. The USRP shifts the signal back digitally.

    That shift runs at the master clock, which on a B2xx above 15.36 MS/s is the sample rate itself.
    What it pushes past half the clock comes back on the other side, outside the channel. The
    filters after it are flat to 0.4 of the clock, and to half the analogue `bandwidth`.
    """
    half_width = (HALF_WIDTH + abs(radio.offset or 0)) * radio.symbol_rate
    room = min(0.4 * master_clock, bandwidth / 2 or master_clock) - half_width
    return min(room, radio.sample_rate / 2) if room >= 1.1 * half_width else 0


def _set_references(usrp: Any, radio: Radio) -> None:
    """A B2xx or an N2xx ignores them in its arguments, and runs on if the reference is absent."""
    for name, offered, choose in (
        ("clock_source", usrp.get_clock_sources, usrp.set_clock_source),
        ("time_source", usrp.get_time_sources, usrp.set_time_source),
    ):
        if source := radio.arguments.get(name):
            if source not in offered(0):
                raise ValueError(f"this USRP's {name} is one of {', '.join(offered(0))}")
            choose(source, 0)
    source = radio.arguments.get("clock_source") or "internal"
    if source == "internal" or "ref_locked" not in usrp.get_mboard_sensor_names(0):
        return
    deadline = time.monotonic() + _LOCK_SECONDS
    while not usrp.get_mboard_sensor("ref_locked", 0).to_bool():
        if time.monotonic() > deadline:
            raise OSError(f"the USRP does not lock to clock_source={source}; check its 10 MHz")
        time.sleep(0.05)


def open_usrp(radio: Radio) -> Any:
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    if radio.transmit:
        usrp = uhd.usrp_sink(radio.args, stream, "")
    else:
        usrp = uhd.usrp_source(radio.args, stream)
        with contextlib.suppress(RuntimeError):  # most have no AGC
            usrp.set_rx_agc(False, 0)
    _set_references(usrp, radio)
    if radio.antenna:
        usrp.set_antenna(radio.antenna, 0)
    usrp.set_samp_rate(radio.sample_rate)  # which may change the master clock
    offset = oscillator_offset(radio, usrp.get_clock_rate(0), usrp.get_bandwidth(0))
    shift = (radio.offset or 0) * radio.symbol_rate
    usrp.set_center_freq(uhd.tune_request(radio.frequency - shift, offset), 0)
    if not radio.is_tuned(usrp.get_center_freq(0) + shift):  # it has no digital shift
        usrp.set_center_freq(uhd.tune_request(radio.frequency - shift, 0), 0)
    radio.check(usrp.get_samp_rate(), usrp.get_center_freq(0) + shift)
    gains = usrp.get_gain_range(0)
    usrp.set_gain(radio.gain_within(gains.start(), gains.stop()), 0)
    return usrp
