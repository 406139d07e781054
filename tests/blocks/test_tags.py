# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags through blocks with larger frames."""

import numpy as np
import pytest
from gnuradio import blocks, digital, shaping

from support import random_bits, run_bytes, tag, tags_of
from support.chains import (
    BETWEEN,
    BINARY,
    CODE,
    DESIGNS,
    Chain,
    through_code,
    through_code_and_qam,
    through_levels,
    through_markers,
)

pytestmark = pytest.mark.native


@pytest.mark.parametrize(
    "make",
    [
        through_code,
        through_code_and_qam,
        lambda: through_levels("qam"),
        lambda: through_markers(CODE.k),
        lambda: through_markers(CODE.k // 8, 29, lead=500, pilots=32),
    ],
    ids=["code", "code and qam", "qam", "markers", "markers and a filter"],
)
def test_a_tag_keeps_its_place(make, rng):
    offsets = [0, 1, 2, 777, CODE.k - 1, CODE.k, CODE.k + 33, 3 * CODE.k - 1]
    marks = [tag(offset, "mine", offset) for offset in offsets]
    sink = run_bytes(random_bits(rng, 3 * CODE.k), *make(), tags=marks)
    assert tags_of(sink, "mine") == [(offset, offset) for offset in offsets]
    assert all(
        str(one.srcid) == str(marks[0].srcid) for one in sink.tags() if str(one.key) == "mine"
    )


@pytest.mark.parametrize("pad", [False, True])
@pytest.mark.parametrize("name", BETWEEN)
def test_packets_of_any_length_keep_their_tags(name, pad, rng):
    sizes = rng.integers(1, 400, 60).tolist()
    lengths = list(zip(np.cumsum([0, *sizes]).tolist(), sizes, strict=False))
    data, chain = rng.integers(256, size=sum(sizes)), Chain(name, pad=pad)
    for block in chain.switching:
        chain.give(block, chain.designs[1])
    sink = run_bytes(data, *chain.blocks, tags=[tag(at, "packet_len", n) for at, n in lengths])
    assert sink.data() == data.tolist() and tags_of(sink, "packet_len") == lengths


@pytest.mark.parametrize("name", BETWEEN)
def test_start_tags_align_a_dematcher_that_comes_late(name, rng):
    chain = Chain(name, pad=True, start_tag="go")
    design = chain.designs[1] if chain.designs is DESIGNS else chain.designs[2]  # n is odd
    for block in chain.switching:
        chain.give(block, design)
    data = rng.integers(256, size=5000, dtype=np.uint8)
    *sending, last = chain.blocks
    sink = run_bytes(data, *sending, blocks.skiphead(1, 7 * design.n + 5), last)
    assert sink.data() == data[design.m :].tolist() and last.dropped() == 8 * design.n


def test_a_failed_frame_marks_every_block_in_it(rng):
    # Any symbols are a block of this design, so the dematcher cannot tell by itself.
    design = shaping.B2B([0.5, 0.5], CODE.k // 10, CODE.k // 10, j=1)
    llr = 8.0 * CODE.encode(random_bits(rng, 3, CODE.k)) - 4
    llr[1] = rng.normal(size=CODE.n)
    levels = digital.chunks_to_symbols_bf(np.linspace(-4, 4, 256).tolist())
    dematcher = shaping.dematcher_bb(design)
    quantised = np.round((llr.clip(-4, 4) + 4) * 255 / 8).astype(int)
    sink = run_bytes(quantised, levels, shaping.ldpc_decoder_fb(CODE), dematcher)
    spoiled = [
        offset // design.m for offset, why in tags_of(sink, "shaping_error") if why == "spoiled"
    ]
    assert spoiled == list(range(10, 20)) and dematcher.errors() == 10


def test_a_dematcher_passes_none_of_the_matchers_own_tags_on(rng):
    chain = Chain("code", pad=True)
    chain.first.set_design(BINARY[1])
    assert run_bytes(rng.integers(256, size=9999), *chain.blocks).tags() == []
