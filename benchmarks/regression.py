# SPDX-License-Identifier: GPL-3.0-or-later
"""Each released mode's threshold, with this receiver and release 1.0's on the same samples.

Points are 0.1 dB apart, around the listed threshold. The shift is the difference in frames lost
over the slope of their sum, on a logarithmic scale; below 0 this receiver is better.
"""

import os
import tempfile

import numpy as np
from gnuradio import shaping

from . import release
from .error_rates import record

RELEASED_IDS = range(29)
FRAMES = int(os.environ.get("FRAMES", "400"))
MARGINS = (-0.2, -0.1, 0.0)


def run():
    if not (packages := release.released_packages()):
        return
    with (
        release.process(packages) as old,
        release.process() as new,
        tempfile.NamedTemporaryFile() as file,
    ):
        for mode in (mode for mode in shaping.modes().values() if mode.id in RELEASED_IDS):
            lost = []
            for seed, margin in enumerate(MARGINS):
                record(file.name, mode, mode.threshold_db + margin, FRAMES, seed=seed)
                lost.append(
                    [FRAMES - ask("in_arrays", path=file.name, passes=1)[1] for ask in (old, new)]
                )
            logs = np.log(np.array(lost) + 0.5)
            slope = (logs[0] - logs[1]).mean() / 0.1
            shift = np.log(np.divide(*np.sum(lost[1:], 0)[::-1] + 0.5)) / slope
            before, now = np.transpose(lost).tolist()
            print(f"  {mode.name:<24}{shift:+6.2f} dB; lost {now} of {FRAMES}, before {before}")
