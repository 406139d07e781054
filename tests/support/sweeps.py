# SPDX-License-Identifier: GPL-3.0-or-later
"""Small sweeps, as samples."""

import functools

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.modem.sweep.result import SweepResult
from gnuradio.shaping.modem.sweep.sender import sender_of
from gnuradio.shaping.modem.sweep.tally import Tally


@functools.cache
def sweep(mode="qam64-4.0", span=3, step=0.2, frames=4, peak=None):
    """Its plan and its samples, which must not be changed."""
    sender = sender_of(mode, span, step, frames, None, peak, 2, 0)
    return sender.plan, np.concatenate(list(sender))


def frames_in(samples):
    modem = shaping.ModemRx()
    return modem.feed(samples) + modem.finish()


def result_of(frames, mode=None):
    tally = Tally()
    for frame in frames:
        tally.add(frame, 2)
    tally.finish()
    return SweepResult(tally, mode)
