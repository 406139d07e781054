# SPDX-License-Identifier: GPL-3.0-or-later
"""A path between two cheap radios, made of GNU Radio's own models."""

import math
from collections.abc import Sequence

import numpy as np
from gnuradio import analog, blocks, channels, gr
from gnuradio.filter import fft_filter_ccc
from numpy.typing import NDArray

from ..arguments import choice, integer, real
from ..link.simulation.delay_profiles import PROFILES, DelayProfile
from ..modem.modem import AMPLITUDE
from ..modem.modes import ROLL_OFF

IMPAIRMENTS = ("none", "offsets", "all")

ECHOES = ((1.0, 0.15 + 0.16j), (2.5, -0.17), (4.0, 0.15j))
"""Delays in symbols, and gains. Together they have a tenth of the direct path's power."""


class channel(gr.hier_block2):
    """Adds noise at an Es/N0 of `snr_db` to a transmitter's samples, whose RMS is `amplitude`.

    >>> sender, receiver = shaping.transmitter("qam64-4.0"), shaping.receiver()
    >>> sender.send(b"hello")
    >>> sender.close()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(sender, shaping.channel(20, impairments="offsets"), receiver)
    >>> flowgraph.run()
    >>> round(receiver.report()["snr_db"])
    20

    sps: samples a symbol. For OFDM, fft_len over the carriers in use, such as 64 / 52; `snr_db` is
        then that of a carrier.
    impairments: "none"; "offsets", for a drifting carrier offset of 8 % of the symbol rate and a
        clock 50 ppm off; or "all", which adds ECHOES, phase noise with a linewidth of 1e-6 of the
        symbol rate, IQ imbalance of 0.3 dB and 2 degrees, a DC spike and 8-bit samples.
    doppler: of Rician fading, as a share of the symbol rate; 0 for none.
    k_factor: the direct path's power over the scattered power; 0 gives Rayleigh fading.
    drive_db: puts an amplifier first (Rapp, of smoothness 2). It is the level of a sample of
        size 1 over the amplifier's saturation. `snr_db` is then that of the saturated power.
    profile: "tdl-a30", "tdl-b100", "tdl-c300" or "etu", for 3GPP's echoes in place of ECHOES.
        `seed` draws their gains, which then hold still.
    symbol_rate: in symbols a second, for a profile's delays.
    The signal's energy includes the echoes', and is the mean over the fading.
    """

    def __init__(
        self,
        snr_db: float,
        sps: float = 2,
        impairments: str = "all",
        amplitude: float = AMPLITUDE,
        seed: int = 0,
        doppler: float = 0.0,
        k_factor: float = 10.0,
        drive_db: float | None = None,
        profile: str | None = None,
        symbol_rate: float = 5e6,
    ) -> None:
        port = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "channel", port, port)
        self._sps, self._amplitude = (
            real("sps", sps, 1, 1024),
            real("amplitude", amplitude, 1e-6, 1),
        )
        severity = IMPAIRMENTS.index(choice("impairments", impairments, IMPAIRMENTS))
        seed = 4 * integer("seed", seed, 0, 1 << 28) + 1  # to GNU Radio, 0 means the time of day
        chain, k_factor = [], real("k_factor", k_factor, 0, 1e6)
        self._drive = None if drive_db is None else blocks.multiply_const_cc(1)
        if self._drive:
            chain += [self._drive, _amplifier()]
        if real("doppler, as a share of the symbol rate,", doppler, 0, 0.01):
            chain.append(
                channels.fading_model(8, doppler / self._sps, k_factor > 0, k_factor, seed + 3)
            )
        symbol_rate = real("symbol_rate", symbol_rate, 1, 1e8)
        if profile is not None:
            paths = PROFILES[choice("profile", profile, tuple(PROFILES))]
            chain.append(fft_filter_ccc(1, profile_taps(paths, symbol_rate, self._sps, seed)))
        if severity > 0:
            taps = echo_taps(ECHOES if severity > 1 and not profile else (), self._sps)
            # The frequency wanders by 1e-5 of the symbol rate in 10,000 symbols.
            chain.append(channels.cfo_model(self._sps, 1e-7 / math.sqrt(self._sps), 0.01, seed))
            chain.append(channels.channel_model(0, 0.08 / self._sps, 1 + 50e-6, taps))
        if severity > 1:
            steps, wander = _noise(analog.fastnoise_source_f, seed + 1), blocks.multiply_cc()
            walk = analog.frequency_modulator_fc(math.sqrt(2 * math.pi * 1e-6 / self._sps))
            self.connect(steps, walk, (wander, 1))
            chain.append(wander)
        self._signal_gain, self._noise_gain = (
            blocks.multiply_const_cc(1),
            blocks.multiply_const_cc(1),
        )
        mix = blocks.add_cc()
        self.connect(_noise(analog.fastnoise_source_c, seed + 2), self._noise_gain, (mix, 1))
        chain += [self._signal_gain, mix]
        if severity > 1:
            chain += [channels.iqbal_gen(0.3, 2, 1), blocks.add_const_cc(0.08 - 0.06j)]
            chain.append(blocks.complex_to_interleaved_char(False, 127))
            chain.append(blocks.interleaved_char_to_complex(False, 127))
        self.connect(self, *chain, self)
        self._snr_db, self._power = snr_db, 1.0
        if drive_db is None:
            self.set_snr_db(snr_db)
        else:
            self.set_drive_db(drive_db)

    def set_drive_db(self, drive_db: float) -> None:
        if not self._drive:
            raise ValueError("this channel has no amplifier; give it a drive_db at the start")
        gain = 10 ** (real("drive_db", drive_db, -60, 40) / 20)
        self._drive.set_k(gain)
        self._power = min(gain * self._amplitude, 1) ** 2
        self.set_snr_db(self._snr_db)

    def set_snr_db(self, snr_db: float) -> None:
        """As a radio's gain would be, the level is set so that the output has the RMS 0.25."""
        noise_power = self._sps / 10 ** (real("snr_db", snr_db, -50, 100) / 10)
        gain = 0.25 / math.sqrt(self._power + noise_power)
        self._signal_gain.set_k(gain if self._drive else gain / self._amplitude)
        self._snr_db = snr_db
        self._noise_gain.set_k(gain * math.sqrt(noise_power))


