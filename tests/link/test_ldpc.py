# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import dvbs2_addresses
import numpy as np
import pytest
from gnuradio import shaping

from support import ROOT, random_bits
from support.codes import ratios

CODES = [
    (rate, frame)
    for frame, groups in dvbs2_addresses.GROUPS.items()
    for rate in dvbs2_addresses.RATES[: len(groups)]
]


def test_the_address_tables_are_what_their_script_derives():
    stored = (ROOT / "python/shaping/link/codes/dvbs2_addresses.txt").read_text()
    assert len(CODES) == 21 and "\n".join(dvbs2_addresses.lines()) + "\n" == stored


@pytest.mark.native
@pytest.mark.parametrize(("rate", "frame"), CODES)
def test_words_are_those_of_gr_dtv_and_decode(rate, frame, rng):
    code = shaping.Ldpc(rate, frame)
    bits = random_bits(rng, 2, code.k)
    word = code.encode(bits)
    assert np.array_equal(word, dvbs2_addresses.stock_encode(bits, rate, frame))
    llr = ratios(rng, word, 10 * np.log10(4 ** (code.k / code.n) - 1) + 3.5)
    assert np.mean((llr > 0) != word) > 0.005
    found, ok = code.decode(llr)
    assert ok.all() and np.array_equal(found, bits)


# ETSI EN 302 307-1, table 13: QPSK is quasi error free at these Es/N0.
@pytest.mark.parametrize(("rate", "snr_db"), [("1/2", 1.0), ("3/4", 4.03), ("9/10", 6.42)])
@pytest.mark.parametrize("decoder", ["fast", "sum-product"])
def test_the_waterfall_is_the_standards(rate, snr_db, decoder, rng):
    code = shaping.Ldpc(rate, decoder=decoder)
    word = code.encode(random_bits(rng, 3, code.k))
    assert code.decode(ratios(rng, word, snr_db + 0.05))[1].all()
    assert not code.decode(ratios(rng, word[0], snr_db - 0.5))[1]


@pytest.mark.native
@pytest.mark.parametrize(("rate", "frame", "snr_db"), [("5/6", "normal", 4.9), ("1/2", "short", 0)])
def test_every_instruction_set_gives_the_plain_result(rate, frame, snr_db, simd, rng):
    code = shaping.Ldpc(rate, frame, max_iterations=12)
    word = code.encode(random_bits(rng, code.k))
    llr = np.array([ratios(rng, word, snr_db + more) for more in (0, 2)])
    bits, ok = code.decode(llr)
    shaping.set_simd_target("plain")
    assert ok.tolist() == [False, True] and np.array_equal(bits, code.decode(llr)[0])


@pytest.mark.native
@pytest.mark.parametrize("decoder", ["fast", "sum-product"])
def test_extreme_ratios(decoder, rng):
    code = shaping.Ldpc("2/3", "short", decoder=decoder, max_iterations=20)
    bits = random_bits(rng, code.k)
    signs = 2.0 * code.encode(bits) - 1
    erased = np.where(rng.random(code.n) < 0.1, np.nan, 8 * signs)
    found, ok = code.decode([np.inf * signs, 1e300 * signs, erased])
    assert ok.all() and (found == bits).all()
    assert not code.decode([0 * signs, np.nan * signs, rng.normal(0, 1e9, code.n)])[1].any()


def test_a_code_survives_pickling(rng):
    code = shaping.Ldpc("1/2", "short")
    word = code.encode(bits := random_bits(rng, code.k))
    assert np.array_equal(pickle.loads(pickle.dumps(code)).encode(bits), word)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shaping.Ldpc("7/8"), "code rate.*'5/6'"),
        (lambda: shaping.Ldpc("9/10", "short"), "short frame"),
        (lambda: shaping.Ldpc("1/2", "medium"), "frame"),
        (lambda: shaping.Ldpc("1/2").encode([0, 1]), "32400"),
        (lambda: shaping.Ldpc("1/2").encode([2] * 32400), "bits 0 and 1"),
        (lambda: shaping.Ldpc("1/2").decode([1j] * 64800), "llr"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
