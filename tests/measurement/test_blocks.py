# SPDX-License-Identifier: GPL-3.0-or-later
"""The Meter, the Error Counter and the Curve Sink in running flowgraphs."""

import csv
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, channels, digital, gr, shaping
from gnuradio.shaping.blocks import two_streams
from gnuradio.shaping.measurement.live.symbols import SymbolComparison
from scipy import stats

from support import noisy, random_bits
from support.messages import post, running, wait_until

POINTS = shaping.Constellation("qam16").points / 10**0.5


def stored(flowgraph, block, port):
    store = blocks.message_debug()
    flowgraph.msg_connect(block, port, store, "store")
    return lambda: [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]


def apart(block, *streams):
    """A flowgraph with a source for each input."""
    flowgraph = gr.top_block()
    for port, stream in enumerate(streams):
        kind = {"c": "c", "f": "f", "u": "b"}[stream.dtype.kind]
        flowgraph.connect(getattr(blocks, f"vector_source_{kind}")(stream), (block, port))
    return flowgraph


def forked(source, block, *chain):
    flowgraph = gr.top_block()
    flowgraph.connect(source, (block, 0))
    flowgraph.connect(source, *chain, (block, 1))
    return flowgraph


def random_bytes():
    return analog.random_uniform_source_b(0, 256, 1)


@pytest.mark.parametrize("delay", [-70_000, 70_000])
def test_the_meter_aligns_past_a_buffer_and_runs_twice(rng, delay):
    source, meter = blocks.vector_source_c(rng.choice(POINTS, 150_000)), shaping.meter(16)
    shift = blocks.delay(8, delay) if delay > 0 else blocks.skiphead(8, -delay)
    flowgraph = forked(source, meter, shift, channels.channel_model(0.2, taps=[2j]))
    messages = stored(flowgraph, meter, "figures")
    flowgraph.run()
    first, good = meter.result(), [message for message in messages() if not message["error"]]
    assert first.snr_db == pytest.approx(20, abs=0.2)
    assert first.symbols == sum(message["symbols"] for message in good) > 79_000
    assert {message["delay"] for message in good} == {delay - 3}  # Channel Model's own is -3
    assert good[0]["gmi_low"] <= good[0]["gmi"] <= good[0]["gmi_high"] and not meter.problem()
    source.rewind()
    flowgraph.run()
    assert meter.result().symbols > first.symbols + 79_000


def test_the_meter_gives_what_measure_gives(rng):
    sent = rng.choice(POINTS, 48_000)
    variances = rng.uniform(0.01, 0.2, len(sent))
    received = sent + noisy(rng, 0 * sent, 1) * variances**0.5
    received *= np.resize(np.exp(2j * np.pi * rng.random(12)), len(sent))
    meter = shaping.meter(16, window=48_000, carriers=12, variances=True)
    apart(meter, sent, received[5:], variances[5:]).run()
    whole = shaping.measure(
        sent[12:], received[12:], 16, noise_variance=variances[12:], carriers=12
    )
    assert meter.result().gmi == pytest.approx(whole.gmi, abs=1e-4)
    assert meter.latest().carriers[7].phase == pytest.approx(whole.carriers[7].phase, abs=1e-4)


def test_the_meter_takes_floats(rng):
    sent, meter = rng.choice([0.0, 1.0], 30_000), shaping.meter("ook", real=True)
    apart(meter, sent, sent - 0.5 + rng.normal(0, 0.05, len(sent))).run()
    assert meter.result().snr_db == pytest.approx(20, abs=0.2)


def test_the_meter_finds_the_delay_again_and_reports_nothing_false(rng):
    sent, meter = rng.choice(POINTS, 200_000), shaping.meter(16, window=5000)
    received = np.delete(noisy(rng, sent, 0.01), np.r_[52_000:52_100])
    received[100_000:130_000] = noisy(rng, np.zeros(30_000), 1)
    received[171_000] = np.nan
    flowgraph = apart(meter, sent, received)
    messages = stored(flowgraph, meter, "figures")
    flowgraph.run()
    snrs = [message["snr_db"] for message in messages() if not message["error"]]
    assert len(snrs) > 20 and min(snrs) > 19.5 and meter.latest().delay == -100
    assert meter.skipped() + meter.result().symbols == pytest.approx(len(received), abs=300)


def test_the_meter_finds_a_signal_that_comes_after_more_than_max_delay(rng):
    sent, meter = rng.choice(POINTS, 150_000), shaping.meter(16, 4000, max_delay=2000)
    received = noisy(rng, np.r_[np.zeros(100_000), sent[99_000:]], 0.01)
    apart(meter, sent, received).run()
    assert meter.latest().delay == 1000 and meter.result().symbols > 40_000


