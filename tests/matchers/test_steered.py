# SPDX-License-Identifier: GPL-3.0-or-later
"""Steered b2b, beyond what test_every_matcher.py asks of all designs."""

import math

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import maxwell_boltzmann as mb
from gnuradio.shaping.matchers.steered.ladder import LOG2
from gnuradio.shaping.targets import exact
from hypothesis import given, settings
from hypothesis import strategies as st

from support import all_inputs, pdu, pdu_bytes, random_bits
from support.messages import exchange


def steered(target, n, m=None, **options):
    return shaping.B2B(target, n, m, overflow="steer", **options)


@pytest.mark.parametrize("n", [256, 1024, 16384])
@pytest.mark.parametrize(("size", "entropy"), [(2, 0.722), (4, 1.5), (8, 2.667)])
def test_the_energy_gap_is_near_that_of_ess(size, entropy, n, rng):
    design, energies = steered(mb(size, entropy), n), (2 * np.arange(size) + 1) ** 2
    symbols = design.encode(random_bits(rng, 2_000_000 // n, design.m))
    gap = 10 * np.log10(energies[symbols].mean() / (mb(size, design.rate) @ energies))
    least = shaping.ESS(size, n, m=design.m).energy_gap if n == 256 else 0
    assert gap == pytest.approx(design.energy_gap, abs=0.004)
    assert gap < least + {256: 0.01, 1024: 0.035, 16384: 0.013}[n]
    assert abs(design.distribution - design.target).max() < 3 / n + 3e-4


@pytest.mark.native
@settings(max_examples=120)
@given(
    st.lists(st.sampled_from([0, 1, 1, 2, 5, 30, 10**3, 10**9]), min_size=2, max_size=20).filter(
        lambda weights: np.count_nonzero(weights) > 1
    ),
    st.one_of(st.integers(1, 200), st.integers(10_790, 10_810)),
    st.one_of(st.floats(0, 1), st.floats(0.97, 1), st.just(1)),
)
def test_any_bits_that_fit_come_back(weights, n, share):
    most = (int(np.count_nonzero(weights)) ** n).bit_length() - 1
    target, rng = np.array(weights) / sum(weights), np.random.default_rng(n)
    design = steered(target, n, max(round(share * most), 1), scramble=False)
    bits = (rng.random((9, design.m)) < np.linspace(0, 1, 9)[:, None]).astype(np.uint8)
    symbols = design.encode(bits)
    back, ok = design.decode(symbols)
    assert ok.all() and np.array_equal(back, bits) and target[symbols].all()
    symbols[:, -1] = symbols[::-1, -1]
    back, ok = design.decode(symbols)
    assert np.array_equal(ok, (design.encode(back) == symbols).all(1))
    with pytest.raises(ValueError, match=f"use m={most} or less"):
        design.resized(n, most + 1)


@pytest.mark.native
def test_the_least_informative_words_cannot_overflow(rng):
    design = steered(mb(4, 1.0), 3000, 4500, scramble=False)
    # Decoding finds the bits that keep to the cheapest word for longest.
    symbols = design.encode(random_bits(rng, 30, design.m))
    symbols[np.arange(3000) < 100 * np.arange(30)[:, None]] = 0
    bits = np.r_[design.decode(symbols)[0], np.tri(45, 4500, dtype=np.uint8)]
    assert np.array_equal(design.decode(design.encode(bits))[0], bits)


@pytest.mark.parametrize("m", [1, 4, 10, 16, 40])
def test_a_short_binary_block_is_the_optimal_one_to_one_code(m):
    best = shaping.OneToOne([0.8, 0.2], m)
    design = steered([0.8, 0.2], best.n, m)
    assert design.divergence_is_exact and design.divergence == pytest.approx(best.divergence)


@pytest.mark.parametrize(
    ("target", "n", "m"),
    [
        ([0.97, 0.03], 120, 18),
        ([0.5, 0.3, 0.2], 12, 18),
        ([0.9, 0.08, 0.02], 50, 17),
        (mb(64, 1), 20, 18),
    ],
)
def test_the_divergence_is_or_bounds_that_of_all_inputs(target, n, m):
    design = steered(target, n, m)
    shares = np.bincount(design.encode(all_inputs(m)).ravel()) / n / 2**m
    true = -shares @ np.log2(design.target[: len(shares)]) - m / n
    assert -1e-9 <= (design.divergence - true) * n <= (1e-9 if design.divergence_is_exact else 0.7)


def test_the_table_of_logarithms_is_exact():
    assert all(LOG2[f] == exact.log2(f) >> 44 << 12 for f in range(1, 8193))
    steps = np.log2([f for f in range(3, 8192) if f & f - 1]) * 2**20 % 1
    assert steps.min() > 2e-6 and steps.max() < 1 - 2e-6


@pytest.mark.native
def test_resized_is_the_design_of_that_size(rng):
    design = steered(mb(4, 1.5), 1024, seed=3)
    other, fresh = (
        design.resized(n=900, m=1).resized(n=700, m=1000),
        steered(mb(4, 1.5), 700, 1000, seed=3),
    )
    bits = random_bits(rng, 5, 1000)
    assert other == fresh and np.array_equal(other.encode(bits), fresh.encode(bits))
    assert isinstance(other, shaping.B2B) and repr(other).startswith("B2B(")
    assert design.resized(2048).rate == pytest.approx(1.5, abs=0.006)


@pytest.mark.native
@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("entropy", [0.3, 1.5])
def test_fitted_pdus_take_just_the_symbols_that_they_need(entropy, packed, rng):
    design, sizes = steered(mb(4, entropy), 1024), [*range(20), 333, 9000]
    packets = [rng.integers(256 if packed else 2, size=n, dtype=np.uint8).tobytes() for n in sizes]
    shaped, _ = exchange(
        shaping.matcher_pdu(design, packed, fit=True), map(pdu, packets), len(sizes)
    )
    needed = [math.ceil((n * (8 if packed else 1) + 1) * design.n / design.m) for n in sizes]
    assert [len(pdu_bytes(message)) for message in shaped] == needed
    back, status = exchange(
        shaping.dematcher_pdu(design, packed, fit=True), [pdu(b""), *shaped], len(sizes), 1
    )
    assert list(map(pdu_bytes, back)) == packets and len(status) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: steered([0.8, 0.2], 100, j=10), "j does not apply"),
        (lambda: steered([0.8, 0.2], 100, max_error=0.1), "max_error does not apply"),
        (lambda: steered([0.8, 0.2], 0), "n must be"),
        (lambda: shaping.B2B([0.8, 0.2], 100).resized(50, 20), "overflow='steer'"),
        (lambda: shaping.matcher_pdu(shaping.CCDM([0.8, 0.2], 100), fit=True), "overflow='steer'"),
        (lambda: shaping.matcher_pdu(steered([0.8, 0.2], 100), pad=False, fit=True), "pad"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
