# SPDX-License-Identifier: GPL-3.0-or-later
"""What `ok` is worth, and the link under fading, outliers and a misjudged noise variance."""

import zlib

import numpy as np
import pytest
from gnuradio.shaping import Ldpc, Link

from support import noisy, random_bits


def sent(link, rng, frames):
    bits = random_bits(rng, frames, link.payload_bits)
    return bits, link.modulate(bits)


@pytest.mark.native
@pytest.mark.parametrize("matcher", ["b2b", "ess", "uniform"])
def test_the_crc_is_zlibs_after_the_payload(matcher, rng):
    checked, plain = (Link(64, 4.0, matcher, "short", crc=crc) for crc in (True, False))
    bits, x = sent(checked, rng, 1)
    crc = zlib.crc32(np.packbits(bits)).to_bytes(4, "big")
    assert np.array_equal(x[0], plain.modulate(np.r_[bits[0], np.unpackbits(bytearray(crc))]))
    back, ok = checked.demodulate(x, 0.01)
    assert ok.all() and np.array_equal(back, bits) and checked.fingerprint != plain.fingerprint


@pytest.mark.native
def test_another_code_word_is_not_ok_with_a_crc(rng):
    checked, plain = (Link(64, 4.0, "uniform", "short", crc=crc) for crc in (True, False))
    bits, _ = plain.demodulate(sent(checked, rng, 3)[1], 0.01)
    bits[[0, 1], [77, -1]] ^= 1
    assert plain.demodulate(plain.modulate(bits), 0.01)[1].all()
    assert checked.demodulate(plain.modulate(bits), 0.01)[1].tolist() == [False, False, True]


def test_ok_is_true_exactly_for_the_right_frames(rng):
    link, variance = Link(64, 4.0, "uniform", "short", crc=True), 10**-1.32
    bits, x = sent(link, rng, 300)
    back, ok = link.demodulate(noisy(rng, x, variance), variance)
    assert 10 < ok.sum() < 295 and np.array_equal(ok, (back == bits).all(1))


def test_a_few_outliers_lose_no_frame(rng):
    link = Link(16, 2.4, "uniform", crc=True)
    bits, x = sent(link, rng, 60)
    y = noisy(rng, np.where(rng.random(x.shape) < 0.02, 0.4 * x, x), 0.02)
    back, ok = link.demodulate(y, 0.02)
    assert ok.all() and np.array_equal(back, bits)


@pytest.mark.native
@pytest.mark.parametrize("factor", [2, 6, 100])
def test_ratios_that_are_too_large_still_decode(factor, rng):
    link, variance = Link(4, code="3/4"), 10**-0.45
    _, x = sent(link, rng, 8)
    llr = link.demap(noisy(rng, x, variance), variance)
    found, ok = link.fec.decode(factor * llr)
    assert ok.all() and np.array_equal(found, link.fec.decode(llr)[0])


@pytest.mark.native
def test_a_variance_for_each_symbol_gives_that_symbols_ratios(simd, rng):
    link = Link(64, 4.0, frame="short")
    y, second = noisy(rng, sent(link, rng, 2)[1], 0.05), rng.random((2, link.symbols)) < 0.5
    found = link.demap(y, np.where(second, 0.2, 0.03))
    which = np.tile(np.repeat(second, 2, 1), 3)
    expected = np.where(which, link.demap(y, 0.2), link.demap(y, 0.03))
    assert np.allclose(found.clip(-30, 30), expected.clip(-30, 30), atol=0.01)


def test_rayleigh_fading(rng):
    link = Link(64, 4.0, code="3/4")
    bits, x = sent(link, rng, 300)
    gain = noisy(rng, np.zeros_like(x), 1)
    y = noisy(rng, gain * x, 10**-1.61) / gain
    back, ok = link.demodulate(y, 10**-1.61 / abs(gain) ** 2)
    assert ok.sum() >= 298 and np.array_equal(back[ok], bits[ok])


@pytest.mark.native
def test_an_infinite_variance_erases_and_a_wrong_one_is_refused(rng):
    link = Link(64, 4.0, frame="short")
    bits, y = sent(link, rng, 1)
    variances = np.full(y.shape, 0.01)
    y[0, ::30], variances[0, ::30], variances[0, 1] = 1 + 1j, np.inf, 0
    assert np.array_equal(link.demodulate(y, variances)[0], bits)
    for wrong in (-variances, variances * np.nan, variances[:, 1:]):
        with pytest.raises(ValueError, match="noise_variance"):
            link.demodulate(y, wrong)


def test_no_trapping_set_makes_a_floor(rng):
    link, variance = Link(4, frame="short", code="3/5"), 10**-0.306
    bits, x = sent(link, rng, 50)
    noise, freed = noisy(rng, np.zeros(2**22, np.complex64), variance), 0
    for start in rng.choice(len(noise) - x.size, 400):
        y = x + noise[start : start + x.size].reshape(x.shape)
        back, ok, iterations = link.codec.demodulate(y, np.full((50, 1), variance, np.float32))
        assert ok.all() and np.array_equal(back, bits)
        freed += np.sum(iterations > 35)
    assert freed > 0


def test_large_trapping_sets_go_to_sum_product_too(rng):
    link, variance = Link(16, 2.4, "uniform", "short"), 10**-0.82
    exact = Ldpc("3/5", "short", decoder="sum-product")
    x, lost = sent(link, rng, 50)[1], []
    noise = noisy(rng, np.zeros(2**22, np.complex64), variance)
    for start in rng.choice(len(noise) - x.size, 160):
        llr = link.demap(x + noise[start : start + x.size].reshape(x.shape), variance)
        lost += list(llr[~link.fec.decode(llr)[1]])
    assert lost and not exact.decode(np.array(lost))[1].any()