@pytest.mark.parametrize("share_of_sent", [0.1, 0.5, 0.9])
def test_it_does_so_in_whatever_turns_the_streams_come(share_of_sent):
    rng = np.random.default_rng(1)  # with which the signal's start is loud by a backlog's edge
    sent = rng.choice(POINTS, 150_000)
    received = np.r_[np.zeros(100_000), sent[99_000:]] + rng.normal(0, 0.07, (151_000, 2)) @ [1, 1j]
    own = SymbolComparison(shaping.RunningMeasurement(16), 4000, 2000, False)
    while own.sent.total < len(sent) or own.received.total < len(received):
        backlog, items = (
            (own.sent, sent) if rng.random() < share_of_sent else (own.received, received)
        )
        backlog.append(items[backlog.total : backlog.total + rng.integers(1, 8192)])
        own.advance()
    own.advance(is_last=True)
    assert own.latest.delay == 1000 and own.running.result().symbols > 45_000


@pytest.mark.parametrize(("spoil", "word"), [(np.conj, "conjugate"), (np.flip, "unrelated")])
def test_the_meter_names_a_problem(rng, spoil, word):
    sent, meter = rng.choice(POINTS, 30_000), shaping.meter(16)
    apart(meter, sent, spoil(sent)).run()
    assert word in meter.problem() and meter.result() is None


def test_the_counter_agrees_with_a_comparison_of_the_whole(rng):
    link = shaping.Link(16, 2.4, "steered", "short", crc=True)
    bits = random_bits(rng, 30, link.payload_bits)
    received = noisy(rng, link.modulate(bits), 0.195)
    wrong = link.demodulate(received, 0.195)[0] != bits
    assert 0 < wrong.any(1).sum() < 30
    counter, flowgraph = shaping.error_counter(link), gr.top_block()
    flowgraph.connect(blocks.vector_source_b(np.packbits(bits)), (counter, 0))
    demodulator = shaping.link_demodulator_cb(link, 0.195, True)
    flowgraph.connect(blocks.vector_source_c(received.ravel()), demodulator, (counter, 1))
    flowgraph.run()
    assert counter.counts() == {
        "frames": 30,
        "frame_errors": wrong.any(1).sum(),
        "lost": 0,
        "bit_errors": wrong.sum(),
    }


def test_the_counter_counts_lost_frames_past_a_buffer_and_runs_twice(rng):
    source = blocks.vector_source_b(rng.integers(0, 256, 400_000, np.uint8))
    counter, curves = shaping.error_counter(1000), shaping.curve_sink(csv="curves.csv")
    flowgraph = forked(
        source, counter, blocks.keep_m_in_n(1, 9000, 10_000, 0), blocks.delay(1, 150_003)
    )
    flowgraph.msg_connect(counter, "counts", curves, "in0")
    flowgraph.run()
    assert counter.counts() == {
        "frames": 400,
        "frame_errors": 40,
        "lost": 40,
        "bit_errors": 160_000,
    }
    source.rewind()
    flowgraph.run()
    (row,) = csv.DictReader(Path("curves.csv").read_text().splitlines())
    assert (row["frames"], row["fer"]) == ("800", "0.1")
    assert float(row["fer_low"]) == pytest.approx(
        stats.binomtest(80, 800).proportion_ci().low, 1e-4
    )


@pytest.mark.parametrize("endless", [0, 1])
def test_a_flowgraph_ends_with_either_stream(rng, endless):
    data, flowgraph = rng.integers(0, 256, 20_000, np.uint8), gr.top_block()
    counter = shaping.error_counter(100, max_delay=50_000, wait=True)
    for port in (0, 1):
        flowgraph.connect(blocks.vector_source_b(data, port == endless), (counter, port))
    flowgraph.run()
    assert (counter.counts()["frames"], counter.frame_error_rate()) == (200, 0)


def test_a_receiver_that_gives_nothing_does_not_stop_the_transmitter(rng, monkeypatch):
    monkeypatch.setattr(two_streams, "_NAPS_IN_A_STALL", 1)
    source = blocks.vector_source_b(rng.integers(0, 256, 1_500_000, np.uint8))
    counter = shaping.error_counter(100, max_delay=10_000)
    forked(source, counter, blocks.skiphead(1, 10**7)).run()
    assert counter.counts()["lost"] == counter.counts()["frames"] == 15_000


