# SPDX-License-Identifier: GPL-3.0-or-later
"""With pad at both ends, a stream of any length comes back exactly."""

import json

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping
from gnuradio.shaping import B2B, dematcher_bb, matcher_bb

from support import GOLDEN, random_bits, run_bytes, tag, tags_of
from support.chains import CHAINS, LINKS, Chain

pytestmark = pytest.mark.native

DESIGN = B2B([0.8, 0.2], 1024, overflow="steer")
SIGNATURE = [int(bit) for bit in f"{0xE599E3580D3A2DC6:064b}"]


def padded(bits, m):
    """The definition in docs/definitions/formats.md."""
    bits, most, stream = list(bits), max(m, 64), []
    while True:
        if len(bits) >= m and bits[:64] != SIGNATURE[: len(bits)]:
            stream, bits = stream + bits[:m], bits[m:]
            continue
        last, data, bits = len(bits) < most, bits[:most], bits[most:]
        record = [*SIGNATURE, int(last), *map(int, f"{len(data):031b}"), *data]
        stream += record + [0] * (-len(record) % m)
        if last:
            return np.reshape(stream, (-1, m))


def pair(design, packed=True, **options):
    """No tag crosses the gate."""
    sender, receiver = (
        make(design, packed, pad=True, **options) for make in (matcher_bb, dematcher_bb)
    )
    return sender, blocks.tag_gate(1), receiver


def is_quiet(chain):
    return not any(b.errors() or b.dropped() for b in chain if hasattr(b, "errors"))


def test_no_end_of_the_signature_is_its_beginning():
    assert not any(SIGNATURE[:size] == SIGNATURE[-size:] for size in range(1, 64))


@pytest.mark.parametrize(("m", "n"), [(1, 2), (3, 7), (63, 99), (64, 99), (97, 150), (736, 1024)])
def test_any_bits_give_the_documented_symbols_and_come_back(m, n, rng):
    design = B2B([0.8, 0.2], n, m, overflow="steer")
    some = random_bits(rng, 3 * m).tolist()
    cases = [
        random_bits(rng, size).tolist()
        for size in (0, 1, m - 1, m, m + 1, 5 * m - 96, 999)
        if size >= 0
    ]
    cases += [some + SIGNATURE[:size] for size in (1, 5, 63, 64)]
    cases += [some + SIGNATURE + some, SIGNATURE * 9, [0] * 2 * m]
    cases += [[*padded(some[1:], m).ravel(), *some]]  # which holds a true end
    for bits in cases:
        chain = pair(design, False)
        symbols = run_bytes(bits, matcher_bb(design, pad=True)).data()
        assert symbols == design.encode(padded(bits, m)).ravel().tolist()
        assert run_bytes(bits, *chain).data() == bits and is_quiet(chain)


@pytest.mark.parametrize("packed_symbols", [False, True])
@pytest.mark.parametrize(("m", "n"), [(5, 9), (613, 1001), (736, 1024), (700_001, 2**20)])
def test_any_bytes_come_back(m, n, packed_symbols, rng):
    design = B2B([0.8, 0.2], n, m, overflow="steer")
    for size in (0, 1, 2, 91, 92, 100_000 if m > 5 else 999):
        data, chain = rng.integers(256, size=size), pair(design, packed_symbols=packed_symbols)
        assert run_bytes(data, *chain).data() == data.tolist() and is_quiet(chain)


@pytest.mark.parametrize("name", CHAINS)
def test_the_last_byte_gets_through_larger_frames(name, rng):
    for size in (1, 1337, 20_000):
        data, chain = rng.integers(256, size=size), Chain(name, pad=True)
        for block in chain.switching:
            chain.give(block, chain.designs[1 + size % 2])
        *sending, last = chain.blocks
        gate = blocks.tag_gate(last.input_signature().sizeof_stream_item(0))
        assert run_bytes(data, *sending, gate, last).data() == data.tolist()
        assert chain.counted("errors") == 0


def test_stored_symbols_still_hold_the_stored_bytes():
    stored = json.loads((GOLDEN / "padded-1.2.json").read_text())
    design = shaping.load(GOLDEN / "designs" / stored["design"])
    data, symbols = list(bytes.fromhex(stored["data"])), list(map(int, stored["symbols"]))
    assert run_bytes(data, matcher_bb(design, True, pad=True)).data() == symbols
    assert run_bytes(symbols, dematcher_bb(design, True, pad=True)).data() == data


def sent(data):
    return run_bytes(data, matcher_bb(DESIGN, True, pad=True)).data()


def test_streams_may_follow_each_other_with_noise_between(rng):
    files = [rng.integers(256, size=size).tolist() for size in (500, 1, 0, 92)]
    noise, receiver = [1] * 1023 + [0], dematcher_bb(DESIGN, True, pad=True)
    symbols = [symbol for data in files for symbol in sent(data) + noise]
    assert run_bytes(symbols, receiver).data() == sum(files, [])  # noqa: RUF017
    assert (receiver.errors(), receiver.dropped()) == (0, 4 * 1024)


def test_a_bad_block_spoils_only_its_own_bytes(rng):
    data = rng.integers(256, size=1000)
    symbols = np.array(sent(data))
    symbols[2048:3072] = rng.integers(2, size=1024)
    back = np.array(run_bytes(symbols, dematcher_bb(DESIGN, True, pad=True)).data())
    assert set(np.flatnonzero(back != data) // 92) == {2}


@pytest.mark.parametrize("cut", [1, 1024])
def test_a_missing_end_is_reported(cut, rng, capfd):
    data = rng.integers(256, size=1000).tolist()
    back = run_bytes(sent(data)[:-cut], dematcher_bb(DESIGN, True, pad=True)).data()
    assert back == data[:920] and "end never came" in "".join(capfd.readouterr())


@pytest.mark.parametrize("padding_end", [0, 1])
def test_pad_at_one_end_only_is_reported(padding_end, capfd):
    ends = matcher_bb, dematcher_bb
    run_bytes([7] * 920, *(make(DESIGN, True, pad=i == padding_end) for i, make in enumerate(ends)))
    assert "both ends" in "".join(capfd.readouterr())


@pytest.mark.parametrize("sizes", [[92, 184, 92], [5, 300, 1, 123, 9]], ids=["whole", "any"])
def test_packets_keep_their_tags(sizes, rng):
    lengths = list(zip(np.cumsum([0, *sizes]).tolist(), sizes, strict=False))
    data, (sender, _, receiver) = rng.integers(256, size=sum(sizes)), pair(DESIGN)
    tags = [tag(start, "packet_len", size) for start, size in lengths]
    sink = run_bytes(data, sender, blocks.tagged_stream_mux(1, "packet_len"), receiver, tags=tags)
    assert sink.data() == data.tolist() and tags_of(sink, "packet_len") == lengths


def test_a_links_last_frames_take_each_symbols_variance(rng):
    link = LINKS[0]
    data = rng.integers(256, size=2 * link.payload_bits // 8 - 3)  # its record takes two frames
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    receiver = shaping.link_demodulator_cb(link, 99, True, pad=True)
    sender = shaping.link_modulator_bc(link, True, pad=True)
    flowgraph.connect(blocks.vector_source_b(data.tolist()), sender, receiver, sink)
    flowgraph.connect(blocks.vector_source_f([0.01], True), (receiver, 1))
    flowgraph.run()
    assert sink.data() == data.tolist() and (receiver.blocks(), receiver.errors()) == (3, 0)
