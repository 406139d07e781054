# SPDX-License-Identifier: GPL-3.0-or-later
"""The link on Gaussian noise: Es/N0 in dB at a frame error rate of 1e-2."""

import statistics
from concurrent.futures import ThreadPoolExecutor

from gnuradio import shaping
from gnuradio.shaping.link.rates import capacity_snr
from gnuradio.shaping.link.simulation.runner import needed_snr

from .error_rates import link_curve, link_threshold

GOALS = ((16, 2.4, 7.25, 0.2), (64, 4.0, 12.55, 0.75), (256, 6.0, 19.0, 1.0))
LADDER = {16: (1.6, 2.0, 2.8), 64: (3.0, 3.5, 4.5), 256: (5.0, 5.5, 6.5), 1024: (7.0, 8.0, 8.5)}

# Böcherer, Steiner and Schulte, arXiv 1502.02733: QAM, bit/symbol, code, Es/N0, frame error rate.
PUBLISHED = ((16, 2.26, "2/3", 6.70, 5e-3), (64, 3.70, "3/4", 11.45, 1.5e-3))


def run():
    for qam, rate, most, least in GOALS:
        shaped, uniform = (link_threshold(shaping.Link(qam, rate, m)) for m in ("b2b", "uniform"))
        gap = shaped - capacity_snr(rate)
        print(
            f"  {qam}-QAM {rate}: {shaped:.2f} (goal {most}), uniform {uniform:.2f}, gain "
            f"{uniform - shaped:.2f} (goal {least}), {gap:.2f} from capacity"
        )
    for qam, rates in LADDER.items():
        for rate in rates:
            gap = link_threshold(shaping.Link(qam, rate)) - capacity_snr(rate)
            print(f"  {qam}-QAM {rate}: {gap:.2f} from capacity")
    best_case()
    decoder_loss()
    published()


def best_case():
    """What is left of the gap when neither the matcher nor the iteration limit costs anything."""
    for qam, rate, *_ in GOALS:
        link = shaping.Link(qam, rate, "ccdm", max_iterations=200)
        gap = link_threshold(link) - capacity_snr(rate)
        print(f"  {link}, 200 iterations: {gap:.2f} from capacity")


def decoder_loss():
    for qam, rate, *_ in ((4, 1.0), *GOALS):
        fast, exact = (shaping.Link(qam, rate, decoder=name) for name in ("fast", "sum-product"))

        def loss(seed, fast=fast, exact=exact):
            return needed_snr(fast, seed) - needed_snr(exact, seed)

        with ThreadPoolExecutor() as pool:
            mean = statistics.mean(pool.map(loss, range(8)))
        print(f"  {fast}: the fast decoder needs {mean:.3f} more than sum-product (goal 0.15)")


def published():
    for qam, rate, code, snr, fer in PUBLISHED:
        options = {"code": code, "decoder": "sum-product", "max_iterations": 100}
        link = shaping.Link(qam, rate, "ccdm", **options)
        print(f"  {link}, code {code}, sum-product; published: {fer:g} at {snr:.2f}")
        for point in link_curve(link, [snr - 0.2, snr - 0.1, snr], 3000):
            print(f"    {point.snr_db:.2f}: {point.frame_errors} of {point.frames} frames")
