# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.shaping.radio.breaks import BreakClock


@pytest.mark.parametrize("ppm", [-100, 100])
@pytest.mark.parametrize(("stalls", "count"), [((), 0), ((0.1, 0.18), 0), ((0.25, 0.1, 0.9), 2)])
def test_only_a_stall_that_empties_the_driver_counts(stalls, count, ppm, rng):
    """A queue of 0.2 s, filled in HackRF's buffers by a host that is three times as quick."""
    rate, step, clock, queue, taken = 10e6, 0.005, BreakClock(10e6), 0.0, 0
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


@pytest.mark.parametrize("ppm", [-100, 100])
@pytest.mark.parametrize(
    ("spells", "counts"),
    [
        ((), [0]),
        (((0.3, 0), (1.5, 0.8)), [0]),
        (((0.45, 0),), [1]),
        (((0.6, 0), (0.2, 0), (2, 0)), [2]),
        (((5, 0.5),), range(1, 21)),
    ],
)
def test_a_backlog_is_never_taken_for_an_overflow(spells, counts, ppm, rng):
    """A driver that holds 0.4 s. In each spell of seconds, the host has that share of its speed."""
    rate, step, room = 10e6, 0.005, 4e6
    clock, speeds, waiting, taken, lost = BreakClock(rate, room), np.full(40_000, 3.0), 0, 0, False
    for i, (seconds, speed) in enumerate(spells, 1):
        speeds[2000 * i :][: round(seconds / step)] = speed
    for tick, speed in enumerate(speeds):
        waiting += rate * step * (1 + ppm / 1e6)
        lost, waiting = lost or waiting > room, min(waiting, room)
        moved = min(waiting // 1020 * 1020, speed * rate * step)
        waiting, taken = waiting - moved, taken + moved
        if speed:
            clock.observe(taken, (tick + rng.random()) * step)
        assert lost or not clock.count
    assert clock.count in counts
