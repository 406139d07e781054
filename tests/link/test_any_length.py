# SPDX-License-Identifier: GPL-3.0-or-later
"""Links on the 5G code, for frames of any length."""

import hashlib
import json
import pickle

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Constellation, Link, NrLdpc
from hypothesis import given, settings
from hypothesis import strategies as st

from support import GOLDEN, all_inputs, noisy, random_bits, run_bytes
from support.second_modem import sequence

pytestmark = pytest.mark.native

POINTS = {
    "16": (16, 1.5, 3.4),
    "64": (64, 2.5, 5.4),
    "1024": (1024, 6, 9),
    "quadrant": (shaping.Quadrant(shaping.constellation_points("apsk", 32)), 2.5, 4),
    "ook": (Constellation("ook"), 0.3, 0.6),
    "three": (Constellation([0, 1, 2]), 0.6, 1.1),
    "32apsk": (Constellation("32apsk-3/4"), 2.5, 4),
}
PINNED = json.loads((GOLDEN / "nr-links-1.2.json").read_text())


def short(symbols=64, matcher="steered", **options):
    return Link(64, 4.0, matcher, code="nr", symbols=symbols, **options)


def outcomes(link, snr_db, frames, rng):
    """For each frame, whether it is right and whether it is ok."""
    bits, variance = random_bits(rng, frames, link.payload_bits), 10 ** (-snr_db / 10)
    back, ok = link.demodulate(noisy(rng, link.modulate(bits), variance), variance)
    return (back == bits).all(1), ok


def digest(case):
    name, rate, matcher, symbols = case.split()
    link = Link(POINTS[name][0], float(rate), matcher, code="nr", symbols=int(symbols))
    x = link.modulate(np.arange(link.payload_bits) % 7 % 2)
    levels = np.rint(x.view(np.float32) / abs(x).max() * 50.3).astype(np.int8)
    return f"{link.fingerprint} {hashlib.sha256(levels).hexdigest()[:8]} {link.fec}"


@pytest.mark.parametrize("case", PINNED)
def test_the_mappings_are_pinned(case):
    assert digest(case) == PINNED[case]


