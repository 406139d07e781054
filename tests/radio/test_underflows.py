# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.shaping.radio.underflows import UnderflowClock


@pytest.mark.parametrize("ppm", [-100, 100])
@pytest.mark.parametrize(("stalls", "count"), [((), 0), ((0.1, 0.18), 0), ((0.25, 0.1, 0.9), 2)])
def test_only_a_stall_that_empties_the_driver_counts(stalls, count, ppm, rng):
    """A queue of 0.2 s, filled in HackRF's buffers by a host that is three times as quick."""
    rate, step, clock, queue, taken = 10e6, 0.005, UnderflowClock(10e6), 0.0, 0
    stalled = np.zeros(60_000, bool)
    for i, seconds in enumerate(stalls, 1):
        stalled[5000 * i :][: round(seconds / step)] = True
    for tick, frozen in enumerate(stalled):
        queue = max(queue - rate * step * (1 + ppm / 1e6), 0)
        if not frozen and queue + 131072 <= 0.2 * rate:
            queue, taken = queue + 131072, taken + 131072
        if not frozen:
            clock.observe(taken, (tick + rng.random()) * step)
    clock.finish()
    assert clock.count == count
