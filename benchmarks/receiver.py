# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver beside release 1.0: qam64-4.0 at 2 samples a symbol, with offsets."""

import statistics
import tempfile

from gnuradio import shaping

from . import measure, release
from .error_rates import record

MODE = shaping.modes()["qam64-4.0"]
FRAMES, ROUNDS = 600, 9


def run():
    if not (packages := release.released_packages()):
        return
    with (
        release.process(packages) as old,
        release.process() as new,
        tempfile.NamedTemporaryFile() as file,
    ):
        for margin in (2, 0.3, -1):
            samples = record(file.name, MODE, MODE.threshold_db + margin, FRAMES)
            for way in ("in_arrays", "in_flowgraph"):
                runs = ((old, {}), (new, {"threads": 1}), (new, {"threads": 2}))
                rounds = [
                    [ask(way, path=file.name, **more) for ask, more in runs] for _ in range(ROUNDS)
                ]
                before, one, two = (
                    samples / statistics.median(seconds for seconds, _ in results)
                    for results in zip(*rounds, strict=True)
                )
                good = " / ".join(str(count) for _, count in rounds[0])
                print(
                    f"  {margin:+} dB from threshold, {way.replace('_', ' ')}; good frames {good}"
                )
                measure.report("  one thread", one, before, "MS/s", "release 1.0", 1.15)
                measure.report("  two threads", two, one, "MS/s", "one thread", 1.7)