@settings(max_examples=40)
@given(
    st.sampled_from(list(POINTS)),
    st.floats(0, 1),
    st.integers(32, 300) | st.integers(300, 9000),
)
def test_any_length_carries_its_rate_at_unit_power(name, share, symbols):
    points, least, most = POINTS[name]
    rate, rng = least + share * (most - least), np.random.default_rng(symbols)
    link = pickle.loads(pickle.dumps(Link(points, rate, code="nr", symbols=symbols)))
    assert link.symbols == symbols and link.payload_bits % 8 == 0
    assert -1e-6 <= link.payload_bits - rate * symbols < 8
    bits = random_bits(rng, 30000 // symbols, link.payload_bits)
    x = link.modulate(bits)
    back, ok = link.demodulate(x, 1e-5)
    assert ok.all() and np.array_equal(back, bits)
    assert np.mean(abs(x) ** 2) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("matcher", ["uniform", "b2b", "ccdm", "ess"])
@pytest.mark.parametrize("symbols", [32, 333, 5001])
def test_every_matcher_takes_any_length(matcher, symbols, rng):
    right, ok = outcomes(short(symbols, matcher), 22, 3, rng)
    assert right.all() and ok.all()


def test_a_long_frame_is_the_documented_interleaving_of_words(rng):
    link = short(5001)
    code, word = link.fec, NrLdpc(8335, 10002, 1)
    assert (code.words, code.k, code.n) == (3, 3 * word.k, 30006)
    data = random_bits(rng, code.k)
    expected = word.encode(data.reshape(-1, 3).T).T.ravel()
    assert np.array_equal(code.encode(data), expected)
    cut = short(6001)
    assert cut.fec.n % cut.fec.words and all(map(all, outcomes(cut, 13.5, 3, rng)))


def test_the_amplitudes_follow_the_data_that_is_never_sent(rng):
    link = short(100)
    code, design, payload = link.fec, link.design, random_bits(rng, 400)
    scrambled = payload ^ sequence(2 << 32, len(payload))
    amplitudes, rest = design.encode(scrambled[: design.m]), scrambled[design.m :]
    gray, sent = amplitudes ^ (amplitudes >> 1), len(rest) - 2 * code.lifting
    word = code.encode(np.concatenate([rest[sent:], gray & 1, gray >> 1, rest[:sent]]))
    values = (2.0 * amplitudes + 1) * (1 - 2.0 * word[400:])
    x = link.modulate(payload).view(np.float32)
    assert np.allclose(x / abs(x).min(), values, atol=1e-4)


def test_a_uniform_link_places_bits_as_the_standards_interleaver_does(rng):
    link = short(100, "uniform")
    bits = random_bits(rng, 400)
    data = np.roll(bits ^ sequence(2 << 32, 400), link.fec.unsent)
    standard = NrLdpc(400, 600, interleaver=6).encode(data).reshape(100, 6)
    signs = link.modulate(bits).view(np.float32) < 0
    assert np.array_equal(signs, standard[:, :2].T.ravel())


@pytest.mark.parametrize(
    ("symbols", "snr_db", "lead_db"), [(64, 13.9, 0.6), (256, 13.25, 0.7), (1024, 12.8, 0.6)]
)
def test_shaping_is_ahead_at_each_length(symbols, snr_db, lead_db, rng):
    frames = 1000 if symbols > 64 else 3000
    shaped = np.logical_and(*outcomes(short(symbols), snr_db, frames, rng))
    uniform = np.logical_and(*outcomes(short(symbols, "uniform"), snr_db + lead_db, frames, rng))
    assert shaped.mean() > max(0.99, uniform.mean())


def test_ordered_statistics_find_the_word_that_brute_force_does(rng):
    code = NrLdpc(14, 40, decoder="ordered-statistics", max_iterations=0)
    data = all_inputs(code.k)
    words = 2.0 * code.encode(data) - 1
    llr = 2 * (words[rng.integers(len(words), size=300)] + rng.normal(0, 0.9, (300, code.n))) / 0.81
    found, ok = code.decode(llr)
    likeliest = data[(llr @ words.T).argmax(1)]
    assert ok.mean() > 0.7 and (found == likeliest).all(1)[ok].all()


def test_ordered_statistics_rescue_frames_and_pass_few_wrong_ones(rng):
    first, _ = outcomes(short(decoder="fast"), 13.4, 1500, rng)
    right, ok = outcomes(short(), 13.4, 1500, rng)
    assert np.sum(~(right & ok)) < np.sum(~first) / 2 and np.sum(ok & ~right) < 8
    for snr_db in (-5, 8, 11):
        right, ok = outcomes(short(), snr_db, 200, rng)
        assert np.sum(ok & ~right) <= 3
    right, ok = outcomes(short(crc=True), 12.5, 300, rng)
    assert np.array_equal(right, ok) and 0 < ok.mean() < 1


def test_a_frame_decodes_alike_alone_and_in_a_batch(simd, rng):
    link, variance = short(crc=True), 0.063
    y = noisy(rng, link.modulate(random_bits(rng, 40, link.payload_bits)), variance)
    y[3, 5] = np.nan
    bits, ok = link.demodulate(y, variance)
    alone = [link.demodulate(frame, np.full(64, variance)) for frame in y]
    assert [one for _, one in alone] == ok.tolist() and 0 < ok.mean() < 1
    assert np.array_equal(np.array([one for one, _ in alone])[ok], bits[ok])


@pytest.mark.parametrize("symbols", [33, 2000])
def test_a_file_passes_the_blocks_whole_and_in_parts(symbols, rng):
    link, data = short(symbols, crc=True), rng.integers(0, 256, 5003, np.uint8)
    chain = (
        shaping.link_matcher_bb(link, True, pad=True),
        shaping.ldpc_encoder_bb(link.fec),
        shaping.qam_mapper_bc(link),
        shaping.link_demodulator_cb(link, 0.01, True, pad=True),
    )
    assert np.array_equal(run_bytes(data, *chain).data(), data)


@pytest.mark.parametrize("columns", [96, 1000])
def test_a_link_shapes_with_a_matrix_whose_data_is_scattered(columns, rng):
    matrix = np.zeros((columns // 6, columns), np.uint8)
    for column in range(columns):
        matrix[rng.choice(len(matrix), 3, replace=False), column] = 1
    matrix[:, -3:] = matrix[:, [-4]]  # so that the last columns cannot all be parity
    code = shaping.Ldpc.from_matrix(matrix)
    assert code.data_positions[-1] >= code.k
    link = Link(64, 4.0, "steered", code=code)
    bits = random_bits(rng, 300, link.payload_bits)
    x = link.modulate(bits)
    assert not (matrix @ (link.demap(x, 1e-3) > 0).T % 2).any()
    assert np.array_equal(link.demodulate(x, 1e-3)[0], bits)
    assert np.mean(abs(x.real) < 1.5 * abs(x.real).min()) > 0.45


def test_a_resized_link_keeps_its_target_and_rate():
    design = shaping.B2B([0.5, 0.3, 0.15, 0.05], 100, overflow="steer", seed=5)
    link = Link(64, matcher=design, code="nr", symbols=200, crc=True, decoder="sum-product")
    other = link.resized(1000)
    assert other.payload_bits + 32 == 5 * (link.payload_bits + 32) and other.design.seed == 5
    assert np.allclose(other.distribution, design.target, atol=0.03)
    assert other.fec.decoder == "sum-product" and link.resized(50, 111).payload_bits == 111
    assert short().resized(2000).fingerprint == short(2000).fingerprint


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: short(31), "from 32 to 262144"),
        (lambda: short(None), "symbols=256"),
        (lambda: short(frame="short"), "frame is DVB-S2's"),
        (lambda: Link(64, 4.0, symbols=256), "needs code='nr'"),
        (lambda: Link(64, code="nr", symbols=256), "give bits_per_symbol"),
        (lambda: Link(64, 6.0, code="nr", symbols=256), "no shaped link"),
        (lambda: Link(64, 6.0, "uniform", code="nr", symbols=256), "too little parity"),
        (lambda: Link(64, 4.0, code=NrLdpc(1280, 1536, interleaver=6)), "interleaver"),
        (lambda: Link(4, 1.9, "uniform", code="nr", symbols=33), "too little parity"),
        (lambda: short(decoder=""), "decoder must be"),
        (lambda: shaping.Mode.of(short(257)), "multiple of 8"),
        (lambda: short(2000, decoder="ordered-statistics"), "up to 768"),
        (lambda: Link(64, 4.0, "steered").resized(100), "only a link with code='nr'"),
        (lambda: Link(Constellation([0, 0, 1, 1]), 1.2, "steered"), "only 2 points"),
    ],
)
def test_a_bad_argument_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("symbols", [64, 256, 300])
def test_the_modem_takes_the_mode_of_a_short_link(symbols):
    mode = shaping.Mode.of(short(symbols, crc=True))
    sender, receiver = shaping.ModemTx(mode), shaping.ModemRx(modes=[mode])
    frames = receiver.feed(np.r_[sender.send(b"packet"), sender.flush()]) + receiver.finish()
    assert [frame.ok for frame in frames] == [True]
