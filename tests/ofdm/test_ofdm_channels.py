# SPDX-License-Identifier: GPL-3.0-or-later
"""The Shaped OFDM Receiver behind channels."""

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Link

from support import noisy, tags_of
from support.ofdm import STOCK_CARRIERS, eight_bits, received, response, sent

pytestmark = pytest.mark.native

PLAIN = Link(64, 4.0, "steered", "short")
SPS = 64 / 52


def with_noise(rng, samples, snr_db):
    return noisy(rng, samples, 0.09 * SPS / 10 ** (snr_db / 10))


@pytest.mark.parametrize(
    "taps",
    [[1], [1, *[0] * 15, 0.5j], [0.5, *[0] * 15, -1], np.exp(1j * np.arange(17) ** 3)],
    ids=["none", "weak last", "strong last", "all"],
)
def test_echoes_within_the_prefix_offsets_and_8_bits_cost_little(taps, rng):
    taps = taps / np.sqrt(np.mean(abs(response(taps)) ** 2))
    link = Link.loaded(20 * np.log10(abs(response(taps))), 4.0)
    data = rng.bytes(40_000)
    # A quarter of a dB of this is the gain that the channel's resampler lacks at the edges.
    chain = shaping.channel(1.05 - link.margin_db, SPS, "offsets"), *eight_bits()
    got = received(link, np.convolve(sent(link, data), taps), *chain)
    assert got.data == data
    assert got.reports[1]["clock_ppm"] == pytest.approx(-50, abs=5)
    assert got.reports[1]["carrier_offset"] == pytest.approx(0.08 / SPS, abs=5e-4)


def test_each_carriers_snr_is_that_of_its_gain_and_of_its_own_noise(rng):
    taps = np.array([0.8, 0, 0, 0.6j])
    samples = with_noise(rng, np.convolve(sent(PLAIN, rng.bytes(60_000)), taps), 18)
    symbols = np.arange(len(samples)) // 80
    jammer = noisy(rng, np.zeros(symbols[-1] + 1), 0.09 / 52 / 10**0.8)[symbols]
    samples += jammer * np.exp(2j * np.pi * 12 / 64 * np.arange(len(samples)))
    found = np.mean([own["carrier_snr_db"] for own in received(PLAIN, samples).reports], 0)
    noise = 10**-1.8 + (STOCK_CARRIERS == 12) * 10**-0.8
    np.testing.assert_allclose(found, 10 * np.log10(abs(response(taps)) ** 2 / noise), atol=1.0)


@pytest.mark.parametrize(
    "grid",
    [
        {"fft_len": 16, "cp_len": 4},
        {"fft_len": 96, "cp_len": 9},
        {"fft_len": 1024, "cp_len": 72},
        {
            "fft_len": 128,
            "occupied_carriers": ([*range(40, 3, -1), *range(100, 120)],),
            "pilot_carriers": ((-5, 42),),
            "pilot_symbols": ((2, 2j), (-2, 2)),
        },
    ],
    ids=["16", "96", "1024", "own"],
)
def test_other_grids_carry_a_file(grid, rng):
    count = len(shaping.ofdm_receiver(PLAIN, **grid).occupied_carriers)
    link, data = Link.loaded(np.linspace(20, 12, count), 3.0, frame="short"), rng.bytes(9000)
    samples = sent(link, data, rolloff=2, **grid)
    assert received(link, samples, shaping.channel(24, 2, "offsets"), **grid).data == data


@pytest.mark.parametrize("size", [0.03, 0.1])
@pytest.mark.parametrize("delay", [-16, -12, 13, 16])
def test_a_weak_echo_stays_within_the_prefix(size, delay, rng):
    taps = np.r_[1, np.zeros(abs(delay) - 1), size][:: np.sign(delay)]
    got = received(PLAIN, with_noise(rng, np.convolve(sent(PLAIN, rng.bytes(20_000)), taps), 30))
    true_db = 30 + 20 * np.log10(abs(response(taps)))
    assert max(np.mean(true_db - own["carrier_snr_db"]) for own in got.reports[:-1]) < 0.8


@pytest.mark.parametrize("fft_len", [768, 2048, 8192])
def test_a_burst_of_a_few_bytes_comes_out_of_a_large_fft(fft_len):
    link, grid = Link(16, 2.0, code="nr", symbols=256), {"fft_len": fft_len, "cp_len": 64}
    assert received(link, sent(link, b"short", **grid), **grid).data == b"short"


def test_the_windows_follow_the_clock_through_a_long_frame(rng):
    link, data = Link(4, 0.5, "uniform"), rng.bytes(2000)
    samples = with_noise(rng, sent(link, data, cp_len=4), 6)
    faster = np.fft.ifft(np.delete(np.fft.fft(samples), len(samples) // 2 + np.arange(-4, 5)))
    got = received(link, faster, cp_len=4)
    assert got.data == data
    assert got.reports[0]["clock_ppm"] == pytest.approx(-9e6 / len(samples), abs=3)


def test_slow_fading_and_all_impairments_lose_no_frame(rng):
    data = rng.bytes(60_000)
    chain = shaping.channel(24, SPS, "all", doppler=2e-5, profile="tdl-b100")
    assert received(PLAIN, sent(PLAIN, data), chain).data == data


@pytest.mark.parametrize("scale", [1e-6, 1e4])
def test_the_level_and_a_dc_offset_in_the_silence_before_do_not_matter(scale, rng):
    data = rng.bytes(5000)
    samples = with_noise(rng, np.r_[np.zeros(30_001), sent(PLAIN, data)], 16) + 0.3j
    assert received(PLAIN, scale * samples).data == data


def test_what_comes_out_does_not_depend_on_how_the_samples_are_cut(rng):
    data = rng.bytes(8000)
    samples = with_noise(rng, sent(PLAIN, data), 14)
    assert received(PLAIN, samples, most=173).data == data


def test_noise_tones_and_silence_give_no_frame(rng):
    tone = np.exp(0.3j * np.arange(100_000))
    samples = np.r_[noisy(rng, np.zeros(1_000_000), 1), np.zeros(5000), tone, noisy(rng, tone, 1)]
    got = received(PLAIN, samples)
    assert (got.data, got.reports, got.receiver.report()) == (b"", [], {})


@pytest.mark.parametrize("harm", ["lost", "nan"])
def test_harm_to_one_frame_leaves_a_tagged_gap_of_the_right_size(harm, rng):
    link, data = Link(64, 4.0, "steered"), rng.bytes(25_000)
    samples = with_noise(rng, sent(link, data), 16)
    if harm == "lost":
        samples = np.delete(samples, np.s_[24_000:33_333])
    else:
        samples[24_000:33_333] = np.nan
    got = received(link, samples)
    ((offset, lost),) = tags_of(got.sink, "shaping_gap")
    assert got.data == data[:offset] + data[offset + lost :]
    assert (got.receiver.gaps(), got.receiver.lost()) == (1, lost)
    assert [own["ok"] for own in got.reports] == [True, False, True, True, True]


def test_a_recording_that_ends_with_its_last_frame_is_whole_and_a_shorter_one_says_so(rng):
    data = rng.bytes(12_000)
    samples = np.trim_zeros(sent(PLAIN, data))
    assert received(PLAIN, samples).data == data
    got = received(PLAIN, samples[:-1500])
    assert data.startswith(got.data)
    assert (got.reports[-1]["error"], got.receiver.gaps()) == ("truncated", 1)
