# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver on moving channels, beside tones, and at other rates."""

import numpy as np
import pytest
from gnuradio import shaping
from scipy import signal

from support import through
from support.modem import MODES, at_snr, frames_of, packets_of, receive, shifted, true_snr_db


def mean_snr_db(frames, clean):
    assert len(frames) == len(clean)
    return np.mean([true_snr_db(f, c.symbols) for f, c in zip(frames, clean, strict=True)])


def rician(rng, count, doppler, k=10):
    """Clarke's model, from noise with its spectrum."""
    frequencies = np.fft.fftfreq(count // 100 + 2, 100) / doppler
    spectrum = (abs(frequencies) < 1) / np.maximum(1 - frequencies**2, 1e-2) ** 0.25
    slow = np.fft.ifft(spectrum * rng.standard_normal(2 * len(spectrum)).view(complex))
    scattered = np.interp(np.arange(count) / 100, np.arange(len(slow)), slow / slow.std())
    return (k**0.5 + scattered) / (k + 1) ** 0.5


@pytest.mark.parametrize("name", ["qam16-2.4", "qam64-4.0", "qam256-6.0"])
def test_rician_fading_at_forty_kilometres_an_hour(name, rng):
    samples, _ = frames_of(name, 100)
    faded = samples * rician(rng, len(samples), 1e-4 / 2)
    assert len(packets_of(receive(at_snr(rng, faded, MODES[name].threshold_db + 11)))) >= 97


def test_the_radio_channel_fades_as_it_says():
    gains = through(
        np.full(1_000_000, 0.3), shaping.channel(90, 2, "none", doppler=4e-3, k_factor=4)
    )
    power = abs(gains / 0.25) ** 2
    assert power.mean() == pytest.approx(1, abs=0.06)
    assert power.var() == pytest.approx((1 + 2 * 4) / (1 + 4) ** 2, rel=0.15)
    frequencies, density = signal.welch(
        gains, 2, nperseg=65536, return_onesided=False, detrend=False
    )
    assert density[abs(frequencies) > 4.2e-3].sum() < 0.01 * density.sum()
    assert density[abs(frequencies) > 3e-3].sum() > 0.05 * density.sum()


@pytest.mark.parametrize("after_noise", [False, True])
@pytest.mark.parametrize("symbols_apart", [2500, 8000])
def test_gain_steps_within_a_frame(after_noise, symbols_apart, rng):
    samples, _ = frames_of("qam256-6.0", 60)
    gain = 10 ** (-2.5 / 20 * (np.arange(len(samples)) // (2 * symbols_apart + 77) % 2))
    snr = MODES["qam256-6.0"].threshold_db + 4
    heard = at_snr(rng, samples, snr) * gain if after_noise else at_snr(rng, samples * gain, snr)
    assert len(packets_of(receive(heard))) >= 59


@pytest.mark.parametrize(("name", "snr_db"), [("qam64-4.0", 13.6), ("qam256-6.0", 20)])
@pytest.mark.parametrize(("sps", "carrier"), [(1.5, 0), (2, 0.09), (4, -0.06), (6.4, 0.02)])
def test_a_tone_outside_the_band_costs_next_to_nothing(name, snr_db, sps, carrier, rng):
    samples, packets = frames_of(name, 3, sps)
    clean, heard = receive(samples, sps), at_snr(rng, shifted(samples, carrier / sps), snr_db, sps)
    without = mean_snr_db(receive(heard, sps), clean)
    outside = (carrier + side * d for side in (-1, 1) for d in (0.626, 0.66, 0.74, 0.9, 1.2, 1.7))
    for frequency in (f for f in (*outside, -1, sps / 2) if abs(f) <= sps / 2):
        frames = receive(heard + shifted(np.full(len(heard), 0.6), frequency / sps), sps)
        assert packets_of(frames) == packets and mean_snr_db(frames, clean) > without - 0.1


@pytest.mark.parametrize(
    ("up", "down", "offset"), [(3, 2, 0), (12, 5, -0.5), (10, 3, 1), (4, 1, -1), (256, 1, 100)]
)
def test_resampling_costs_next_to_nothing(up, down, offset, rng):
    """The same signal and noise at both rates, by an ideal resampler."""
    samples, _ = frames_of("qam256-6.0", 3 if up < 100 else 1)
    heard = at_snr(rng, np.r_[samples, np.zeros(-len(samples) % (2 * down))], 20)
    other = shifted(signal.resample(heard, len(heard) * up // (2 * down)), offset * down / up)
    frames, clean = receive(other, up / down, offset=offset), receive(samples)
    assert mean_snr_db(frames, clean) == pytest.approx(mean_snr_db(receive(heard), clean), abs=0.03)
    assert frames[0].sample == pytest.approx(8 * up / down, abs=0.5 + 0.3 * up / down)


def test_a_dc_spike_and_iq_imbalance_are_taken_out_beside_an_offset(rng):
    samples, _ = frames_of("qam256-6.0", 3, 2.4)
    heard, clean = at_snr(rng, shifted(samples, 0.3 / 2.4), 22, 2.4), receive(samples, 2.4)
    frames = receive(heard + 0.05 * heard.conj() + 0.04, 2.4, offset=0.3)
    assert mean_snr_db(frames, clean) > 21.5


@pytest.mark.native
@pytest.mark.parametrize("name", ["qpsk-1.2-short", "qam64-4.0-short"])
def test_swapped_i_and_q_cost_nothing(name, rng):
    samples, packets = frames_of(name, 30)
    heard = at_snr(rng, shifted(samples, 0.03), MODES[name].threshold_db + 0.6)
    for version, inverted in ((heard, False), (1j * heard.conj(), True)):
        frames = receive(version)
        assert packets_of(frames) == packets and {f.inverted for f in frames} == {inverted}
        assert frames[0].carrier_offset == pytest.approx(-0.06 if inverted else 0.06, abs=1e-4)
