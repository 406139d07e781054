# SPDX-License-Identifier: GPL-3.0-or-later
"""Steered b2b on one core: speed, energy gap on encoded random data, and the cost of a design."""

import os
import tempfile
import time
import timeit

import numpy as np
from gnuradio import shaping
from gnuradio.shaping import maxwell_boltzmann as mb
from gnuradio.shaping.cli import output
from matplotlib.ticker import LogLocator

from . import measure

TARGETS = ((2, 0.722), (4, 1.5), (8, 2.667))
PEER_BATCHES = (20, 200, 2000)  # blocks in a call of pyrsess; the fastest counts
PLOT = "MATCHERS_PLOT"


def run():
    with measure.one_core():
        speed()
        for size, entropy in TARGETS:
            gaps = (energy_gap(steered(mb(size, entropy), n)) for n in (256, 1024, 16384))
            print(
                f"  {size} amplitudes, n = 256, 1024, 16384: energy gap",
                *(f"{g:.3f}" for g in gaps),
            )
        block_lengths()
        design_cost()
        loss_against_speed()


def steered(target, n):
    return shaping.B2B(target, n, overflow="steer")


def energy_gap(design):
    symbols = design.encode(measure.rng.integers(0, 2, (2**23 // design.n, design.m), np.uint8))
    energies = (2 * np.arange(design.alphabet) + 1) ** 2
    mean = np.bincount(symbols.ravel(), minlength=design.alphabet) @ energies / symbols.size
    return 10 * np.log10(mean / (mb(design.alphabet, design.rate) @ energies))


def speed():
    if not (pyrsess := measure.peer("pyrsess")):
        return
    default = steered(mb(4, 1.5), 1024)
    long = default.resized(21600)
    jobs = measure.codec_jobs("n=1024 batch", default, 2_000_000)
    jobs |= measure.codec_jobs("n=1024 one block", default, default.n)
    with tempfile.TemporaryDirectory() as folder:
        jobs |= stream_jobs("n=1024 stream", default, False, folder)
        jobs |= stream_jobs("n=1024 packed", default, True, folder)
        jobs |= measure.codec_jobs("n=21600 batch", long, 2_000_000)
        jobs |= measure.codec_jobs("n=21600 one block", long, long.n)
        jobs |= measure.codec_jobs("n=216000 batch", long.resized(10 * long.n), 2_000_000)
        ours = list(jobs)
        for size in PEER_BATCHES:
            for name, job in measure.peer_jobs(pyrsess.ESS(1120, 96, 8), size).items():
                jobs[name, size] = job
        found = measure.rates(jobs)
    for name in ours:
        way = name.split()[-1]
        theirs = max(found[f"peer {way}", size] for size in PEER_BATCHES)
        measure.report(name, found[name], theirs, "Msymbol/s", "pyrsess")


def stream_jobs(name, design, packed, folder):
    """Whole flowgraphs: their start, their source and their sink count against the block."""
    bits, blocks = measure.rng.integers(0, 2, (2048, design.m), np.uint8), 65536
    data = np.packbits(bits) if packed else bits
    data_items, symbols = blocks * data.size // len(bits), blocks * design.n
    matching = measure.stream_job(
        data, data_items, lambda: [shaping.matcher_bb(design, packed)], folder
    )
    dematching = measure.stream_job(
        design.encode(bits), symbols, lambda: [shaping.dematcher_bb(design, packed)], folder
    )
    return {f"{name} encode": (matching, symbols), f"{name} decode": (dematching, symbols)}


def block_lengths():
    """16-QAM at 3.4 bit, with one wrong symbol in each of 200 blocks."""
    points = shaping.Constellation("qam16").points
    shares = mb(2, 0.7)[(abs(np.c_[points.real, points.imag]) > 2).astype(int)]
    target, rows = shares.prod(1) / 4, np.arange(200)
    neighbours = abs(points[:, None] - points).argsort(1, kind="stable")[:, 1]
    for n in (64, 256, 1024, 4096, 65536):
        design, rng = steered(target, n), np.random.default_rng(0)
        bits = rng.integers(0, 2, (len(rows), design.m), np.uint8)
        any_point, near = design.encode(bits), design.encode(bits)
        at = rows, rng.integers(0, n, len(rows))
        any_point[at] ^= rng.integers(1, 16, len(rows), np.uint8)
        near[at] = neighbours[near[at]]
        back, ok = design.decode(any_point)
        print(
            f"  n = {n}: m = {design.m}, rate loss {design.rate_loss:.3f}, "
            f"{(back != bits).sum(1).mean():.0f} wrong bits; noticed {1 - ok.mean():.0%}, "
            f"or {1 - design.decode(near)[1].mean():.0%} for a neighbour"
        )


def design_cost():
    for size in (4, 256):
        target = mb(size, 0.71 * np.log2(size))
        start, before = time.perf_counter(), measure.resident_megabytes()
        design = steered(target, 21600)
        _ = design.codec, design.distribution
        seconds, grown = time.perf_counter() - start, measure.resident_megabytes() - before
        resizing = timeit.timeit(lambda design=design: design.resized(700, 900).codec, number=1000)
        print(f"  {size} symbols: {seconds:.2f} s and {grown:.1f} MB; resized in {resizing:.3f} ms")


def loss_against_speed():
    rows = {}
    for name in ("steered", "b2b", "ccdm", "ess"):
        for n in (64, 256, 1024, 4096, 21600)[: 3 if name == "ess" else 5]:
            design = shaping.make_design(name, mb(4, 1.5), n)
            both = measure.rates(measure.codec_jobs(name, design, 200_000), 3).values()
            rows[name, n] = design.energy_gap, *(rate / 1e6 for rate in both)
            print(
                "  {:<8} n={:<6} {:.3f} dB, {:5.0f} / {:5.0f} Msymbol/s".format(
                    name, n, *rows[name, n]
                )
            )
    if not (path := os.environ.get(PLOT)):
        print(f"  for a plot, set {PLOT} to a file name")
        return
    with output.plot(path) as (axes,):
        for name in dict.fromkeys(name for name, _ in rows):
            points = {
                n: (1 / (1 / a + 1 / b), gap)
                for (own, n), (gap, a, b) in rows.items()
                if own == name
            }
            (line,) = axes.loglog(
                *zip(*points.values(), strict=True),
                "o-",
                label={"b2b": "guarded b2b", "steered": "steered b2b"}.get(name, name.upper()),
            )
            for n, point in points.items():
                # The lines cross, so each has a side, and its own colour.
                right = name not in ("ccdm", "steered")
                axes.annotate(
                    n,
                    point,
                    (5, 2) if right else (-5, -8),
                    textcoords="offset points",
                    ha="left" if right else "right",
                    fontsize=8,
                    color=line.get_color(),
                )
        axes.margins(x=0.1)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        axes.set(xlabel="Msymbol/s, matched and dematched on one core", ylabel="energy gap (dB)")
        axes.set(title="4 amplitudes, 1.5 bit; each point is labelled with its n")