def _amplifier() -> gr.hier_block2:
    """x / (1 + |x|**4) ** (1 / 4)"""
    port = gr.io_signature(1, 1, gr.sizeof_gr_complex)
    own = gr.hier_block2("amplifier", port, port)
    power, fourth, quotient = (
        blocks.complex_to_mag_squared(),
        blocks.multiply_ff(),
        blocks.divide_cc(),
    )
    roots = (blocks.transcendental("sqrt", "float") for _ in range(2))
    own.connect(
        own, power, fourth, blocks.add_const_ff(1), *roots, blocks.float_to_complex(), (quotient, 1)
    )
    own.connect(power, (fourth, 1))
    own.connect(own, quotient, own)
    return own


def _noise(source: type, seed: int) -> gr.basic_block:
    """The default pool of 8192 values would miss the power by 0.05 dB."""
    return source(analog.GR_GAUSSIAN, 1, seed, 1 << 18)


def echo_taps(echoes: Sequence[tuple[float, complex]], sps: float) -> list[complex]:
    """A direct path and echoes, each at its nearest sample, that keep the signal's power."""
    taps = np.zeros(round(4 * sps) + 1, complex)
    for delay, gain in ((0, 1), *echoes):
        taps[round(delay * sps)] += gain
    return _at_unit_power(taps, sps)


def profile_taps(paths: DelayProfile, symbol_rate: float, sps: float, seed: int) -> list[complex]:
    """One draw of the paths, each a windowed sinc, that keeps the signal's power."""
    reach, delays = 16, paths.delays * symbol_rate * sps
    normal = np.random.default_rng(seed).standard_normal(2 * len(delays)).view(complex)
    times = np.subtract.outer(np.arange(-reach, delays.max() + reach), delays)
    window = np.cos(np.pi / 2 * np.clip(times / reach, -1, 1)) ** 2
    return _at_unit_power((np.sinc(times) * window) @ (normal * np.sqrt(paths.powers)), sps)


def _at_unit_power(taps: NDArray[np.complex128], sps: float) -> list[complex]:
    products = np.fft.fftshift(np.fft.ifft(abs(np.fft.fft(taps, 2 * len(taps) - 1)) ** 2).real)
    lags = np.arange(1 - len(taps), len(taps)) / sps
    # The signal's autocorrelation is the raised cosine.
    overlap = np.sinc(lags) * (np.sinc(ROLL_OFF * lags + 0.5) + np.sinc(ROLL_OFF * lags - 0.5))
    return (taps / math.sqrt(products @ overlap * math.pi / 4)).tolist()
