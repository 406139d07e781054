# SPDX-License-Identifier: GPL-3.0-or-later
"""The three matchers on 4 amplitudes, one core, and B2B's energy gap on encoded random data."""

import numpy as np
from gnuradio import shaping

from . import measure


def run():
    target = shaping.maxwell_boltzmann(4, entropy=1.5)
    cases = {
        "B2B n=21600": (shaping.B2B(target, 21600), 100, 50),
        "CCDM n=21600": (shaping.CCDM(target, 21600), 15, 8),
        "ESS n=96 m=168": (shaping.ESS(4, 96, m=168), 15, 10),
    }
    if pyrsess := measure.peer("pyrsess"):
        jobs = measure.peer_jobs(pyrsess.ESS(1120, 96, 8), 2000)
        for name, (design, *_) in cases.items():
            jobs |= measure.codec_jobs(name, design, 2_000_000)
        with measure.one_core():
            speed = measure.rates(jobs)
        for name, (_, *goals) in cases.items():
            for way, goal in zip(("encode", "decode"), goals, strict=True):
                ours, theirs = speed[f"{name} {way}"], speed[f"peer {way}"]
                measure.report(f"{name} {way}", ours, theirs, "Msymbol/s", "pyrsess", goal)

    for size, entropy, n, most in (
        (2, 0.722, 32400, 0.06),
        (4, 1.5, 21600, 0.1),
        (8, 2.667, 16200, 0.17),
    ):
        design = shaping.B2B(shaping.maxwell_boltzmann(size, entropy), n)
        symbols = design.encode(measure.rng.integers(0, 2, (2000, design.m), np.uint8))
        energies = (2 * np.arange(size) + 1) ** 2
        ideal = shaping.maxwell_boltzmann(size, design.rate) @ energies
        gap = 10 * np.log10(np.bincount(symbols.ravel()) @ energies / symbols.size / ideal)
        print(f"  {size} amplitudes, n={n}, j={design.j}: energy gap {gap:.3f} dB (goal: {most})")
