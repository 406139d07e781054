# SPDX-License-Identifier: GPL-3.0-or-later
"""Error floors: each mode's link over 100,000 frames, 0.5 dB above its own threshold.

The link's threshold is the mean least SNR of 8 frames, and 0.15 dB (short frames: 0.3 dB) more.
Frames that the fast decoder loses go to sum-product too. FLOOR_FRAMES sets another number, and
MODES picks some by name.
"""

import os
import statistics
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.link.simulation.runner import needed_snr

FRAMES, BATCH = int(os.environ.get("FLOOR_FRAMES", "100000")), 50


def run():
    wanted = os.environ.get("MODES", "").split()
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        if not wanted:
            search(pool, "short 3/5", shaping.Link(4, frame="short", code="3/5"), 3.06)
        for mode in (m for m in shaping.modes().values() if m.name in wanted or not wanted):
            least = statistics.mean(
                pool.map(lambda seed, link=mode.link: needed_snr(link, seed, 0.02), range(8))
            )
            search(pool, mode.name, mode.link, least + (0.8 if mode.frame == "short" else 0.65))


def search(pool, name, link, snr_db):
    variance, rng = 10 ** (-snr_db / 10), np.random.default_rng(0)
    exact = shaping.Ldpc(link.fec.rate, link.fec.frame, decoder="sum-product")
    x = link.modulate(rng.integers(0, 2, (BATCH, link.payload_bits), np.uint8))
    data = link.fec.decode(link.demap(x, 1e-4))[0]
    # Drawing noise takes longer than decoding, so each batch takes another stretch of one pool.
    noise = (variance / 2) ** 0.5 * rng.standard_normal(2**24, np.float32).view(np.complex64)

    def batch(start):
        llr = link.demap(x + noise[start : start + x.size].reshape(x.shape), variance)
        found, ok = link.fec.decode(llr)
        wrong = (found != data).any(1)
        return (
            wrong.sum(),
            (exact.decode(llr[wrong])[0] != data[wrong]).any(1).sum(),
            (wrong & ok).sum(),
        )

    starts = rng.choice(len(noise) - x.size, FRAMES // BATCH, replace=False)
    lost, also, unnoticed = np.sum(list(pool.map(batch, starts)), 0)
    print(
        f"  {name:<26}{snr_db:6.2f} dB: {lost} of {FRAMES} lost, "
        f"{also} of them by sum-product too, {unnoticed} unnoticed"
    )
