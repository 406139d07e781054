# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates on Gaussian noise. benchmarks/gain.py measures the thresholds themselves."""

import numpy as np
import pytest
from gnuradio.shaping import Link
from gnuradio.shaping.link.simulation.runner import needed_snr, send_frames

from support import noisy, random_bits

GOALS = [(16, 2.4, 7.25, 0.2), (64, 4.0, 12.55, 0.75), (256, 6.0, 19.0, 1.0)]


def lost(link, snr_db, frames):
    batches = (send_frames(link, snr_db, [seed], 10) for seed in range(frames // 10))
    return sum(wrong > 0 or not ok for batch in batches for wrong, ok in batch)


@pytest.mark.parametrize(("qam", "rate", "snr_db", "gain"), GOALS)
def test_shaping_gains_what_is_promised(qam, rate, snr_db, gain, rng):
    link, variance = Link(qam, rate), 10 ** (-snr_db / 10)
    bits = random_bits(rng, 300, link.payload_bits)
    x = link.modulate(bits)
    assert np.mean(abs(x) ** 2, dtype=float) == pytest.approx(1, abs=0.002)
    found, ok = link.demodulate(noisy(rng, x, variance), variance)
    assert np.sum(~ok) <= 3 and np.array_equal(found[ok], bits[ok])
    assert lost(Link(qam, rate, "uniform"), snr_db + gain - 0.05, 100) > 1


# Where half of the frames fail with sum-product decoding, computed by an independent prototype.
@pytest.mark.parametrize(
    ("qam", "rate", "snr_db"), [(16, 2.4, 7.26), (64, 4, 13.15), (256, 6, 19.82)]
)
def test_the_uniform_baseline_is_not_weakened(qam, rate, snr_db):
    assert lost(Link(qam, rate, "uniform"), snr_db + 0.1, 40) < 20


@pytest.mark.parametrize(
    ("qam", "rate", "matcher"), [(64, 4, "b2b"), (256, 6, "b2b"), (16, 2.4, "uniform")]
)
def test_the_fast_decoder_is_near_sum_product(qam, rate, matcher):
    fast, exact = Link(qam, rate, matcher), Link(qam, rate, matcher, decoder="sum-product")
    for seed in range(3):
        ((_, ok),) = send_frames(exact, needed_snr(fast, seed) - 0.15, [seed], 1)
        assert not ok


@pytest.mark.parametrize(("matcher", "threshold"), [("b2b", 12.43), ("uniform", 13.3)])
def test_there_is_no_error_floor(matcher, threshold):
    link = Link(64, 4.0, matcher)
    assert lost(link, threshold + 3, 10000) == 0
    assert lost(link, np.inf, 1000) == 0


# Böcherer, Steiner and Schulte, arXiv 1502.02733: frame error rates of 5e-3 and 1.5e-3.
@pytest.mark.parametrize(
    ("qam", "rate", "code", "snr_db"), [(16, 2.26, "2/3", 6.7), (64, 3.7, "3/4", 11.45)]
)
def test_the_published_rows(qam, rate, code, snr_db):
    link = Link(qam, rate, "ccdm", code=code, decoder="sum-product", max_iterations=100)
    assert lost(link, snr_db, 20) == 0 and lost(link, snr_db - 0.25, 10) > 0
