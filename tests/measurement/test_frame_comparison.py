# SPDX-License-Identifier: GPL-3.0-or-later
"""The Error Counter's verdicts, against the damage that the test itself has done."""

from collections import Counter

import numpy as np
import pytest
from gnuradio.shaping.measurement.live.anchors import Frames
from gnuradio.shaping.measurement.live.frames import FrameComparison

LENGTH = 100


def compared(rng, sent, received, item_bits=8, max_delay=50_000, end=True):
    """Feeds both in pieces of random sizes, as far as the lead allows."""
    comparison = FrameComparison(Frames(LENGTH, item_bits), max_delay)
    backlogs, left = (comparison.sent, comparison.received), [sent.ravel(), received.ravel()]
    reports = []
    while len(left[0]) or len(left[1]):
        side = rng.integers(2)
        room = comparison.lead + len(backlogs[1 - side]) - len(backlogs[side])
        count = rng.integers(1, 4000) if not len(left[1 - side]) else min(rng.integers(4000), room)
        backlogs[side].append(left[side][:count])
        left[side] = left[side][count:]
        reports += comparison.advance()
    if end:
        reports += comparison.advance(is_last=True) + comparison.ended()
    counts = Counter()
    for report in reports:
        assert report["first_frame"] == counts["frames"]
        counts.update(report)
    return counts


def frames_of(rng, count, top=256):
    return rng.integers(0, top, (count, LENGTH), np.uint8)


@pytest.mark.parametrize("item_bits", [8, 1])
@pytest.mark.parametrize("delay", [0, 1, 37, 30_001])
@pytest.mark.parametrize("share_lost", [0, 0.02, 0.5])
def test_every_wrong_bit_and_lost_frame_is_counted(rng, item_bits, delay, share_lost):
    sent = frames_of(rng, 600, 1 << item_bits)
    flips = (rng.random(sent.shape) < 0.004).astype(np.uint8)
    kept = rng.random(len(sent)) >= share_lost
    counts = compared(
        rng, sent, np.r_[np.zeros(delay, np.uint8), (sent ^ flips)[kept].ravel()], item_bits
    )
    lost = np.sum(~kept)
    assert counts["frames"] == 600
    assert counts["frame_errors"] == lost + flips[kept].any(1).sum()
    if delay < LENGTH or kept[0]:  # or else the delay's zeros may be taken for a first frame
        assert counts["lost"] == lost
        assert counts["bit_errors"] == flips[kept].sum() + lost * LENGTH * item_bits // 2


def test_no_frame_need_be_right(rng):
    sent = frames_of(rng, 300)
    flips = np.packbits(rng.random((300, 8 * LENGTH)) < 0.1, axis=1)
    counts = compared(rng, sent, np.r_[frames_of(rng, 5).ravel()[:333], (sent ^ flips).ravel()])
    assert (counts["frames"], counts["lost"]) == (300, 0)
    assert counts["bit_errors"] == np.unpackbits(flips).sum()


def test_runs_of_garbled_and_of_lost_frames(rng):
    sent = frames_of(rng, 2000)
    received = sent.copy()
    received[:40], received[300:1100] = frames_of(rng, 40), frames_of(rng, 800)
    counts = compared(rng, sent, np.delete(received, np.r_[1200:1500, 1990:2000], 0))
    assert (counts["frames"], counts["frame_errors"], counts["lost"]) == (2000, 1150, 310)


def test_garbage_is_counted_while_it_lasts(rng):
    counts = compared(rng, frames_of(rng, 500), frames_of(rng, 500), max_delay=1000, end=False)
    assert counts["frames"] == counts["frame_errors"] > 450


def test_items_that_are_added_or_cut_spoil_only_their_frame(rng):
    sent = frames_of(rng, 200)
    flat = sent.ravel()
    received = np.r_[flat[:5000], frames_of(rng, 3).ravel(), flat[5000:12_030], flat[12_041:]]
    assert compared(rng, sent, received)["frame_errors"] == 1


@pytest.mark.parametrize("kind", ["repeated", "numbered", "text"])
def test_data_need_not_be_random(rng, kind):
    sent = {
        "repeated": np.resize(frames_of(rng, 3).ravel()[:257], (400, LENGTH)),
        "numbered": np.c_[frames_of(rng, 400)[:, :4], np.full((400, LENGTH - 4), 0x55, np.uint8)],
        "text": frames_of(rng, 400, 26) + np.uint8(97),
    }[kind]
    counts = compared(rng, sent, np.delete(sent, [50, 200, 201], 0))
    assert (counts["frames"], counts["frame_errors"], counts["lost"]) == (400, 3, 3)


def test_losses_are_told_apart_in_data_that_repeats(rng):
    sent, kept = np.tile(frames_of(rng, 10), (100, 1)), rng.random(1000) > 0.15
    counts = compared(rng, sent, sent[kept])
    assert counts["frame_errors"] == counts["lost"] == np.sum(~kept)
