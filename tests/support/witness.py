# SPDX-License-Identifier: GPL-3.0-or-later
"""Run as a script: watches the machine until its input closes, then prints how it stalled, if so.

What its parent and that one's descendants do is no stall: a product that is too slow has failed.
"""

import contextlib
import os
import select
import sys
import time
from pathlib import Path

NAP_SECONDS, WINDOW_SECONDS = 0.005, 0.5
HARMFUL_PAUSE_SECONDS = 0.025  # two of a HackRF's buffers at 10 MS/s
TICK_SECONDS = 1 / os.sysconf("SC_CLK_TCK")


def family_seconds(root):
    """The CPU time of a process and its descendants, living or dead."""
    children, ticks = {}, {}
    for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):  # noqa: PTH208
        with contextlib.suppress(OSError, IndexError):
            fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
            children.setdefault(int(fields[1]), []).append(pid)
            ticks[pid] = sum(map(int, fields[11:15]))
    family = [root]
    for pid in family:
        family += children.get(pid, [])
    return TICK_SECONDS * sum(ticks.get(pid, 0) for pid in family)


def others_seconds(cores):
    """What other programs and the hypervisor have taken of these cores."""
    rows = (line.split() for line in Path("/proc/stat").read_text().splitlines())
    names = {f"cpu{core}" for core in cores}
    user_nice_system_steal = (1, 2, 3, 8)
    busy = sum(int(row[i]) for row in rows if row[0] in names for i in user_nice_system_steal)
    # A process that ends during a scan may be missed by it.
    return TICK_SECONDS * busy - max(family_seconds(os.getppid()) for _ in range(2))


def unqueued_clock():
    """It stands while this process waits for a core, as the test itself may be the cause."""
    try:
        queued = int(Path("/proc/self/schedstat").read_text().split()[1]) / 1e9
    except OSError:
        queued = 0
    return time.monotonic() - queued


def main():
    cores = os.sched_getaffinity(0)
    pause, taken, is_over = 0, 0, False
    start, used = time.monotonic(), others_seconds(cores)
    print(flush=True)
    while not is_over:
        before = unqueued_clock()
        is_over = bool(select.select([sys.stdin], [], [], NAP_SECONDS)[0])
        pause = max(pause, unqueued_clock() - before - NAP_SECONDS)
        if is_over or time.monotonic() - start > WINDOW_SECONDS:
            now, total = time.monotonic(), others_seconds(cores)
            taken = max(taken, (total - used) / max(now - start, WINDOW_SECONDS))
            start, used = now, total
    if pause > HARMFUL_PAUSE_SECONDS:
        print(f"it stood still for {1000 * pause:.0f} ms")
    if len(cores) - taken < 0.75 * min(len(cores), 2):
        print(f"other programs took {min(taken, len(cores)):.1f} of its {len(cores)} cores")


if __name__ == "__main__":
    main()
