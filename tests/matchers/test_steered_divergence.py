# SPDX-License-Identifier: GPL-3.0-or-later
"""A steered design's divergence, against that of encoded data. Amounts are in bit a block."""

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import maxwell_boltzmann as mb

from support import all_inputs, random_bits


def two_common(symbols, rare):
    """The others are all equally rare, so a word carries either very little or very much."""
    common = (1 - (symbols - 2) * rare) / 2
    return [common, common] + [rare] * (symbols - 2)


def divergence_of_each(design, bits):
    return -np.log2(design.target)[design.encode(bits)].sum(1) - design.m


SAMPLED = {
    "very rare symbols": (two_common(64, 1e-9), 63, 225),
    "very rare symbols in a longer block": (two_common(64, 1e-8), 286, 837),
    "many symbols": (two_common(200, 0.1414 / 198), 300, None),
    "near capacity": (mb(256, 6), 97, 773),
    "at capacity": ([0.7, 0.2, 0.1], 100, 158),
    "few bits in many symbols": (mb(16, 2), 500, 20),
    "the default": (mb(4, 1.5), 1024, None),
}


@pytest.mark.parametrize(("target", "n", "m"), SAMPLED.values(), ids=SAMPLED)
def test_the_divergence_is_a_close_upper_bound(target, n, m):
    design = shaping.B2B(target, n, m, overflow="steer")
    sample = divergence_of_each(design, random_bits(np.random.default_rng(1), 2**22 // n, design.m))
    noise = 3 * sample.std() / np.sqrt(len(sample))
    assert not design.divergence_is_exact
    assert -noise < design.divergence * n - sample.mean() < 4 + noise


@pytest.mark.parametrize(("n", "m"), [(520, 16), (10801, 9), (16202, 7), (21603, 3)])
def test_the_divergence_of_up_to_16_bits_is_exact_in_any_number_of_lanes(n, m):
    design = shaping.B2B([0.6, 0.3, 0.1], n, m, overflow="steer")
    parts = np.array_split(all_inputs(m), 8)
    true = np.mean([divergence_of_each(design, bits) for bits in parts])
    assert design.divergence_is_exact and design.divergence * n == pytest.approx(true, abs=1e-6)
