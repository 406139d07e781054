# SPDX-License-Identifier: GPL-3.0-or-later
"""The guard, the scrambler, long words and the arguments of B2B."""

import math

import numpy as np
import pytest
from gnuradio.shaping import B2B, maxwell_boltzmann

from support import all_inputs, random_bits


def assert_round_trip(design, bits):
    back, ok = design.decode(design.encode(bits))
    assert ok.all() and np.array_equal(back, bits)


@pytest.mark.native
@pytest.mark.parametrize("target", [[0.8, 0.2], [0.5, 0.5], [0.001, 0.999], [0.6, 0.3, 0.1]])
@pytest.mark.parametrize("j", [1, 2, 3, 5, 17])
def test_guard_returns_every_input_for_every_m_that_fits(target, j):
    n = 13 if len(target) == 2 else 8
    for m in range(1, (len(target) ** n).bit_length()):
        assert_round_trip(B2B(target, n, m, j=j), all_inputs(m))


@pytest.mark.native
@pytest.mark.parametrize(
    "target, n, m, j",
    [
        ([0.8, 0.2], 58320, None, 10),
        ([0.8, 0.2], 58320, 58320, 10),
        ([0.8, 0.2], 58320, 58319, 16),
        ([0.2, 0.8], 58320, None, None),
        ([0.999, 0.001], 58320, None, 12),
        ([0.999, 0.001], 58320, 4000, 16),
        ([0.8, 0.2], 2**22, None, 10),
        (maxwell_boltzmann(4, 1.5), 21600, None, 56),
        (maxwell_boltzmann(8, 1.0), 5000, 15000, None),
        (maxwell_boltzmann(5, 2.0), 2**22, None, None),
    ],
)
def test_guard_never_overflows_on_longest_words(target, n, m, j, rng):
    design = B2B(target, n, m, j=j, scramble=False)
    bits = np.zeros((5, design.m), np.uint8)  # word 0 is the longest
    bits[1] = 1
    bits[2] = random_bits(rng, design.m)
    bits[3, : design.m // 2] = bits[2, : design.m // 2]
    assert_round_trip(design, bits)
    assert design.error_probability == 0.0


@pytest.mark.parametrize(
    "target, j, n", [([0.7, 0.3], 3, 16), ([0.7, 0.3], 17, 22), ([0.5, 0.3, 0.2], 8, 10)]
)
def test_guarded_divergence_equals_enumeration(target, j, n):
    design = B2B(target, n, m=13, j=j, scramble=False)
    # A block's data ends where no other block shares its start and the padding begins to differ.
    bits = all_inputs(design.m)
    tries = np.array([B2B(**design.arguments | {"seed": s}).encode(bits) for s in range(40)])
    is_data = (tries == tries[0]).all(axis=0)
    data_cost = (-np.log2(target)[tries[0]] * is_data).sum(axis=1).mean()
    assert design.divergence == pytest.approx((data_cost - design.m) / n, abs=1e-9)


@pytest.mark.parametrize(
    "target, j", [([0.8, 0.2], 10), ([0.8, 0.2], None), ([0.5, 0.3, 0.2], None)]
)
def test_zeros_text_and_images_give_the_target(target, j):
    design = B2B(target, n=58320, j=j)
    ramp = np.add.outer(np.arange(256), np.arange(256)).astype(np.uint8).tobytes()
    for data in (b"\0", b"\xff", b"It is a truth universally acknowledged. ", ramp):
        bits = np.unpackbits(np.resize(np.frombuffer(data, np.uint8), 4 * design.m // 8))
        symbols = design.encode(bits.reshape(4, -1))
        assert np.bincount(symbols.ravel()) / symbols.size == pytest.approx(target, abs=0.012)


@pytest.mark.parametrize("n", [8, 9, 100, 1001, 58320])
@pytest.mark.parametrize("target", [[0.8, 0.2], [0.999, 0.001], [0.5, 0.5], [0.2, 0.5, 0.3]])
def test_picked_m_is_whole_bytes(target, n, rng):
    design = B2B(target, n)
    assert design.m % 8 == 0
    assert_round_trip(design, random_bits(rng, 3, design.m))


@pytest.mark.parametrize("size", [2, 4, 64])
def test_uniform_target_loses_nothing(size):
    design = B2B([1 / size] * size, n=4096)
    assert design.rate == math.log2(size) and design.divergence == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("rare", [1e-2, 1e-3, 1e-4])
def test_skewed_target_is_followed(rare):
    design = B2B([1 - rare, rare], n=2**20)
    assert design.distribution[1] == pytest.approx(rare, rel=0.25)
    assert design.rate > -0.7 * rare * math.log2(rare / math.e)


@pytest.mark.parametrize(
    "amplitudes, entropy, n, most",
    [(2, 0.722, 32400, 0.06), (4, 1.5, 21600, 0.10), (8, 2.667, 16200, 0.17)],
)
def test_energy_gap_of_encoded_data(amplitudes, entropy, n, most, rng):
    design = B2B(maxwell_boltzmann(amplitudes, entropy), n)
    symbols = design.encode(random_bits(rng, 500, design.m))
    energies = (2 * np.arange(amplitudes) + 1) ** 2
    measured = np.bincount(symbols.ravel()) / symbols.size
    gap = 10 * math.log10(
        measured @ energies / (maxwell_boltzmann(amplitudes, design.rate) @ energies)
    )
    assert gap <= most and gap == pytest.approx(design.energy_gap, abs=0.005)
    assert measured == pytest.approx(design.target, abs=0.004)


@pytest.mark.native
@pytest.mark.parametrize("size", [2, 3, 5, 6, 7, 11, 17, 33, 63])
def test_any_alphabet_takes_words_of_any_width(size, rng):
    target = rng.dirichlet(np.ones(size))
    for j in (1, 2, 17, 56, 62):
        for overflow in ("guard", "error"):
            design = B2B(target, n=3000, j=j, overflow=overflow)
            assert_round_trip(design, random_bits(rng, 5, design.m))


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        ({"target": [0.5, 0.6]}, ValueError, "target sums to 1.1"),
        ({"target": [1.2, -0.2]}, ValueError, "target has a negative"),
        ({"target": [1, 0]}, ValueError, "target has one certain"),
        ({"target": [math.nan, 0.5]}, ValueError, "target must hold probabilities"),
        ({"target": [1.0]}, ValueError, "target must have 2 to 256"),
        ({"target": np.full(10**7, 1e-7)}, ValueError, "target has more than 256"),
        ({"target": "0.8,0.2"}, TypeError, "target must be a list"),
        ({"target": [["0.8", "0.2"]]}, TypeError, "target must hold numbers"),
        ({"n": 0}, ValueError, "n must be"),
        ({"n": 10**30}, ValueError, "n must be .* 16777216"),
        ({"n": 10.5}, ValueError, "n must be"),
        ({"n": "8"}, TypeError, "n must be"),
        ({"n": 5}, ValueError, "give m=5"),
        ({"m": 101}, ValueError, "m=101 cannot fit .* m=100"),
        ({"m": 0}, ValueError, "m must be"),
        ({"j": 63}, ValueError, "j must be .* 62"),
        ({"k": 3}, ValueError, "give j too"),
        ({"j": 4, "k": 3, "m": 13}, ValueError, "m=13 is not j"),
        ({"j": 4, "m": 13, "overflow": "error"}, ValueError, "multiple of j=4"),
        ({"j": 16, "n": 20, "overflow": "error"}, ValueError, "use n=48"),
        ({"max_error": 0.1}, ValueError, "overflow='error'"),
        ({"overflow": "error", "max_error": 2}, ValueError, "max_error must be"),
        ({"overflow": "drop"}, ValueError, "overflow must be one of 'guard'"),
        ({"scramble": "no"}, TypeError, "scramble must be"),
        ({"seed": -1}, ValueError, "seed must be"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, error, message):
    with pytest.raises(error, match=message):
        B2B(**{"target": [0.8, 0.2], "n": 100} | arguments)


@pytest.mark.native
@pytest.mark.parametrize("rare", [0.5, 0.35, 0.2, 0.1, 0.03])
def test_trees_of_every_size_round_trip_with_their_longest_words(rare, simd, rng):
    """Between them they reach each size of the dematcher's tables and of the matcher's stores."""
    for j in range(1, 17):
        design = B2B([1 - rare, rare], n=6000, j=j, scramble=False)
        bits = random_bits(rng, 15, design.m)
        bits[3, : 5 * j] = bits[14, -5 * j :] = 0
        assert_round_trip(design, bits)
