# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio.shaping import dematcher_pdu, matcher_pdu

from support import pdu, pdu_bytes, random_bits
from support.designs import design_named
from support.messages import exchange

pytestmark = pytest.mark.native


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("name", ["b2b-tree-7", "ccdm-4", "ess-4", "one-to-one"])
def test_any_length_comes_back_with_its_metadata(name, packed, rng):
    design = design_named(name)
    sizes = (0, 1, 20, 21, 22, design.m - 1, design.m, 5000)
    packets = [
        rng.integers(256 if packed else 2, size=size, dtype=np.uint8).tobytes() for size in sizes
    ]
    packets += [bytes(30), b"\x80\0" if packed else b"\1\0"]
    sent = [pdu(data, number=i) for i, data in enumerate(packets)]
    shaped, _ = exchange(matcher_pdu(design, packed), sent, len(sent))
    back, status = exchange(dematcher_pdu(design, packed), shaped, len(sent))
    assert list(map(pdu_bytes, back)) == packets and not status
    assert [pmt.to_python(pmt.car(message)) for message in back] == [
        {"number": i} for i in range(len(sent))
    ]


def test_unpadded_pdus_are_plain_blocks(rng):
    design = design_named("ess-4")
    bits = random_bits(rng, 3, design.m)
    (shaped,), _ = exchange(matcher_pdu(design, pad=False), [pdu(np.packbits(bits))], 1)
    assert pdu_bytes(shaped) == design.encode(bits).tobytes()
    (back,), _ = exchange(dematcher_pdu(design, pad=False), [shaped], 1)
    assert pdu_bytes(back) == np.packbits(bits).tobytes()


@pytest.mark.parametrize("kind", [matcher_pdu, dematcher_pdu])
def test_unusable_messages_go_to_the_status_port(kind):
    unusable = [pmt.intern("hello"), pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(4, 0)), pdu(b"short")]
    block = kind(design_named("ess-4"), pad=False)
    out, status = exchange(block, [*unusable, pdu(bytes(21 * 96))], 1, 3)
    kept = [pmt.dict_ref(report, pmt.intern("message"), pmt.PMT_NIL) for report in status]
    assert len(out) == 1 and all(map(pmt.equal, kept, unusable)) and block.dropped() > 0


def test_bad_pdu_is_marked():
    design = design_named("ess-4")
    without_end_marker = design.encode(np.zeros(design.m, int))
    out, _ = exchange(dematcher_pdu(design), [pdu(b"\3" * 96), pdu(without_end_marker)], 2)
    assert [pmt.to_python(pmt.car(message)) for message in out] == [
        {"shaping_error": "invalid"}
    ] * 2
