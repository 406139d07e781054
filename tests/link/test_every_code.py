# SPDX-License-Identifier: GPL-3.0-or-later
"""What all kinds of code share: the decoders, pickles, the blocks and gr-fec's objects."""

import pickle

import numpy as np
import pytest
from gnuradio import digital, fec, shaping

from support import random_bits, run_bytes, tag, tags_of
from support.codes import SHIFTS, ratios, regular_matrix

# Each with an SNR at which some frames fail. Between them they use 1 to 64 slots.
CODES = {
    "nr 384": (lambda **options: shaping.NrLdpc(8000, 9000, **options), 6.0),
    "nr 13": (lambda **options: shaping.NrLdpc(270, 402, 1, interleaver=6, **options), 3.0),
    "nr 72": (lambda **options: shaping.NrLdpc(700, 1000, 2, **options), 3.6),
    "nr repeated": (lambda **options: shaping.NrLdpc(12, 300, **options), -11.0),
    "shifts": (lambda **options: shaping.Ldpc.from_matrix(SHIFTS, 27, **options), 1.5),
    "matrix": (
        lambda **options: shaping.Ldpc.from_matrix(regular_matrix(200, 4, 8), **options),
        2.0,
    ),
}
each_code = pytest.mark.parametrize(("make", "snr_db"), CODES.values(), ids=CODES)


def noisy_frames(code, snr_db, count, rng):
    words = code.encode(random_bits(rng, count, code.k))
    return np.array([ratios(rng, w, snr_db + 3 * (i % 3 - 1)) for i, w in enumerate(words)], "f4")


@pytest.mark.native
@each_code
def test_a_frame_in_a_batch_decodes_as_it_does_alone(make, snr_db, rng):
    code = make(max_iterations=15)
    llr = noisy_frames(code, snr_db, 150 if code.n < 2000 else 6, rng)
    llr[::5] *= 4  # these are tried again, scaled down
    together = code.codec.decode(llr)
    alone = zip(*(code.codec.decode(frame[None]) for frame in llr), strict=True)
    assert 0 < together[1].mean() < 1
    for of_batch, of_frames in zip(together, alone, strict=True):
        assert np.array_equal(of_batch, np.concatenate(of_frames))


@pytest.mark.native
def test_every_instruction_set_gives_the_plain_result(simd, rng):
    for make, snr_db in CODES.values():
        code = make(max_iterations=6)
        llr = noisy_frames(code, snr_db, 70 if code.n < 500 else 3, rng)
        shaping.set_simd_target(simd)
        results = code.codec.decode(llr)
        shaping.set_simd_target("plain")
        assert all(map(np.array_equal, results, code.codec.decode(llr)))


@pytest.mark.native
@pytest.mark.parametrize("decoder", ["fast", "sum-product"])
def test_extreme_ratios(decoder, rng):
    code = shaping.NrLdpc(430, 1310, 1, decoder=decoder)  # some bits are in 30 checks
    bits = random_bits(rng, code.k)
    signs = 2.0 * code.encode(bits) - 1
    erased = np.where(rng.random(code.n) < 0.3, np.nan, np.inf * signs)
    found, ok = code.decode([np.inf * signs, 1e300 * signs, erased])
    assert ok.all() and (found == bits).all()
    assert not code.decode([0 * signs, np.nan * signs, rng.normal(0, 1e9, code.n)])[1].any()
    assert code.decode(np.empty((0, code.n)))[0].shape == (0, code.k)


@each_code
def test_a_code_survives_pickling(make, snr_db, rng):
    code = make(max_iterations=2)
    llr = noisy_frames(code, snr_db, 3, rng)
    copy = pickle.loads(pickle.dumps(code))
    assert repr(copy) == repr(code) and np.array_equal(copy.decode(llr)[0], code.decode(llr)[0])


@each_code
def test_the_blocks_and_gr_fec_take_it(make, snr_db, rng):
    code = make()
    bits = random_bits(rng, 9, code.k)
    own = shaping.ldpc_encoder_bb(code), shaping.ldpc_decoder_fb(code)
    stock = (
        fec.extended_encoder(code.encoder_object(), None, "11"),
        fec.extended_decoder(code.decoder_object(), None),
    )
    for encoder, decoder in (own, stock):
        sink = run_bytes(bits, encoder, digital.chunks_to_symbols_bf([-4, 4]), decoder)
        assert sink.data() == bits.ravel().tolist()


@pytest.mark.parametrize("name", ["nr 13", "matrix"])
def test_a_tag_stays_with_its_data_bit(name, rng):
    code = CODES[name][0]()
    bits, marked = random_bits(rng, 2, code.k), [0, 3, code.k - 1]
    tags = [tag(code.k + bit, "mark", bit) for bit in marked]
    words = run_bytes(bits, shaping.ldpc_encoder_bb(code), tags=tags)
    places = [max(code.data_positions[bit], 0) if bit else 0 for bit in marked]
    assert sorted(tags_of(words, "mark")) == sorted(
        zip(np.add(code.n, places), marked, strict=True)
    )

    def decoded(tags):
        receiver = digital.chunks_to_symbols_bf([-4, 4]), shaping.ldpc_decoder_fb(code)
        return sorted(tags_of(run_bytes(words.data(), *receiver, tags=tags), "mark"))

    assert decoded(words.tags()) == [(code.k + bit, bit) for bit in marked]
    assert decoded([tag(int(code.data_positions[-1]), "mark")]) == [(code.k - 1, 0)]


def test_the_stream_carries_each_new_code_to_the_decoder(rng):
    first = shaping.Ldpc("1/2", "short")
    encoder, decoder = shaping.ldpc_encoder_bb(first), shaping.ldpc_decoder_fb(first)
    for make, _ in CODES.values():
        code = make()
        encoder.set_code(code)
        bits = random_bits(rng, 3, code.k)
        words = run_bytes(bits, encoder)
        sink = run_bytes(
            words.data(), digital.chunks_to_symbols_bf([-4, 4]), decoder, tags=words.tags()
        )
        assert sink.data() == bits.ravel().tolist()


@pytest.mark.parametrize("name", ["nr 72", "shifts", "matrix"])
def test_a_link_shapes_its_symbols_wherever_a_word_has_the_data(name, rng):
    code = CODES[name][0]()
    link = shaping.Link(shaping.Constellation("ook"), 0.6 * code.k / code.n, "steered", code=code)
    bits = random_bits(rng, 50, link.payload_bits)
    symbols = link.modulate(bits)
    assert (symbols[:, : link.shaped_symbols].real > 0).mean() < 0.25
    found, ok = link.demodulate(symbols, 0.01)
    assert ok.all() and np.array_equal(found, bits)
