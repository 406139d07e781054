# SPDX-License-Identifier: GPL-3.0-or-later
"""Four schemes on 240 carriers in 8 MHz of TDL-C300: dB from water-filling capacity.

Both ends know the channel. On each channel, a scheme's figure is the SNR at which one frame in a
hundred fails. LOADING_PLOT names a picture to write.
"""

import contextlib
import functools
import os
import time

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.link.rates import water_filling_snr
from gnuradio.shaping.link.simulation.channels import Multipath
from gnuradio.shaping.link.simulation.choice import suited

from .measure import one_core, rates, report, rng

RATES = (2, 3, 4, 5, 6)
SEEDS = range(100, 106)  # not those on which the planner was tuned
FRAMES, STEP_DB = 400, 0.03


def gains_of(seed, carriers=240):
    gains = Multipath("tdl-c300", 8e6, carriers).powers(1, np.random.default_rng(seed))[0]
    return gains / gains.mean()


def threshold_db(link, gains, frames=FRAMES, changes=1):
    """Each frame keeps its noise, so only those that have failed are tried again.

    `changes` are further gains, for each symbol of each frame.
    """
    own = np.random.default_rng(0)
    losses = np.resize(1 / gains, link.symbols) / changes * np.ones((frames, 1))
    if link.carriers == 1:  # neighbours in a word must not share a fade
        losses = own.permutation(losses, 1)
    bits = own.integers(0, 2, (frames, link.payload_bits), np.uint8)
    sent = link.modulate(bits)
    noise = own.standard_normal((frames, 2 * link.symbols), np.float32).view(np.complex64)

    def failing(some, snr_db):
        variances = (losses[some] * 10 ** (-snr_db / 10)).astype(np.float32)
        back, ok = link.demodulate(sent[some] + noise[some] * np.sqrt(variances / 2), variances)
        return some[~ok | (back != bits[some]).any(1)]

    snr_db = water_filling_snr(gains, link.bits_per_symbol)
    while len(failing(np.arange(4), snr_db + 0.1)) == 4:
        snr_db += 0.1
    while len(failing(np.arange(8), snr_db)) > 4:
        snr_db += STEP_DB
    left = np.arange(frames)
    while len(left := failing(left, snr_db)) > frames / 100:
        snr_db += STEP_DB
    return snr_db


def gap_db(link, gains, frames=FRAMES):
    return threshold_db(link, gains, frames) - water_filling_snr(gains, link.bits_per_symbol)


@functools.cache
def one_qam(rate, matcher):
    """The QAM, code and bit order that suit such channels."""
    links = []
    for qam in (16, 64, 256):
        if 1.15 * rate <= np.log2(qam) <= 2.2 * rate:
            with contextlib.suppress(ValueError):
                make = functools.partial(shaping.Link, qam, rate, matcher)
                links.append(suited(make, Multipath("tdl-c300"), keep_code=False))
    return min(links, key=lambda link: sum(gap_db(link, gains_of(seed), 8) for seed in range(4)))


SCHEMES = {
    "One QAM, uniform": lambda rate, _: one_qam(rate, "uniform"),
    "One QAM, shaped": lambda rate, _: one_qam(rate, "steered"),
    "Bit and power loading": lambda rate, snr_db: shaping.Link.loaded(snr_db, rate, "uniform"),
    "Entropy loading": lambda rate, snr_db: shaping.Link.loaded(snr_db, rate, "steered"),
}


def speeds():
    snr_db = 10 * np.log10(gains_of(SEEDS[0], 1024))
    for title, rate in (("at 4 bit", 4.0), ("at 1 bit", 1.0), ("without a rate", None)):
        seconds = []
        for shift in range(9):
            start = time.perf_counter()
            link = shaping.Link.loaded(np.roll(snr_db, shift) + 15, rate)
            planned = time.perf_counter()
            link.codec  # noqa: B018
            seconds.append((planned - start, time.perf_counter() - planned))
        plan, codec = 1e3 * np.median(seconds, 0)
        print(f"  1024 carriers {title}: {plan:.0f} ms to plan (goal 50), {codec:.0f} ms to build")

    jobs = {}
    links = {"loaded": shaping.Link.loaded(snr_db, 4.0), "plain": shaping.Link(64, 4.0, "steered")}
    for name, link in links.items():
        gains = link.carrier_gains
        variance = np.float32(10 ** (-(threshold_db(link, gains, 8) + 1) / 10))
        if link.carriers > 1:
            variance = np.resize(variance / gains, (16, link.symbols)).astype(np.float32)
        bits = rng.integers(0, 2, (16, link.payload_bits), np.uint8)
        noise = rng.standard_normal((16, 2 * link.symbols), np.float32).view(np.complex64)
        y = (link.modulate(bits) + noise * np.sqrt(variance / 2)).astype(np.complex64)
        jobs[name, "modulate"] = functools.partial(link.modulate, bits), bits.size
        jobs[name, "demodulate"] = functools.partial(link.demodulate, y, variance), bits.size
    with one_core():
        found = rates(jobs)
    for step in ("modulate", "demodulate"):
        report(step, found["loaded", step], found["plain", step], "Mbit/s", "64-QAM", 0.5)


def run():
    speeds()
    if os.environ.get("LOADING_ONLY_SPEEDS"):
        return
    channels = [gains_of(seed) for seed in SEEDS]
    gaps = {name: [] for name in SCHEMES}
    for rate in RATES:
        for name, make in SCHEMES.items():
            own = np.array([gap_db(make(rate, 10 * np.log10(one)), one) for one in channels])
            gaps[name].append(own)
            print(f"  {rate} bit, {name:<22}{own.mean():5.2f} ({own.min():.2f} to {own.max():.2f})")
        lead = gaps["Bit and power loading"][-1] - gaps["Entropy loading"][-1]
        print(
            f"  {rate} bit, {'lead':<22}{lead.mean():5.2f} ({lead.min():.2f} to {lead.max():.2f})"
        )
    print("  goals at 3, 4 and 5 bit: entropy loading within 0.85, and 0.85 ahead")
    if path := os.environ.get("LOADING_PLOT"):
        capacity = [np.mean([water_filling_snr(one, rate) for one in channels]) for rate in RATES]
        plot(np.array(capacity), gaps, path)


def plot(capacity, gaps, path):
    from matplotlib.figure import Figure

    figure = Figure((6.4, 4.4), layout="constrained")
    axes = figure.add_subplot()
    axes.plot(capacity, RATES, "k", label="Water-filling capacity")
    for (name, own), style in zip(reversed(gaps.items()), ("o-", "s-", "o--", "s--"), strict=True):
        axes.plot(capacity + np.mean(own, 1), RATES, style, markersize=4, label=name)
    axes.set(
        xlabel="Mean Es/N0 for a frame error rate of 1e-2 (dB)",
        ylabel="bit/symbol",
        title="240 carriers in 8 MHz of TDL-C300",
    )
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
