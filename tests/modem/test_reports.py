# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver says of frames, and that threads change none of it."""

import multiprocessing

import numpy as np
import pytest
from gnuradio import shaping

from support import noisy
from support.modem import MODES, at_snr, frames_of, packets_of, receive, true_snr_db
from support.second_modem import burst, fragment, frame_symbols

SHORT = MODES["qam64-4.0-short"]
FRAME = 2 * SHORT.frame_symbols

AMPLIFIERS = {
    "rails": lambda x: np.clip(x.real, -0.3, 0.3) + 1j * np.clip(x.imag, -0.3, 0.3),
    "limiter": lambda x: x / np.maximum(abs(x) / 0.4, 1),
    "rapp": lambda x: x / (1 + abs(x / 0.4) ** 4) ** 0.25,
}


@pytest.mark.parametrize("name", ["qam64-4.0", "qam256-6.0", "qam256-6.0-uniform"])
@pytest.mark.parametrize("amplifier", AMPLIFIERS)
@pytest.mark.parametrize("drive", [0.6, 1, 1.4, 2])
def test_the_snr_is_that_of_the_data(name, amplifier, drive, rng):
    samples, _ = frames_of(name, 5, 4)
    frames = receive(AMPLIFIERS[amplifier](drive * at_snr(rng, samples, 35, 4)), 4)
    errors = [
        f.snr_db - true_snr_db(f, c.symbols)
        for f, c in zip(frames, receive(samples, 4), strict=True)
    ]
    assert abs(np.mean(errors)) < (0.2 if all(frame.ok for frame in frames) else 1)


@pytest.mark.parametrize("snr_db", [3, 8, 11])
def test_a_weak_frame_has_its_snr_and_is_given_up_early(snr_db, rng):
    frames = receive(at_snr(rng, frames_of("qam64-4.0", 10)[0], snr_db))
    assert len(frames) == 10 and all(f.error == "undecodable" and f.iterations < 20 for f in frames)
    assert [frame.snr_db for frame in frames] == pytest.approx([snr_db] * 10, abs=1)


@pytest.mark.native
@pytest.mark.parametrize(("sps", "rail"), [(2, 0.25), (2, 0.5), (5.5, 0.4), (2, 9)])
def test_clipping_is_counted_at_any_scale(sps, rail, rng):
    values = at_snr(rng, frames_of("qam256-6.0", 1, sps)[0], 30, sps).view(np.float32)
    (frame,) = receive((77 * np.clip(values, -rail, rail)).view(np.complex64), sps)
    assert frame.clipped == pytest.approx(np.mean(abs(values) > 0.99 * rail), rel=0.1)
    assert ("lower the gain" in shaping.describe_report(vars(frame))) == (rail < 1)


@pytest.mark.native
@pytest.mark.parametrize("kept", [0.2, 0.8])
def test_a_truncated_frame_has_the_snr_of_its_header(kept, rng):
    (frame,) = receive(at_snr(rng, frames_of(SHORT.name, 1)[0], 17)[: int(kept * FRAME)])
    assert frame.error == "truncated" and frame.snr_db == pytest.approx(17, abs=1)


def counted(counters):
    frames = {c: frame_symbols(SHORT, c, fragment(b"x")) for c in set(counters)}
    last = receive(burst(np.concatenate([frames[c] for c in counters])))[-1]
    assert last.good == len(counters)
    return last.missed


@pytest.mark.parametrize(
    ("counters", "missed"),
    [
        ([0, 800, 1, 801, 2, 802], 0),
        ([0, 1, 800, 801, 3, 4, 803], 2),
        ([65534, 65535, 0, 2], 1),
        ([7, 8, 0, 1, 2], 0),
        ([0, 1, 2, *range(503, 540)], 500),
        ([0, 1, 2, *range(503, 540), 3], 0),
    ],
    ids=["turns", "turns with losses", "wrap", "restart", "overflow", "a long turn"],
)
def test_missed_counts_each_sender_alone(counters, missed):
    assert counted(counters) == missed


@pytest.mark.native
def test_a_stronger_frame_within_another_is_found():
    samples, packets = frames_of("qam64-4.0", 2)
    inner, (packet,) = frames_of("qpsk-1.2-short", 1)
    samples[2000:][: len(inner)] += 3 * inner
    assert packets_of(receive(samples)) == [packet, packets[1]]


@pytest.mark.native
def test_an_unknown_frame_that_starts_early_after_a_bad_one(rng):
    bad = frame_symbols(SHORT, 0, b"")
    bad[500:] = noisy(rng, 0 * bad[500:], 1)
    samples = burst(np.r_[bad[:-25], frame_symbols(SHORT, 1, b"", 3), frame_symbols(SHORT, 2, b"")])
    modem = shaping.ModemRx()
    frames = [f for i in range(0, len(samples), 16) for f in modem.feed(samples[i : i + 16])]
    assert [f.error for f in frames + modem.finish()] == ["undecodable", "unknown_format", ""]


@pytest.mark.native
def test_any_number_of_threads_gives_the_same(rng):
    names = ("qam64-4.0-short", "qpsk-1.2-short", "qam256-6.0", "qam16-2.4-short")
    samples = at_snr(rng, np.concatenate([frames_of(name, 6)[0] for name in names]), 13.1)
    samples = np.delete(samples, np.s_[20_000:21_234])
    one, *others = (receive(samples, threads=threads) for threads in (1, 2, 7))
    assert {frame.error for frame in one} == {"", "undecodable"}
    for frames in others:
        assert list(map(repr, frames)) == list(map(repr, one)) and packets_of(frames) == packets_of(
            one
        )
        assert all(np.array_equal(a.symbols, b.symbols) for a, b in zip(frames, one, strict=True))


def test_positions_go_on_after_finish():
    modem, (samples, _) = shaping.ModemRx(), frames_of(SHORT.name, 1)
    starts = [frame.sample for _ in range(2) for frame in modem.feed(samples) + modem.finish()]
    assert starts == [16, len(samples) + 16]


def test_a_receiver_still_works_after_a_fork():
    modem, (samples, _) = shaping.ModemRx(threads=2), frames_of(SHORT.name, 3)
    modem.feed(samples)
    child = multiprocessing.get_context("fork").Process(
        target=modem.feed, args=[samples], daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0
