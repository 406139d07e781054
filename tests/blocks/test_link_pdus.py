# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pmt
import pytest
from gnuradio import shaping
from gnuradio.shaping import Link, link_demodulator_pdu, link_modulator_pdu

from support import noisy, pdu, pdu_bytes
from support.messages import exchange

OWN = shaping.B2B([0.5, 0.3, 0.15, 0.05], 128, overflow="steer", seed=3)
APSK = shaping.Quadrant(shaping.constellation_points("apsk", 32))
LINKS = {
    "shaped": lambda: Link(64, 4.0, code="nr", symbols=256, crc=True),
    "uniform": lambda: Link(16, 2.5, "uniform", code="nr", symbols=64),
    "dense": lambda: Link(1024, 8.5, code="nr", symbols=64),
    "own target": lambda: Link(64, matcher=OWN, code="nr", symbols=64),
    "peak": lambda: Link(64, 4.0, code="nr", symbols=100, limit="peak"),
    "quadrant": lambda: Link(APSK, 3.3, code="nr", symbols=100),
    "ook": lambda: Link(shaping.Constellation("ook"), 0.5, code="nr", symbols=400, crc=True),
    "three": lambda: Link(shaping.Constellation([0, 1, 2]), 1.0, code="nr", symbols=400),
}


def symbols_of(message):
    return np.array(pmt.c32vector_elements(pmt.cdr(message)), np.complex64)


def symbol_pdu(symbols, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_c32vector(len(symbols), list(symbols)))


def metadata_of(message):
    return pmt.to_python(pmt.car(message)) or {}


def sent(link, *packets):
    return exchange(link_modulator_pdu(link), list(map(pdu, packets)), len(packets))[0]


@pytest.mark.parametrize("name", LINKS)
def test_each_packet_takes_the_symbols_that_it_needs_and_comes_back(name, rng):
    link = LINKS[name]()
    packets = [rng.bytes(size) for size in (0, 1, 2, 15, 16, 17, 33, 34, 190, 1500, 3000)]
    packets += [bytes(30), b"\x80\0"]
    messages = [pdu(data, number=i) for i, data in enumerate(packets)]
    frames, _ = exchange(link_modulator_pdu(link), messages, len(messages))
    rate = (link.payload_bits + link.crc_bits) / link.symbols
    needed = [max(math.ceil((8 * len(p) + 1 + link.crc_bits) / rate - 1e-9), 32) for p in packets]
    assert [len(symbols_of(frame)) for frame in frames] == needed
    bare = [symbol_pdu(symbols_of(frame)) for frame in frames]
    back, status = exchange(link_demodulator_pdu(link, 1e-4), frames + bare, 2 * len(frames))
    assert list(map(pdu_bytes, back)) == 2 * packets and not status
    assert [metadata_of(one) for one in back[:3]] == [{"number": i} for i in range(3)]


def test_a_pdu_brings_its_own_noise_variance_and_a_bad_one_is_marked(rng):
    link, packet = LINKS["shaped"](), rng.bytes(200)
    y = noisy(rng, symbols_of(sent(link, packet)[0]), 0.01)
    y[::25], variances = 5, np.full(len(y), 0.01, np.float32)
    variances[::25] = np.inf
    block = link_demodulator_pdu(link, 0.01)
    (bad, good), status = exchange(
        block, [symbol_pdu(y), symbol_pdu(y, noise_variance=variances)], 2, 1
    )
    assert metadata_of(bad) == {"shaping_error": "undecodable"} and len(pdu_bytes(bad)) == 200
    assert pdu_bytes(good) == packet and "shaping_error" not in metadata_of(good)
    assert (block.blocks(), block.errors(), len(status)) == (2, 1, 1)


def test_the_receiver_follows_each_switch_of_the_sender(rng):
    sender, frames, packet = link_modulator_pdu(LINKS["shaped"]()), [], rng.bytes(50)
    for name in (*LINKS, "shaped"):
        sender.set_link(LINKS[name]())
        frames += exchange(sender, [pdu(packet)], 1)[0]
    frames = [pmt.deserialize_str(pmt.serialize_str(frame)) for frame in frames]
    back, status = exchange(link_demodulator_pdu(LINKS["shaped"](), 1e-4), frames, len(frames))
    assert list(map(pdu_bytes, back)) == [packet] * len(frames) and not status


def test_what_cannot_be_used_is_refused_with_its_cause():
    link = LINKS["shaped"]()
    (other,), (own,) = sent(LINKS["uniform"](), bytes(20)), sent(link, bytes(20))
    y = symbols_of(own)
    damaged = pmt.make_tuple(pmt.intern("x"), pmt.init_u8vector(2, list(b"{}")))
    cases = {
        "not a PDU": pmt.PMT_T,
        "of complex symbols": pdu(b"bytes"),
        "give both ends the same": other,
        "no packet gives 48": symbol_pdu(y[:-1]),
        "no packet gives 0": symbol_pdu([]),
        "a number or a vector": symbol_pdu(y, noise_variance="much"),
        "must be a number from 0": symbol_pdu(y, noise_variance=-1.0),
        "damaged": pmt.cons(
            pmt.dict_add(pmt.make_dict(), pmt.intern("shaping_fit"), damaged), pmt.cdr(own)
        ),
    }
    block = link_demodulator_pdu(link, 0.01)
    (back,), status = exchange(block, [*cases.values(), own], 1, len(cases))
    for cause, report in zip(cases, status, strict=True):
        assert cause in str(pmt.dict_ref(report, pmt.intern("cause"), pmt.PMT_NIL))
    assert pdu_bytes(back) == bytes(20) and block.dropped() > 0

    _, (report,) = exchange(link_modulator_pdu(link), [pdu(bytes(140000))], 0, 1)
    assert "split it" in str(pmt.dict_ref(report, pmt.intern("cause"), pmt.PMT_NIL))
    with pytest.raises(ValueError, match="code='nr'"):
        link_modulator_pdu(Link(64, 4.0, "steered"))


@pytest.mark.parametrize(
    ("qam", "rate", "options"),
    [(4, 1.85, {}), (16, 0.3, {}), (64, 4, {"decoder": "ordered-statistics"})],
)
def test_no_size_of_packet_is_left_out(qam, rate, options, rng):
    link, packets = Link(qam, rate, code="nr", symbols=240, **options), []
    packets += [rng.bytes(size) for size in (*range(30), 1000)]
    back, _ = exchange(link_demodulator_pdu(link, 1e-4), sent(link, *packets), len(packets))
    assert list(map(pdu_bytes, back)) == packets


def test_links_that_give_the_same_frames_understand_each_other():
    short, long = (Link(64, 4.0, code="nr", symbols=symbols) for symbols in (256, 512))
    (back,), _ = exchange(link_demodulator_pdu(long, 0.01), sent(short, b"packet"), 1)
    assert pdu_bytes(back) == b"packet"
