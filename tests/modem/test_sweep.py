# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps, against what the test's own channel did to them."""

import dataclasses
import functools
import gc

import numpy as np
import pytest
from gnuradio import gr, shaping
from gnuradio.shaping.modem.sweep.plan import LEAD, Plan
from gnuradio.shaping.modem.sweep.waterfall import Waterfall
from scipy import stats

from support import GOLDEN, noisy
from support.modem import at_snr
from support.sweeps import frames_in, result_of, sweep

TOP_DB = 14.6
PLAN = Plan.of("qam64-4.0", 3, 0.2, 4)
DATA_FRAMES = 16 * 4 * 2


@functools.cache
def heard(top_db=TOP_DB, seed=0):
    return frames_in(at_snr(np.random.default_rng(seed), sweep()[1], top_db))


def total(result, key):
    return sum(point[key] for curve in result.curves for point in curve.points())


def test_the_signal_is_as_the_manual_defines_it():
    frames = frames_in(samples := sweep()[1])
    beacon, turn = ["qpsk-1.2-short"], ["qam64-4.0", "qam64-4.0-uniform"]
    assert [frame.mode for frame in frames] == beacon * 32 + (beacon + turn * 4) * 16 + beacon
    assert [frame.counter for frame in frames] == list(range(len(frames)))
    assert {frame.note.hex(" ") for frame in frames} == {"57 01 0a 00 00 10 00 c8 00 04"}
    for frame in frames:
        level_db = 0 if frame.mode in beacon else -0.2 * ((frame.counter - 32) // 9)
        power = np.mean(abs(samples[frame.sample :][:16000]) ** 2)
        assert 10 * np.log10(power / 0.3**2) == pytest.approx(level_db, abs=0.15)


def test_a_stored_sweep_is_understood():
    """The last step of --mode qam64-4.0-short --span 2 --step 0.5 --frames 1."""
    samples = (np.fromfile(GOLDEN / "sweep-1.2.cs8", np.int8) / np.float32(127)).view(np.complex64)
    result = result_of(frames_in(samples))
    assert result.plan == Plan("qam64-4.0-short", False, 5, 0.5, 1)
    for (point,) in (curve.points() for curve in result.curves):
        assert point["level_db"] == -2 and point["own_snr_db"] > 30


@pytest.mark.parametrize("span", [0.5, 8, 15, 60])
@pytest.mark.parametrize("mode", ["qam16-2.4-peak", "qam64-4.0", "qam64-4.0-short"])
def test_a_sweep_takes_under_half_a_minute_at_any_span(mode, span):
    plan = Plan.of(mode, span)
    assert plan.symbols() / 5e6 < 26 and Plan.in_note(plan.note) == plan


def test_snr_and_gmi_are_those_of_the_channel():
    result = result_of(heard())
    assert total(result, "frames") == DATA_FRAMES and not result.warnings
    assert result.gain.low < 0.86 < result.gain.high < result.gain.low + 0.6
    for curve in result.curves:
        target = np.array(curve.mode.distribution)
        for point in curve.points():
            assert point["snr_db"] == pytest.approx(TOP_DB + point["level_db"] - 0.12, abs=0.12)
            theory = shaping.bit_metric_rate(target / target.sum(), point["own_snr_db"])
            assert point["gmi"] == pytest.approx(theory, abs=0.04)


def test_a_frame_whose_header_is_lost_counts_as_lost(rng):
    samples = at_snr(rng, sweep()[1], TOP_DB)
    for frame in heard()[LEAD + 3 : LEAD + 6]:
        samples[frame.sample : frame.sample + 400] = 0
    frames = frames_in(samples)
    assert len(frames) == PLAN.length - 3
    first = [curve.points()[0] for curve in result_of(frames).curves]
    assert [(point["frames"], point["frame_errors"]) for point in first] == [(4, 2), (4, 1)]


def test_dropped_samples_are_not_held_against_the_channel(rng):
    start, end = (heard()[LEAD + index].sample + 5000 for index in (2, 6))
    result = result_of(frames_in(np.delete(at_snr(rng, sweep()[1], TOP_DB), slice(start, end))))
    first = [curve.points()[0] for curve in result.curves]
    assert [(point["frames"], point["frame_errors"]) for point in first] == [(2, 0), (1, 0)]
    assert "5 frames fell into breaks" in result.warnings[0] and result.gain


def test_a_late_receiver_counts_what_it_heard_and_says_what_it_missed():
    assert total(result_of(heard()[LEAD + 12 :]), "frames") == DATA_FRAMES - 10
    late = result_of(heard()[LEAD + 8 * 9 + 2 :])
    assert late.gain is None and "start the receiver first" in late.problem
    assert total(late, "frames") == DATA_FRAMES // 2 - 1
    assert "let it end" in result_of(heard()[: LEAD + 8 * 9]).problem


def test_two_sweeps_add_up_even_at_other_levels_and_another_mode_stays_apart(rng):
    other = frames_in(at_snr(rng, sweep("qam64-4.0-short", frames=1)[1], 15))
    frames = [*heard(), *other, *heard(TOP_DB + 0.3, 1)]
    both, one = result_of(frames), result_of(heard())
    assert total(both, "frames") == 2 * DATA_FRAMES and "qam64-4.0-short" in both.warnings[0]
    assert both.gain.high - both.gain.low < one.gain.high - one.gain.low
    assert total(result_of(frames, "qam64-4.0-short"), "frames") == 32
    assert "only of" in result_of(frames, "qam16-2.4").problem


@pytest.mark.parametrize(("top_db", "word"), [(20, "lower"), (13.1, "raise"), (7, "raise")])
def test_a_missed_waterfall_tells_how_far_to_move(top_db, word):
    result = result_of(heard(top_db))
    assert result.gain is None and f"{word} the level" in result.problem and not result.warnings
    assert top_db + result.move_db == pytest.approx(TOP_DB, abs=0.4)


def test_headers_alone_still_tell_to_raise_the_level():
    result = result_of(heard(1))
    assert "raise the level" in result.problem and result.move_db == pytest.approx(15.6, abs=1)


def test_noise_that_follows_the_signal_is_told_from_drift(rng):
    samples = sweep()[1]
    distorted = result_of(frames_in(at_snr(rng, samples * noisy(rng, 0 * samples + 1, 0.04), 18)))
    assert "not the receiver's own" in distorted.warnings[0]
    assert distorted.figures()["own_noise_share"] == pytest.approx(0.56, abs=0.1)

    hopeless = result_of(frames_in(samples * noisy(rng, 0 * samples + 1, 0.2)))
    assert "more power will not do" in hopeless.problem and hopeless.move_db is None

    drift = 10 ** np.linspace(-0.5 / 20, 0.5 / 20, len(samples), dtype=np.float32)
    drifting = result_of(frames_in(at_snr(rng, samples * drift, TOP_DB)))
    assert not drifting.warnings and drifting.gain.low < 0.86 < drifting.gain.high
    assert drifting.figures()["drift_db"] == pytest.approx(0.65, abs=0.2)


def test_a_peak_mode_gives_both_gains(rng):
    _, samples = sweep("qam64-4.0-peak", 5, 0.2, 2)
    assert np.quantile(abs(samples[600_000:740_000]), 1 - 1e-4) == pytest.approx(0.9, abs=0.03)
    result = result_of(frames_in(noisy(rng, samples, 2 * 0.9**2 / 10 ** (21 / 10))))
    assert total(result, "frames") == 26 * 2 * 3 and not result.warnings
    assert result.reduction_gain.value == pytest.approx(2.68, abs=0.25)
    assert result.gain.value == pytest.approx(0.28, abs=0.25)
    for curve in result.curves:  # the codes need a little more than the 4 bits that they carry
        snrs, gmis = np.array([(p["snr_db"], p["gmi"]) for p in curve.points()[::-1]]).T
        assert 4.05 < np.interp(curve.waterfall.threshold.value, snrs, gmis) < 4.35


def test_a_note_of_a_later_release_asks_for_an_upgrade():
    newer = dataclasses.replace(heard()[0], note=b"W\x02" + PLAN.note[2:])
    assert "upgrade" in result_of([newer]).problem


def test_intervals_hold_the_true_gain_also_above_a_floor(rng):
    snrs, held = np.arange(11, 15, 0.1), 0
    for floor in [0, 0.05] * 15:
        shaped, uniform = (
            Waterfall(
                snrs, [40] * 40, rng.binomial(40, floor + (1 - floor) * stats.norm.sf(snrs, *law))
            )
            for law in ((12.3, 0.08), (13.2, 0.05))
        )
        gain = shaped.gain_over(uniform)
        held += gain.low < 0.9 - 0.03 * stats.norm.isf(0.1) < gain.high
        assert gain.high - gain.low < 0.25 and shaped.floor.value == pytest.approx(floor, abs=0.03)
    assert held >= 26


def test_the_blocks_end_by_themselves_and_follow_the_radio_channel():
    flowgraph, sink = gr.top_block(), shaping.sweep_sink()
    source = shaping.sweep_source(span=3, step=0.25, frames=2, padding=1 << 30)
    flowgraph.connect(source, shaping.channel(TOP_DB, 2, "offsets"), sink)
    del source  # as if it had been made within the call
    gc.collect()
    flowgraph.run()
    result = sink.result()
    assert total(result, "frames") == 13 * 2 * 2 and result.gain.low < 0.86 < result.gain.high


@pytest.mark.parametrize("steps", [(1, 3), (7, 10)])
def test_an_outage_is_not_taken_for_a_waterfall(steps):
    first, last = (LEAD + 9 * step + 3 for step in steps)
    result = result_of(heard()[:first] + heard()[last:])
    assert f"gone for {last - first + 1} frames" in result.warnings[0]
    assert result.gain.low < 0.86 < result.gain.high


def test_a_second_run_sends_and_counts_a_second_sweep():
    flowgraph, sink = gr.top_block(), shaping.sweep_sink()
    flowgraph.connect(shaping.sweep_source(span=1, step=0.5, frames=1), sink)
    for runs in (1, 2, 3):
        flowgraph.run()
        assert total(sink.result(), "frames") == 6 * runs
