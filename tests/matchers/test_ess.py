# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from gnuradio.shaping import ESS

from support import all_inputs, random_bits

pytestmark = pytest.mark.native


def test_reference_values():
    assert ESS(4, n=4, max_energy=28).m == 4
    design = ESS(4, n=96, max_energy=1120)
    assert (design.m, design.mean_energy) == (168, pytest.approx(11.42587, abs=1e-5))
    assert design == ESS(4, n=96, m=168) == ESS(4, n=96, max_energy=1127)
    assert ESS(4, n=96, max_energy=1112).m < 168


@pytest.mark.parametrize(
    "amplitudes, n, energy", [(4, 4, 28), (3, 6, 70), (2, 8, 10**6), (5, 1, 60)]
)
def test_sequences_are_the_first_of_the_sphere(amplitudes, n, energy):
    every = itertools.product(range(amplitudes), repeat=n)
    sphere = [list(s) for s in every if sum((2 * a + 1) ** 2 for a in s) <= energy]
    design = ESS(amplitudes, n, energy)
    assert design.m == len(sphere).bit_length() - 1
    used = sphere[: 2**design.m]
    assert design.encode(all_inputs(design.m)).tolist() == used
    assert design.decode(sphere)[1].tolist() == [s in used for s in sphere]
    counts = np.bincount(np.ravel(used), minlength=amplitudes)
    assert design.distribution == pytest.approx(counts / counts.sum())


@pytest.mark.parametrize(
    "amplitudes, n, energy",
    [(4, 96, 1120), (2, 200, 520), (8, 64, 2400), (16, 20, 3000), (4, 400, 3000)],
)
def test_bit_exact_with_pyrsess(amplitudes, n, energy, rng):
    peer = pytest.importorskip("pyrsess").ESS(energy, n, 2 * amplitudes)
    design = ESS(amplitudes, n, energy)
    assert design.m == peer.num_data_bits()
    bits = np.r_[random_bits(rng, 50, design.m), np.ones((1, design.m), np.uint8)]
    theirs = peer.multi_encode(bits)
    assert np.array_equal(2 * design.encode(bits) + 1, theirs)
    assert np.array_equal(design.decode(theirs // 2)[0], peer.multi_decode(theirs))
    assert design.distribution == pytest.approx(peer.amplitude_distribution(), abs=1e-5)


def test_blocks_of_1024(rng):
    design = ESS(4, n=1024, m=1536)
    bits = random_bits(rng, 20, design.m)
    symbols = design.encode(bits)
    assert ((2 * symbols.astype(int) + 1) ** 2).sum(axis=1).max() <= design.max_energy
    assert np.array_equal(design.decode(symbols)[0], bits)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ((16, 2048, None, 7000), "limit of 2 GiB"),
        ((64, 4096, 10**9), "limit of 2 GiB"),
        ((4, 10**6, None, 100), "n must be .* 4096"),
        ((4, 96), "give max_energy or m"),
        ((4, 96, 96), "max_energy must be .* 104"),
        ((4, 96, None, 193), "m=193 cannot fit"),
        ((4, 96, 1120, 169), "m=169 cannot fit"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        ESS(*arguments)
