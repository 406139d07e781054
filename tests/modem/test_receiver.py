# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver against GNU Radio's channel models. benchmarks/losses.py measures its losses."""

import numpy as np
import pytest
from gnuradio import channels, shaping
from gnuradio.shaping.blocks.channel import echo_taps

from support import noisy, through
from support.modem import MODES, at_snr, frames_of, packets_of, receive

LINK_THRESHOLD = 12.43  # of qam64-4.0


@pytest.mark.parametrize(("impairments", "loss"), [("offsets", 0.4), ("all", 1.45)])
def test_the_modem_loses_little_and_shaping_still_gains(impairments, loss):
    def lost(name, count, snr_db):
        samples, _ = frames_of(name, count)
        heard = through(np.r_[samples, np.zeros(99)], shaping.channel(snr_db, 2, impairments))
        return count - len(packets_of(receive(heard)))

    assert lost("qam64-4.0", 300, LINK_THRESHOLD + loss) <= 3
    assert lost("qam64-4.0-uniform", 100, LINK_THRESHOLD + loss + 0.3) > 10


@pytest.mark.native
@pytest.mark.parametrize("sps", [2, 2.4, 3, 4, 7, 16, 50])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_first_frame_is_caught_at_any_time_phase_level_and_offset(sps, side, rng):
    samples, packets = frames_of("qam64-4.0", 1, sps)
    late = np.r_[np.zeros(rng.integers(1, 9000)), samples, np.zeros(99)]
    model = channels.channel_model(0, side * 0.1 / sps, 1 + side * 50e-6, [np.exp(2j * sps)])
    (frame,) = receive(10 ** (1.5 * side) * at_snr(rng, through(late, model), 13.3, sps), sps)
    assert frame.packets == packets and frame.mode == "qam64-4.0"
    assert frame.snr_db == pytest.approx(13.3, abs=0.5)
    assert frame.carrier_offset == pytest.approx(side * 0.1, abs=1e-4)
    assert frame.clock_ppm == pytest.approx(-side * 50, abs=15)


def test_any_echoes_of_a_tenth_of_the_power(rng):
    samples, packets = frames_of("qam64-4.0", 3)
    for count in [1, 2, 3, 6] * 4:
        gains = rng.standard_normal(2 * count).view(complex)
        gains *= 0.1**0.5 / np.linalg.norm(gains)
        echoes = zip(rng.choice(8, count, replace=False) / 2 + 0.5, gains, strict=True)
        heard = np.convolve(samples, echo_taps(list(echoes), 2))
        assert packets_of(receive(at_snr(rng, heard, 15.2))) == packets


def test_no_timing_is_unlucky_with_strong_early_echoes(rng):
    samples, packets = frames_of("qam64-4.0-short", 200)
    model = channels.channel_model(0, 0, 1 + 50e-6, echo_taps([(0.5, -0.2), (1, 0.24)], 2))
    assert (
        packets_of(receive(at_snr(rng, through(np.r_[samples, np.zeros(99)], model), 17)))
        == packets
    )


@pytest.mark.native
def test_bursts_of_different_levels_and_modes(rng, simd):
    names = ["qpsk-1.2-short", "qam1024-8.0", "qam64-4.0-short", "qam16-2.4-short"]
    parts, wanted = [], []
    for name, level in zip(names, (1, 1e-3, 1, 0.03), strict=True):
        samples, packets = frames_of(name, 1)
        parts += [level * samples * np.exp(0.1j * level * np.arange(len(samples))), np.zeros(333)]
        wanted += packets
    frames = receive(at_snr(rng, np.concatenate(parts), 95))
    assert [frame.mode for frame in frames] == names and packets_of(frames) == wanted
    assert frames[-1].missed == 0


DAMAGES = {
    "dropped samples": lambda x, at, rng: np.delete(x, np.s_[at : at + 2501]),
    "inserted zeros": lambda x, at, rng: np.insert(x, at, np.zeros(7777)),
    "nan": lambda x, at, rng: np.r_[x[:at], np.full(2500, np.nan), x[at + 2500 :]],
    "infinity": lambda x, at, rng: np.r_[x[:at], np.full(2500, np.inf), x[at + 2500 :]],
    "interference": lambda x, at, rng: np.r_[x[:at], noisy(rng, x[:2500], 1e6), x[at + 2500 :]],
}


@pytest.mark.native
@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize(("place", "touched"), [(2.3, {2}), (2.8, {2, 3})])
def test_only_the_frames_touched_are_lost(damage, place, touched, rng):
    samples, packets = frames_of("qam64-4.0-short", 7)
    at = int(place * 2 * MODES["qam64-4.0-short"].frame_symbols)
    frames = receive(DAMAGES[damage](at_snr(rng, samples, 16), at, rng))
    got = {packets.index(packet) for packet in packets_of(frames)}
    assert got | touched == set(range(7))
    assert frames[-1].good == len(got) and frames[-1].bad + frames[-1].missed == 7 - len(got)


@pytest.mark.native
def test_the_result_does_not_depend_on_the_cuts(rng):
    samples = at_snr(rng, frames_of("qam64-4.0-short", 4, 3)[0], 14, 3)
    modem, pieces = (
        shaping.ModemRx(3),
        np.split(samples, np.sort(rng.integers(0, len(samples), 300))),
    )
    frames = [frame for piece in pieces for frame in modem.feed(piece)] + modem.finish()
    assert len(frames) == 4 and list(map(repr, frames)) == list(map(repr, receive(samples, 3)))


@pytest.mark.native
def test_packets_of_any_size_are_split_and_joined(rng):
    modem, full = shaping.ModemTx("qam256-6.0"), MODES["qam256-6.0"].packet_bytes
    packets = [rng.bytes(size) for size in (1, full - 5, 2, full, full + 1, 1 << 20, 1, 1)]
    samples = np.concatenate([*map(modem.send, packets), modem.flush()])
    assert packets_of(receive(samples)) == packets
    samples[len(samples) // 2 :][:9000] = 0
    assert packets_of(receive(samples)) == packets[:5] + packets[6:]
    for size in (0, (1 << 20) + 1):
        with pytest.raises(ValueError, match="1 to 1048576 bytes"):
            modem.send(bytes(size))


def test_noise_tones_and_silence_give_nothing(rng):
    modem, quiet = shaping.ModemRx(), np.zeros(1_000_000, np.complex64)
    pieces = (noisy(rng, quiet, 1) for _ in range(30))
    others = (quiet, quiet + 1, np.exp(0.3j * np.arange(len(quiet))))
    assert not [frame for source in (pieces, others) for x in source for frame in modem.feed(x)]