def test_a_lock_makes_no_errors_of_its_own():
    source, counter, meter = random_bytes(), shaping.error_counter(500), shaping.meter(256)
    flowgraph = forked(source, counter, blocks.copy(1))
    mapper = digital.chunks_to_symbols_bc(shaping.Constellation("qam256").points)
    flowgraph.connect(source, mapper, (meter, 0))
    flowgraph.connect(mapper, blocks.delay(8, 100), (meter, 1))
    with running(flowgraph):
        for _ in range(3):
            counter.reset()
            meter.reset()
            wait_until(lambda: counter.counts()["frames"] > 200 and meter.result())
            flowgraph.lock()
            # GNU Radio drops what is in its buffers, so some frames really are lost.
            assert counter.counts()["frame_errors"] == counter.counts()["lost"]
            assert meter.result().snr_db > 100
            flowgraph.unlock()


def test_frames_on_their_way_at_a_change_count_for_neither_value():
    """The channel is perfect at even values, and at odd ones it spoils every frame."""
    channel, counter = blocks.add_const_bb(0), shaping.error_counter(100)
    curves = shaping.curve_sink(["link"], 0, steps=range(4), frames=50)

    def set_value(value):
        channel.set_k(value % 2)
        curves.set_value(value)

    flowgraph = forked(random_bytes(), counter, channel, blocks.delay(1, 200_000))
    flowgraph.msg_connect(counter, "counts", curves, "in0")
    flowgraph.msg_connect(curves, "next", stepper := blocks.msg_pair_to_var(set_value), "inpair")
    with running(flowgraph):
        wait_until(lambda: len(points := curves.points()["link"]) == 4 and points[0].frames > 9000)
    points = curves.points()["link"]
    assert [point.fer for point in points] == [0, 1, 0, 1] and stepper
    assert min(point.frames for point in points) >= 50


def test_a_change_takes_back_the_last_report_and_strange_messages_are_dropped(capfd):
    curves, counter = shaping.curve_sink(value=1), shaping.error_counter(100)
    flowgraph = forked(random_bytes(), counter, blocks.copy(1))
    flowgraph.msg_connect(counter, "counts", curves, "in0")
    with running(flowgraph):
        post(curves._inputs[0], pmt.intern("hello"))
        wait_until(lambda: sum(point.frames for point in curves.points()["link"]) > 5000)
    (before,) = curves.points()["link"]
    curves.set_value(2)
    assert 0 < curves.points()["link"][0].frames < before.frames
    assert "a message was dropped" in capfd.readouterr().err
    curves.save("bound.svg")
    assert "no errors: below this" in Path("bound.svg").read_text()


@pytest.mark.parametrize(
    ("make", "word"),
    [
        (lambda: shaping.meter(64, window=10), "window"),
        (lambda: shaping.meter(64, real=True), "real points"),
        (lambda: shaping.meter("qam65"), "constellation"),
        (lambda: shaping.error_counter(7), "frame"),
        (lambda: shaping.error_counter(100, max_delay=-1), "max_delay"),
        (lambda: shaping.curve_sink("shaped"), "labels"),
        (lambda: shaping.curve_sink(["a", "a"]), "labels"),
        (lambda: shaping.curve_sink(steps=[1, float("nan")]), "steps"),
        (lambda: shaping.curve_sink(csv="nowhere/curves.csv"), "csv"),
    ],
)
def test_bad_arguments_are_refused(make, word):
    with pytest.raises((TypeError, ValueError), match=word):
        make()


@pytest.mark.parametrize(
    ("top", "packed", "flip", "frames", "words"),
    [
        (2, True, 0, 0, "packed=False"),
        (64, True, 0, 0, "only 6 of"),
        (256, False, 0, 0, "packed=True"),
        (256, True, 255, 50, "recognised"),
    ],
)
def test_the_counter_names_a_problem(rng, capfd, top, packed, flip, frames, words):
    sent, counter = rng.integers(0, top, 5000, np.uint8), shaping.error_counter(100, packed)
    apart(counter, sent, sent ^ np.uint8(flip)).run()
    assert words in counter.problem() and words in capfd.readouterr().err
    assert counter.counts()["frames"] == frames


def test_the_meter_misses_little_after_a_long_delay_and_tells_of_too_few(rng):
    sent, meter = rng.choice(POINTS, 100_000), shaping.meter(16)
    apart(meter, sent, noisy(rng, np.r_[np.zeros(300_000), sent], 0.01)).run()
    assert meter.result().symbols > 98_000
    apart(meter := shaping.meter(16), sent, sent[:100]).run()
    assert "too few" in meter.problem()
