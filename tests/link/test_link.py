# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Link, _native
from scipy.special import logsumexp

from support import GOLDEN, noisy, random_bits
from support.second_modem import link_symbols

RATES = {4: 1.0, 16: 2.4, 64: 4.0, 256: 6.0, 1024: 8.0}
PINNED = {
    k: v
    for path in sorted(GOLDEN.glob("links*.json"))
    for k, v in json.loads(path.read_text()).items()
}


@pytest.mark.native
@pytest.mark.parametrize("matcher", ["steered", "b2b", "ccdm", "ess", "uniform"])
@pytest.mark.parametrize(("qam", "frame"), [*((qam, "short") for qam in RATES), (64, "normal")])
def test_frames_follow_the_documented_mapping_and_come_back(qam, frame, matcher, rng):
    link = Link(qam, RATES[qam], matcher, frame)
    bits = np.r_[random_bits(rng, 7, link.payload_bits), np.zeros((1, link.payload_bits), np.uint8)]
    x = link.modulate(bits)
    assert x.dtype == np.complex64 and x.shape == (8, link.symbols)
    assert np.allclose(x[0], link_symbols(link, bits[0]), atol=1e-5)
    assert np.mean(abs(x) ** 2) == pytest.approx(1, abs=0.025)
    assert np.mean(abs(x[-1]) ** 2) == pytest.approx(1, abs=0.06)
    variance = 0.4 / (2**link.bits_per_symbol - 1)
    found, ok = link.demodulate(noisy(rng, x, variance), variance)
    assert ok.all() and np.array_equal(found, bits)


@pytest.mark.parametrize("arguments", PINNED)
def test_arguments_still_give_the_released_mapping(arguments):
    qam, rate, matcher, frame, *more = arguments.split()
    points = (
        int(qam)
        if qam.isdigit()
        else shaping.Quadrant(
            shaping.constellation_points(qam.split("-")[0], int(qam.split("-")[1]))
        )
    )
    options = {"crc": "crc" in more, "limit": "peak" if "peak" in more else "mean"}
    assert Link(points, float(rate), matcher, frame, **options).fingerprint == PINNED[arguments]


@pytest.mark.parametrize("qam", [16, 64, 256, 1024])
def test_the_matcher_alone_sets_any_rate(qam):
    for rate in (RATES[qam] - 0.1, RATES[qam] - 0.013, 0.3 * RATES[qam], 0.895 * np.log2(qam)):
        link = Link(qam, rate)
        assert 0 <= link.payload_bits - rate * link.symbols + 1e-6 < 8


@pytest.mark.native
def test_a_short_design_runs_several_times_a_frame(rng):
    link = Link(64, matcher=shaping.ESS(4, 97, m=150))
    assert link.payload_bits == 21600 // 97 * 150 + link.fec.k - 43200
    bits = random_bits(rng, 2, 3, link.payload_bits)
    found, ok = link.demodulate(link.modulate(bits), 0.01)
    assert ok.shape == (2, 3) and ok.all() and np.array_equal(found, bits)


def exact_ratios(link, y, variance):
    size, levels = len(link.distribution), len(link.bit_order)
    index = np.tile(np.arange(size), 2)
    sign = np.repeat([0, 1], size)
    points = (1 - 2 * sign) * (2 * index + 1.0)
    prior = link.distribution[index]
    points /= (prior @ points**2) ** 0.5
    metric = np.log(prior) - (y.view(np.float32)[:, None] - points) ** 2 / variance
    labels = sign << levels - 1 | index ^ index >> 1
    ones = [labels >> levels - 1 - level & 1 == 1 for level in link.bit_order]
    return np.concatenate([logsumexp(metric[:, b], 1) - logsumexp(metric[:, ~b], 1) for b in ones])


@pytest.mark.native
@pytest.mark.parametrize("qam", RATES)
@pytest.mark.parametrize("matcher", ["b2b", "uniform"])
def test_the_demapper_gives_the_exact_ratios(qam, matcher, simd, rng):
    link = Link(qam, RATES[qam], matcher, "short")
    x = link.modulate(random_bits(rng, link.payload_bits))
    for variance in np.array([5, 1, 0.1]) / 2 ** RATES[qam]:
        y = noisy(rng, x, variance)
        found, exact = link.demap(y, variance), exact_ratios(link, y, variance)
        assert np.allclose(found.clip(-30, 30), exact.clip(-30, 30), atol=0.01)


@pytest.mark.native
def test_the_demapper_takes_the_shortest_frame_that_cpp_allows(simd, rng):
    link = Link(1024, 8.0, "uniform", "short")
    code = _native.Ldpc(1080, [[0, 1]], "fast", 1)
    shortest = _native.Link(code, None, link.distribution.tolist(), link.bit_order)
    y = noisy(rng, np.zeros(108, np.complex64), 1)
    found = shortest.demap(y[None], [[0.2]])[0]
    assert np.allclose(found[0], exact_ratios(link, y, 0.2), atol=0.01)


@pytest.mark.native
def test_hopeless_frames_are_flagged(rng):
    link = Link(64, 4.0, frame="short", max_iterations=10)
    x = link.modulate(random_bits(rng, link.payload_bits))
    frames = [np.full_like(x, value) for value in (0, np.nan, np.inf, 1e30)]
    frames += [noisy(rng, x, 0.2), np.roll(x, 1)]
    for variance in (0, 0.05, 1e30):
        assert not link.demodulate(frames, variance)[1].any()


@pytest.mark.native
def test_erasures_and_a_wrong_noise_variance_are_survived(rng):
    link, variance = Link(64, 4.0), 10**-1.5
    bits = random_bits(rng, link.payload_bits)
    y = noisy(rng, link.modulate(bits), variance)
    y[::200], y[7::500] = np.nan, np.inf
    found, ok = link.demodulate([y, y], [variance / 2, 2 * variance])
    assert ok.all() and (found == bits).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Link(32, 4), "qam must be one of"),
        (lambda: Link(64), "give bits_per_symbol"),
        (lambda: Link(64, 5.9), "use 5.4 or less"),
        (lambda: Link(64, "4"), "bits_per_symbol"),
        (lambda: Link(64, 4, "best"), "matcher"),
        (lambda: Link(64, 4, code="1/2"), "code"),
        (lambda: Link(64, 4, bit_order=(0, 1, 2)), "sign last"),
        (lambda: Link(64, matcher=shaping.CCDM([0.8, 0.2], 100)), "4 amplitudes"),
        (lambda: Link(4, 1).modulate([0, 1]), "32400"),
        (lambda: Link(4, 1).demodulate(np.ones(32400), -1), "noise_variance"),
        (lambda: Link(4, 1).demodulate(np.ones(32400), np.nan), "noise_variance"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
