# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import math

import numpy as np
import pytest
from gnuradio.shaping import CCDM
from scipy.stats import entropy

from support import all_inputs, random_bits


def sequences(composition):
    return math.factorial(sum(composition)) // math.prod(map(math.factorial, composition))


@pytest.mark.parametrize(
    "n, m, divergence", [(10, 13, 0.56211), (256, 437, 0.04619), (10000, 17481, 0.0020142)]
)
def test_points_of_schulte_and_boecherer(n, m, divergence):
    design = CCDM([0.0722, 0.1654, 0.3209, 0.4415], n)
    assert (design.m, design.divergence) == (m, pytest.approx(divergence, rel=2e-4))


def test_no_composition_has_less_divergence(rng):
    for n in range(6, 26):
        target = rng.dirichlet([4, 3, 2, 0.5])
        cuts = itertools.combinations_with_replacement(range(n + 1), 3)
        best = min(entropy(np.diff([0, *cut, n]), target) for cut in cuts)
        assert entropy(CCDM(target, n).composition, target) == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("n", [2, 3, 4, 16, 17, 100, 1999, 2001, 21600])
def test_m_is_within_a_bit_of_the_count(n):
    for target in ([0.5, 0.5], [0.4, 0.3, 0.2, 0.1], [1 - 1 / n, 1 / n]):
        design = CCDM(target, n)
        assert sequences(design.composition).bit_length() - 1 - design.m in (0, 1)


@pytest.mark.native
@pytest.mark.parametrize(
    "composition", [(1, 1), (15, 1), (1, 255), (7, 9), (3, 4, 5), (2, 2, 2, 2, 1)]
)
def test_every_input_comes_back_at_the_full_rate(composition):
    n = sum(composition)
    design = CCDM(np.array(composition) / n, n)
    bits = all_inputs(design.m)
    symbols = design.encode(bits)
    assert (np.sort(symbols) == np.repeat(range(len(composition)), composition)).all()
    back, ok = design.decode(symbols)
    assert ok.all() and np.array_equal(back, bits)


@pytest.mark.native
@pytest.mark.parametrize("n", [1000, 2**20])
def test_long_runs_of_carries_come_back(n, rng):
    design = CCDM([0.6, 0.3, 0.0999, 0.0001], n, scramble=False)
    bits = random_bits(rng, 6, design.m)
    bits[0], bits[1], bits[2, 40:], bits[3, 40:], bits[4, 9:-9] = 0, 1, 0, 1, 0
    back, ok = design.decode(design.encode(bits))
    assert ok.all() and np.array_equal(back, bits)


def test_block_without_room_for_a_bit_is_refused():
    with pytest.raises(ValueError, match="raise n"):
        CCDM([0.999, 0.001], n=10)
