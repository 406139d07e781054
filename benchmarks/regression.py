# SPDX-License-Identifier: GPL-3.0-or-later
"""Each released mode's threshold, with this receiver and release 1.0's on the same samples.

The shift is the ratio of the frames that each loses near the threshold, over how fast those
fall with the SNR; below 0 this receiver is better. MODES picks some by name."""

import os
import tempfile

import numpy as np
from gnuradio import shaping

from . import release
from .error_rates import record

RELEASED_IDS = range(29)
FRAMES = {"normal": 400, "short": 4000}  # a short frame's curve is flatter
MARGINS = (-0.5, -0.1, 0.0)


def run():
    if not (packages := release.released_packages()):
        return
    with (
        release.process(packages) as old,
        release.process() as new,
        tempfile.NamedTemporaryFile() as file,
    ):
        released = [mode for mode in shaping.modes().values() if mode.id in RELEASED_IDS]
        for mode in map(
            shaping.modes().get, os.environ.get("MODES", "").split() or map(str, released)
        ):
            lost, frames = [], FRAMES[mode.frame]
            for seed, margin in enumerate(MARGINS):
                record(file.name, mode, mode.threshold_db + margin, frames, seed=seed)
                lost.append([frames - ask("in_arrays", path=file.name)[1] for ask in (old, new)])
            logs = np.log(np.array(lost) + 0.5)
            slope = (logs[0] - logs[2]).mean() / (MARGINS[2] - MARGINS[0])
            shift = np.log(np.divide(*np.sum(lost[1:], 0)[::-1] + 0.5)) / slope
            before, now = np.transpose(lost).tolist()
            print(f"  {mode.name:<24}{shift:+6.2f} dB; lost {now} of {frames}, before {before}")
