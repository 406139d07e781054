# SPDX-License-Identifier: GPL-3.0-or-later
"""Links on a Constellation, and what all plans share."""

import json
import pickle
import zlib
from functools import cache

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Constellation, Link, _native
from gnuradio.shaping.link.codes.code import Code
from gnuradio.shaping.link.planning import designs
from gnuradio.shaping.link.simulation.intensity import intensities_db
from gnuradio.shaping.link.simulation.runner import needed_snr, send_frames
from scipy.special import logsumexp

from support import GOLDEN, noisy, random_bits, second_modem
from support.constellations import SHAPES
from support.second_implementation import mix
from support.second_modem import link_symbols, sequence

PINNED = json.loads((GOLDEN / "constellation-links-1.2.json").read_text())
OOK = SHAPES["ook"]


@cache
def link_of(arguments):
    name, rate, matcher, frame, limit, *code = arguments.split()
    return Link(SHAPES[name], float(rate), matcher, frame, limit=limit, code=(*code, None)[0])


def pin(link):
    """The fingerprint, and the CRC of which points a frame has."""
    x = link.modulate(sequence(1, link.payload_bits))
    points = link.constellation.points
    scaled = x * (link.distribution @ abs(points) ** 2) ** 0.5
    sent = [abs(one - points).argmin() for one in scaled[:: 1 + len(x) // 2000]]
    return f"{link.fingerprint} {zlib.crc32(np.array(sent, '<u2').tobytes()):08x}"


@pytest.mark.native
@pytest.mark.parametrize("arguments", PINNED)
def test_frames_follow_the_documented_mapping_and_come_back(arguments, rng):
    link = link_of(arguments)
    assert pin(link) == PINNED[arguments] and link.bits_per_symbol >= float(arguments.split()[1])
    bits = random_bits(rng, 3, link.payload_bits)
    x, variance = link.modulate(bits), 0.01 / 2**link.bits_per_symbol
    assert np.allclose(x[0], link_symbols(link, bits[0]), atol=1e-5)
    assert np.mean(abs(x) ** 2) == pytest.approx(1, abs=0.04)
    y = noisy(rng, x, variance)
    y[:, ::400] = np.nan
    for copy, noise in (
        (link, variance),
        (pickle.loads(pickle.dumps(link)), np.full(y.shape, variance)),
    ):
        found, ok = copy.demodulate(y, noise)
        assert ok.all() and np.array_equal(found, bits)
    assert link.demodulate(x[0], 0)[1]


@pytest.mark.native
@pytest.mark.parametrize(
    ("name", "rate", "code"),
    [("ook", 0.5, None), ("32apsk", 2, "1/2"), ("six", 1.5, None), ("128apsk", 5, None)],
)
def test_the_demapper_gives_the_exact_ratios(name, rate, code, simd, rng):
    link = Link(SHAPES[name], rate, "steered", "short", code=code)
    points, shaped, size = link.constellation, link.shaped_symbols, link.constellation.label_bits
    x = points.points / (link.distribution @ abs(points.points) ** 2) ** 0.5
    prior = np.zeros(len(points))
    for group, share in zip(points.groups(), link.design.distribution, strict=True):
        prior[group] = share
    plain = np.argsort(points.labels)[: 1 << (len(points).bit_length() - 1)]
    sent = link.modulate(random_bits(rng, link.payload_bits))

    def ratios(metric, labels):
        planes = [labels >> size - 1 - level & 1 == 1 for level in link.bit_order]
        return [logsumexp(metric[:, b], 1) - logsumexp(metric[:, ~b], 1) for b in planes if b.any()]

    for variance in np.array([3, 0.3]) / 2**rate:
        y = noisy(rng, sent, variance)
        metric = -(abs(y[:, None] - x) ** 2) / variance
        exact = np.concatenate(
            ratios(metric[:shaped] + np.log(prior), np.array(points.labels))
            + ratios(metric[shaped:, plain], np.arange(len(plain)))
        )
        exact, repeated = exact[:16200], exact[16200:]
        exact[16200 - len(repeated) :] += repeated
        assert np.allclose(link.demap(y, variance).clip(-25, 25), exact.clip(-25, 25), atol=0.01)


@pytest.mark.native
def test_hopeless_frames_are_flagged():
    link = Link(SHAPES["pam4"], 1, "steered", "short", max_iterations=5, crc=True)
    frames = [np.full(link.symbols, value, np.complex64) for value in (0, np.nan, np.inf, 1e30)]
    for variance in (0, 0.05, 1e30):
        assert np.isfinite(link.demap(frames, variance)).all()
        assert not link.demodulate(frames, variance)[1].any()


def test_a_link_says_where_the_parity_is():
    apsk = SHAPES["32apsk"]
    assert Link(apsk, 3.3, "steered").parity == Link(64, 4, "steered").parity == "signs"
    assert Link(apsk, 2, "steered", code="1/2").parity == "signs and unshaped symbols"
    assert "parity on unshaped symbols" in repr(Link(OOK, 0.5, "steered"))
    assert Link(SHAPES["8psk"], 2, "steered").design is None


def test_the_papers_matcher_fills_the_code_9_10(rng):
    design = shaping.B2B([0.8, 0.2], 58320, j=10)
    link = Link(Constellation([0, 1]), matcher=design, code="9/10")
    assert (link.payload_bits, link.shaped_symbols, link.symbols) == (design.m, 58320, 64800)
    on = link.modulate(random_bits(rng, link.payload_bits)).real > 0
    assert on[:58320].mean() == pytest.approx(0.2, abs=0.01)
    assert on[58320:].mean() == pytest.approx(0.5, abs=0.03)


def test_what_a_short_design_leaves_over_carries_data(rng):
    link = Link(OOK, matcher=shaping.CCDM([0.8, 0.2], 5000), frame="short", code="3/4")
    assert link.payload_bits == 2 * link.design.m + link.fec.k - 10000
    bits = random_bits(rng, link.payload_bits)
    assert np.allclose(link.modulate(bits), link_symbols(link, bits), atol=1e-5)


def test_shaped_on_off_keying_gains_in_energy_and_in_intensity():
    def failures(link, snr_db):
        return sum(wrong > 0 for wrong, _ in send_frames(link, snr_db, [1], 20))

    uniform, dim = Link(OOK, 0.5, "uniform"), Link(OOK, 0.5, "steered", limit="intensity")
    assert failures(Link(OOK, 0.5, "steered"), 0.3) == failures(dim, 0.85) == 0
    assert failures(uniform, 0.75) > 2
    assert intensities_db(uniform, 0.75)[0] - intensities_db(dim, 0.85)[0] > 2.2


@pytest.mark.parametrize(
    ("matcher", "options"),
    [("steered", {}), ("ccdm", {"frame": "short"}), ("steered", {"code": "nr", "symbols": 500})],
)
def test_of_points_that_coincide_only_one_is_sent(matcher, options):
    """With all of them in use, no SNR would be enough."""
    link = Link(SHAPES["coinciding"], 3, matcher, **options)
    assert np.count_nonzero(link.design.target) == 9 and needed_snr(link, 0, 0.5) < 12


def test_named_square_qam_takes_the_fast_path_with_its_own_labels(rng):
    points = Constellation("qam64")
    assert Link(points, 4, "steered").fingerprint == Link(64, 4, "steered").fingerprint
    link = Link(points, 4, "uniform", "short", bit_order=(0, 1, 2))
    bits = random_bits(rng, link.payload_bits)
    word = link.fec.encode(bits ^ sequence(2 << 32, len(bits))).reshape(3, -1, 2)
    labels = np.einsum("lsa,l,a->s", word, [4, 2, 1], [8, 1])
    sent = points.points[np.argsort(points.labels)][labels]
    assert np.allclose(link.modulate(bits), sent / 42**0.5, atol=1e-5)


@pytest.mark.parametrize("points", [64, shaping.Quadrant([1 + 1j, 3 + 1j]), SHAPES["32apsk"]])
def test_a_code_may_be_an_object(points):
    code = shaping.Ldpc("5/6", "short", max_iterations=7)
    link, named = (
        Link(points, 2.1 + 2 * (points == 64), "steered", "short", code=c) for c in (code, "5/6")
    )
    assert link.fec is code and link.fingerprint == named.fingerprint


@pytest.mark.native
@pytest.mark.parametrize(("points", "rate"), [(4, 0.6), (OOK, 0.2), (SHAPES["128apsk"], 1.5)])
def test_a_plan_asks_a_code_only_for_its_sizes_and_codec(points, rate, rng):
    class Tiny(Code):
        decoder = "fast"
        k, n, codec = 360, 1080, _native.Ldpc(1080, [[0, 1, 5]], "fast", 5)

    link = Link(points, rate, "steered", code=Tiny())
    bits = random_bits(rng, link.payload_bits)
    assert np.array_equal(link.demodulate(link.modulate(bits), 1e-4)[0], bits)


def test_a_mapping_does_not_depend_on_what_was_built_before():
    exact = shaping.constellation_points("apsk", 32)
    typed = shaping.Quadrant(np.round(exact, 8))
    designs.steered.cache_clear()
    alone = Link(typed, 3.3, "steered").fingerprint
    designs.steered.cache_clear()
    Link(shaping.Quadrant(exact), 3.3, "steered")
    assert Link(typed, 3.3, "steered").fingerprint == alone


def test_rounding_of_the_points_does_not_reach_the_mapping():
    points = SHAPES["learned"]
    other = Constellation(points.points * (3 + 1e-14j), points.labels)
    assert Link(other, 2.4, "steered").fingerprint == Link(points, 2.4, "steered").fingerprint


@pytest.mark.native
@pytest.mark.parametrize(
    ("name", "rate"), [("ook", 0.5), ("ask8", 2), ("six", 1.5), ("32apsk", 3.3)]
)
def test_the_modem_carries_a_mode_on_any_points(name, rate, rng):
    mode = shaping.Mode.of(Link(SHAPES[name], rate, "steered", "short"))
    sender, receiver = shaping.ModemTx(mode), shaping.ModemRx(modes=[mode])
    samples = noisy(rng, np.concatenate([sender.send(b"light"), sender.flush()]), 1e-3)
    assert (receiver.feed(samples) + receiver.finish())[0].packets == [b"light"]


def test_the_modem_turns_those_symbols_as_documented():
    mode = shaping.Mode.of(Link(OOK, 0.5, "steered", "short"))
    turns = [1j ** (mix(16 << 32, i) >> 62) for i in range(mode.link.symbols)]
    data = second_modem.data_symbols(mode, 0, second_modem.fragment(b"light"))
    symbols = second_modem.frame_around(mode, 0, data * turns)
    receiver = shaping.ModemRx(modes=[mode])
    (frame,) = receiver.feed(second_modem.burst(symbols)) + receiver.finish()
    assert frame.packets == [b"light"] and np.allclose(frame.symbols, data, atol=0.1)


@pytest.mark.parametrize(
    ("name", "rate", "code"), [("256apsk-20/30", 16 / 3, "2/3"), ("pam4", 1, "4/5")]
)
def test_the_forecast_picks_a_code_that_suits_the_points(name, rate, code):
    """With the usual bit of parity a symbol, this 256-APSK would need 19 dB more."""
    points = Constellation(name)
    picked, best = (Link(points, rate, "steered", code=own) for own in (None, code))
    assert needed_snr(picked, 0, 0.1) < needed_snr(best, 0, 0.1) + 0.2


@pytest.mark.parametrize(
    "wrong",
    [
        {"labels": [0, 0]},
        {"order": []},
        {"order": [1]},
        {"groups": [0, 2]},
        {"groups": [1, 1]},
        {"sign_levels": 1},
        {"sign_levels": 70},
        {"distribution": [1.0]},
        {"points": [0, 0]},
        {"plain_symbols": 0},
        {"plain_symbols": 2**63},
        {"shaped_symbols": 16200},
    ],
    ids=str,
)
@pytest.mark.native
def test_the_codec_refuses_tables_that_do_not_fit(wrong):
    link = link_of("ook 0.5 steered short mean 3/5")
    plan = {"points": [0, 1], "labels": [0, 1], "distribution": [0.7, 0.3], "order": [0]}
    plan |= {"groups": [0, 1], "sign_levels": 0, "shaped_symbols": 9720, "plain_symbols": 6480}
    _native.Link(link.fec.codec, link.design.codec, _native.PointPlan(**plan))
    with pytest.raises(ValueError):
        _native.Link(link.fec.codec, link.design.codec, _native.PointPlan(**plan | wrong))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Link(OOK, 0.95), "use 0.9 or less"),
        (lambda: Link(OOK), "such as 0.6"),
        (lambda: Link(OOK, 0.5, "ess"), "steered"),
        (lambda: Link([0, 1], 0.5), "Constellation"),
        (lambda: Link(64, 4, limit="intensity"), "Constellation"),
        (lambda: Link(SHAPES["six"], 1.5, "uniform"), "steered"),
        (lambda: Link(SHAPES["ask8"], 2, bit_order=(0, 1, 2)), "sign last"),
        (lambda: Link(SHAPES["ask8"], matcher=shaping.CCDM([0.5, 0.3, 0.2], 99)), "4 groups"),
        (lambda: Link(OOK, matcher=shaping.CCDM([0.8, 0.2], 15000), frame="short"), "n=14400"),
        (lambda: Link(Constellation(range(301)), 5, "steered"), "512"),
        (lambda: Link(OOK, 0.5, frame="short", code=shaping.Ldpc("3/4")), "frame"),
        (lambda: Link(OOK, 0.5, code=shaping.Ldpc("3/4"), max_iterations=9), "max_iterations"),
        (lambda: Link(OOK, 0.5, code=0.75), "code"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
