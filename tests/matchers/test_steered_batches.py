# SPDX-License-Identifier: GPL-3.0-or-later
"""Steered blocks run side by side, and each must come out as it does alone."""

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import maxwell_boltzmann as mb

from support import random_bits

pytestmark = pytest.mark.native

BLOCKS = 18  # two full groups of lanes, and a part of a third

CASES = {
    "the default": (mb(4, 1.5), 1024, None),
    "words of 8 symbols": ([0.8, 0.2], 1024, None),
    "words of 2 symbols": (mb(8, 2.667), 301, None),
    "words of 1 symbol": (mb(40, 4.0), 150, None),
    "an impossible symbol": ([0.3, 0, 0.6, 0.1], 333, None),
    "all ending": (mb(4, 1.5), 20, None),
    "few bits": (mb(4, 1.5), 700, 9),
    "some lanes unshaped": (mb(4, 1.5), 400, 780),
    "full": ([0.5, 0.3, 0.2], 200, 316),
    "two lanes": (mb(4, 1.5), 10801, None),
    "three lanes": ([0.8, 0.2], 16202, None),
    "four lanes": (mb(8, 2.667), 21603, None),
}


@pytest.fixture(scope="module", params=CASES.values(), ids=CASES)
def steered(request):
    return shaping.B2B(*request.param, overflow="steer", scramble=False)


def assert_batches_equal_single_blocks(convert, blocks):
    """`convert` is a codec's method, which gives the output and each block's status."""
    alone = [convert(block[None]) for block in blocks]
    outputs, statuses = (np.concatenate(parts) for parts in zip(*alone, strict=True))
    for size in range(len(blocks) + 1):
        for batch in (slice(size), slice(len(blocks) - size, None)):
            output, status = convert(blocks[batch])
            assert np.array_equal(output, outputs[batch])
            assert np.array_equal(status, statuses[batch])
    return outputs, statuses


def test_a_batch_of_any_size_encodes_as_single_blocks_do(steered, simd, rng):
    bits = random_bits(rng, BLOCKS, steered.m)
    bits[2], bits[5] = 0, 1
    bits[[3, 8], -1] = 2
    symbols, statuses = assert_batches_equal_single_blocks(steered.codec.encode, bits)
    assert np.flatnonzero(statuses).tolist() == [3, 8]
    assert np.array_equal(steered.decode(symbols)[0], bits & 1)


def test_a_batch_of_any_size_decodes_as_single_blocks_do(steered, simd, rng):
    symbols = steered.encode(random_bits(rng, BLOCKS, steered.m))
    symbols[1] = rng.integers(256, size=steered.n)
    symbols[3] = rng.integers(steered.alphabet, size=steered.n)
    symbols[4], symbols[6], symbols[7] = 0, steered.alphabet - 1, 255
    symbols[9, 0] |= 128
    symbols[10, steered.n // 2] = steered.alphabet
    symbols[12, -1] = steered.alphabet
    symbols[15, steered.n // 3] ^= 1
    bits, statuses = assert_batches_equal_single_blocks(steered.codec.decode, symbols)
    assert np.array_equal(statuses == 0, (steered.encode(bits) == symbols).all(1))


def test_a_point_at_the_edge_of_a_word_gets_that_word_in_a_batch(simd, rng):
    """There a batch's division of floats may name the neighbouring slot."""
    design = shaping.B2B(mb(4, 1.5), 1024, overflow="steer", scramble=False)
    symbols = design.encode(random_bits(rng, BLOCKS, design.m))
    for index, block in enumerate(symbols):
        start = 4 * (index + 2)
        block[start : start + 200] = 0  # the first word, again and again, keeps to a part's start
    starts = design.decode(symbols)[0]
    for bits in (starts, just_below(starts, 200)):
        assert_batches_equal_single_blocks(design.codec.encode, bits)


def just_below(blocks, width):
    """Each block's first `width` bits as a number, less 1."""
    lowered = blocks.copy()
    for block in lowered:
        last_one = np.flatnonzero(block[:width])[-1]
        block[last_one:width] ^= 1
    return lowered
