# SPDX-License-Identifier: GPL-3.0-or-later
"""Links on the 5G code at 4 bit a symbol: Es/N0 in dB at a frame error rate of 1e-2, by length.

A frame is lost if it is wrong or not ok. LENGTHS_PLOT names a picture to write.
"""

import math
import os
import time

import numpy as np
from gnuradio import shaping
from scipy import optimize, stats

RATE, FER, ERRORS = 4, 1e-2, 150
LENGTHS = (32, 64, 128, 256, 512, 1024, 4096)
GOALS = {64: (14.3, 0.6), 256: (13.35, 0.7), 1024: (12.95, 0.6)}
LINKS = {
    "shaped": {"matcher": "steered"},
    "uniform": {"matcher": "uniform"},
    "shaped, first stage only": {"matcher": "steered", "decoder": "fast"},
    "uniform, first stage only": {"matcher": "uniform", "decoder": "fast"},
}


def normal_approximation(symbols):
    """The least Es/N0 of any scheme, nearly (Polyanskiy, Poor and Verdú)."""

    def spare_bits(snr_db):
        snr = 10 ** (snr_db / 10)
        dispersion = (1 - (1 + snr) ** -2) * math.log2(math.e) ** 2
        back_off = math.sqrt(symbols * dispersion) * stats.norm.isf(FER)
        return symbols * (math.log2(1 + snr) - RATE) - back_off + math.log2(2 * symbols) / 2

    return optimize.brentq(spare_bits, 0, 30)


def count(link, snr_db, rng):
    """The shares of lost frames, and of wrong ones that passed as ok."""
    variance, batch = 10 ** (-snr_db / 10), 2**17 // link.symbols
    frames = lost = passed = 0
    while lost < ERRORS and frames < ERRORS / FER:
        bits = rng.integers(0, 2, (batch, link.payload_bits), np.uint8)
        noise = rng.standard_normal((batch, 2 * link.symbols), np.float32).view(np.complex64)
        back, ok = link.demodulate(link.modulate(bits) + (variance / 2) ** 0.5 * noise, variance)
        wrong = (back != bits).any(1)
        frames, lost, passed = frames + batch, lost + sum(wrong | ~ok), passed + sum(wrong & ok)
    return max(lost, 0.5) / frames, passed / frames


def threshold(link):
    """Also the share of wrong frames that pass as ok, just below it."""
    rng, step = np.random.default_rng(1), min(3 / link.symbols**0.5, 0.25)
    snr_db = normal_approximation(link.symbols) + (0.5 if link.design else 1.3)
    points = [(snr_db, *count(link, snr_db, rng))]
    step *= 1 if points[0][1] > FER else -1
    while (points[-1][1] > FER) == (points[0][1] > FER):
        snr_db += step
        points.append((snr_db, *count(link, snr_db, rng)))
    (low, above, passed), (high, below, _) = sorted(points[-2:])
    return low + (high - low) * math.log(above / FER) / math.log(above / below), passed


def run():
    curves = {name: [] for name in LINKS}
    for symbols in LENGTHS:
        start = time.thread_time()
        shaping.Link(64, RATE, code="nr", symbols=symbols + 1).codec  # noqa: B018
        print(
            f"  {RATE * symbols} bits: bound {normal_approximation(symbols):.2f}; a link takes "
            f"{1e3 * (time.thread_time() - start):.1f} ms to build"
        )
        found = {}
        for name, options in LINKS.items():
            link = shaping.Link(64, RATE, code="nr", symbols=symbols, **options)
            key = link.fingerprint, link.fec.decoder
            if key not in found:
                found[key], passed = threshold(link)
                print(f"    {name:<27}{found[key]:6.2f}; wrong but ok: {passed:.1e}")
            curves[name].append(found[key])
        if symbols in GOALS:
            print("    goals: at most {}, and {} ahead of uniform".format(*GOALS[symbols]))
    if path := os.environ.get("LENGTHS_PLOT"):
        plot(curves, path)


def plot(curves, path):
    from matplotlib.figure import Figure

    figure = Figure((6.4, 4), layout="constrained")
    axes, bits = figure.add_subplot(), [RATE * symbols for symbols in LENGTHS]
    for name, snrs in curves.items():
        style = ":" if "first" in name else "o-"
        axes.plot(bits, snrs, style, color="C0" if "shaped" in name else "C1", label=name)
    axes.plot(bits, list(map(normal_approximation, LENGTHS)), "k", label="normal approximation")
    axes.axhline(10 * math.log10(2**RATE - 1), color="k", linestyle="--", label="capacity")
    axes.set(
        xscale="log",
        xlabel="Bits in a frame",
        ylabel="Es/N0 for a frame error rate of 1e-2 (dB)",
        title="64-QAM at 4 bit a symbol, on the 5G code",
    )
    axes.set_xticks(bits, map(str, bits))
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
