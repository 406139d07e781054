# SPDX-License-Identifier: GPL-3.0-or-later
"""Properties that every design has."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import shaping
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from support import all_inputs, random_bits, second_implementation
from support.designs import RECIPES, design_named

pytestmark = pytest.mark.native


@pytest.fixture(params=RECIPES)
def design(request):
    return design_named(request.param)


def test_round_trip_and_same_symbols_on_every_instruction_set(design, simd, rng):
    bits = random_bits(rng, 11, design.m)
    symbols = design.encode(bits)
    back, ok = design.decode(symbols)
    assert ok.all() and np.array_equal(back, bits)
    noisy = np.where(rng.random(symbols.shape) < 0.002, symbols[::-1], symbols)
    noisy_back, noisy_ok = design.decode(noisy)
    shaping.set_simd_target("plain")
    assert np.array_equal(design.encode(bits), symbols)
    plain_back, plain_ok = design.decode(noisy)
    assert np.array_equal(plain_back, noisy_back) and np.array_equal(plain_ok, noisy_ok)


def test_mapping_is_the_documented_one(design, rng):
    bits = np.r_[random_bits(rng, 2, design.m), [[0] * design.m], [[1] * design.m]]
    symbols, _ = design.encode(bits, return_ok=True)
    for row, expected in zip(bits, symbols, strict=True):
        assert second_implementation.encode(design.tables(), row) == expected.tolist()


def test_distribution_is_what_random_data_gives(design, rng):
    symbols = design.encode(random_bits(rng, 2_000_000 // design.n, design.m))
    measured = np.bincount(symbols.ravel(), minlength=design.alphabet) / symbols.size
    tolerance = 5 * np.sqrt(design.distribution * (1 - design.distribution) / symbols.size)
    assert np.all(abs(measured - design.distribution) <= tolerance + 2e-6)
    assert design.distribution.sum() == pytest.approx(1)
    assert not measured[design.target == 0].any()


def check_ok_means_own(design, symbols):
    bits, ok = design.decode(symbols)
    assert bits.shape == (len(symbols), design.m) and bits.max() <= 1
    again, fits = design.encode(bits, return_ok=True)
    assert np.array_equal(ok, fits & (again == symbols).all(axis=1))
    return ok


def test_ok_means_that_the_encoder_gives_these_symbols(design, rng):
    symbols = design.encode(random_bits(rng, 60, design.m))
    for row in symbols[:20]:
        row[rng.integers(design.n)] = rng.integers(min(design.alphabet + 1, 256))
    for row in symbols[20:40]:
        pair = rng.integers(design.n, size=2)
        row[pair] = row[pair[::-1]]
    symbols[40:44] = rng.integers(design.alphabet, size=(4, design.n))
    symbols[44:48] = rng.integers(256, size=(4, design.n))
    symbols[48:51] = [[0], [design.alphabet - 1], [255]]
    ok = check_ok_means_own(design, symbols)
    assert ok[51:].all() and not ok[44:48].any()


def test_an_error_stays_in_its_block(design, rng):
    bits = random_bits(rng, 9, design.m)
    symbols = design.encode(bits)
    symbols[5] = rng.integers(256, size=design.n)
    back, ok = design.decode(symbols)
    assert np.flatnonzero(~ok).tolist() == [5]
    assert np.array_equal(back[ok], bits[ok])
    assert np.array_equal(design.decode(symbols[6])[0], bits[6])


def test_design_survives_a_file_and_a_pickle(design, tmp_path):
    design.save(tmp_path / "design.json")
    for copy in (shaping.load(tmp_path / "design.json"), pickle.loads(pickle.dumps(design))):
        assert copy == design and copy.tables() == design.tables() and type(copy) is type(design)


def test_fingerprints_tell_mappings_apart():
    designs = [design_named(name) for name in RECIPES]
    for change in ({"seed": 1}, {"scramble": False}, {"m": 1000}, {"j": 9}, {"n": 2001}):
        designs.append(shaping.B2B(**design_named("b2b-tree-10").arguments | change))
    assert len({design.fingerprint for design in designs}) == len(designs)


targets = st.lists(st.integers(0, 30), min_size=2, max_size=6).filter(
    lambda weights: np.count_nonzero(weights) > 1
)


@settings(max_examples=250)
@given(
    st.sampled_from(["b2b", "b2b", "steered", "ccdm", "ess", "one-to-one", "typical-set"]),
    targets,
    st.integers(1, 24),
    st.integers(1, 10),
    st.integers(1, 20),
)
def test_small_designs_are_one_to_one(matcher, weights, n, m, j):
    binary = matcher in ("one-to-one", "typical-set")
    weights = [weight + 1 for weight in weights[:2]] if binary else weights
    options = {"b2b": {"j": j}, "typical-set": {"epsilon": 0.5}}.get(matcher, {})
    try:
        design = shaping.make_design(matcher, np.array(weights) / sum(weights), n, m, **options)
    except ValueError as error:
        assert any(word in str(error) for word in ("cannot fit", "too short", "typical", "n must"))
        assume(False)
    bits = all_inputs(m)
    symbols = design.encode(bits)
    back, ok = design.decode(symbols)
    assert ok.all() and np.array_equal(back, bits)
    check_ok_means_own(design, np.roll(symbols, 1, axis=1))
    if matcher != "b2b":  # whose padding is random
        counts = np.bincount(symbols.ravel(), minlength=design.alphabet)
        assert design.distribution == pytest.approx(counts / symbols.size, abs=1e-12)


def test_leading_axes_types_and_strides(rng):
    design = design_named("b2b-4")
    bits = random_bits(rng, 2, 3, design.m)
    symbols = design.encode(bits)
    assert symbols.shape == (2, 3, design.n) and symbols.dtype == np.uint8
    for form in (bits.tolist(), bits.astype(bool), bits.astype(float), np.asfortranarray(bits)):
        assert np.array_equal(design.encode(form), symbols)
    back, ok = design.decode(symbols.astype(int))
    assert np.array_equal(back, bits) and ok.shape == (2, 3) and ok.dtype == bool
    assert design.decode(symbols[0, 0])[1].shape == ()
    assert design.decode(design.encode(bits[:0]))[0].shape == (0, 3, design.m)
    assert not design.decode(symbols.astype(int) + 256)[1].any()


@pytest.mark.parametrize("value", [np.uint8(2), 256, -1, 0.5, np.nan])
@pytest.mark.parametrize("position", [0, 700, -1])
def test_a_value_that_is_not_a_bit_is_refused(value, position, simd):
    design = design_named("b2b-tree-10")
    bits = np.zeros((2, design.m), type(value))
    bits[1, position] = value
    with pytest.raises(ValueError, match=rf"bits\[1, {position % design.m}\]"):
        design.encode(bits)


def test_wrong_shapes_and_types_are_refused():
    design = design_named("ess-4")
    with pytest.raises(ValueError, match=r"bits must have shape \(\.\.\., 168\)"):
        design.encode(np.zeros(336, np.uint8))
    with pytest.raises(ValueError, match=r"symbols must have shape \(\.\.\., 96\)"):
        design.decode(3)
    with pytest.raises(ValueError, match="symbols must be whole"):
        design.decode(np.full(96, 0.5))
    with pytest.raises(TypeError, match="bits must be an array"):
        design.encode("0" * 168)


def test_design_is_immutable():
    design = design_named("ccdm-4")
    with pytest.raises(AttributeError, match="immutable"):
        design.m = 3
    with pytest.raises(ValueError, match="read-only"):
        design.distribution[0] = 1


def test_threads_share_a_design(rng):
    design = design_named("b2b-4")
    bits = random_bits(rng, 16, 200, design.m)
    with ThreadPoolExecutor(4) as pool:
        back = list(pool.map(lambda part: design.decode(design.encode(part))[0], bits))
    assert np.array_equal(back, bits)
