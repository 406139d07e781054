# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps at their defaults, through noise and a carrier offset: the gains that they find, in dB.

SEEDS sets how many for qam64-4.0, and MODES which others get one.
"""

import os
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.modem.sweep.plan import SPAN_DB, STEP_DB
from gnuradio.shaping.modem.sweep.result import SweepResult
from gnuradio.shaping.modem.sweep.sender import sender_of
from gnuradio.shaping.modem.sweep.tally import Tally

from tests.support import air

OTHERS = "qam16-2.4 qam256-6.0 qam16-2.4-peak qam64-4.0-peak qam256-6.0-peak"
PERIOD = 100  # of the carrier offset, in samples
NOISE = np.random.default_rng(0).standard_normal(2**25, np.float32).view(np.complex64)
CARRIER = np.exp(2j * np.pi * np.arange(1 << 16) / PERIOD).astype(np.complex64)


def run():
    gains = [sweep("qam64-4.0", seed).gain for seed in range(int(os.environ.get("SEEDS", "10")))]
    if len(values := [gain.value for gain in gains]) > 1:
        mean = statistics.mean(values)
        print(
            f"  mean {mean:.3f}, deviation {statistics.stdev(values):.3f}, from {min(values):.3f} "
            f"to {max(values):.3f}; {sum(g.low <= mean <= g.high for g in gains)} of {len(gains)} "
            "intervals hold the mean"
        )
    for name in os.environ.get("MODES", OTHERS).split():
        sweep(name, 0)
    through_drivers()


def through_drivers():
    """The amplitude suits the stand-ins' noise."""
    if not air.isolation():
        print(f"  {air.NO_NAMESPACE}")
        return
    level = "--amplitude", 0.1
    for radio, steps in (
        (air.HACKRF, [("send", *level), ("receive",)]),
        (air.USRP, [("send", *level), ("receive",)]),
        (air.USRP, [("loop", *level)]),
    ):
        with tempfile.TemporaryDirectory() as folder, closing(air.Air(Path(folder))) as own:
            for step in steps:
                _, out, err = air.finish(own.start("gr_shaping", "sweep", *step, *radio))
        lines = [line for line in out.splitlines() if "gain of" in line.lower()]
        print(f"  {radio[1]}, {steps[-1][0]}: {' '.join(lines) or err}")


def sweep(name, seed):
    """The waterfalls lie within 1 dB of the middle of the span."""
    sender, rng = (
        sender_of(name, SPAN_DB, STEP_DB, None, None, None, 2, 0),
        np.random.default_rng(seed),
    )
    plan = sender.plan
    needs = [
        mode.threshold_db
        + plan.by_peak * (mode.peak_to_average_db - plan.reference.peak_to_average_db)
        for mode in plan.modes
    ]
    top_db = (min(needs) + max(needs) + SPAN_DB) / 2 + rng.uniform(-1, 1)
    deviation = np.float32(sender.rms * 10 ** (-top_db / 20))
    modem, tally, done, seconds = shaping.ModemRx(threads=1), Tally(), 0, 0.0
    for samples in sender:
        samples *= CARRIER[done % PERIOD :][: len(samples)]
        samples += deviation * NOISE[rng.integers(len(NOISE) - len(samples)) :][: len(samples)]
        done, start = done + len(samples), time.thread_time()
        for frame in modem.feed(samples):
            tally.add(frame, 2)
        seconds += time.thread_time() - start
    tally.finish()
    result = SweepResult(tally)
    found = "; ".join([*result.gain_lines(), *result.warnings, result.problem])
    print(
        f"  {name}, seed {seed}: {found}{done / 1e7:.1f} s at 10 MS/s, {seconds:.1f} s to receive"
    )
    return result
