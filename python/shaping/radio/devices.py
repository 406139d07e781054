# SPDX-License-Identifier: GPL-3.0-or-later
"""The radios that the commands know, their limits, and a user's settings for one."""

import math
from dataclasses import dataclass

from ..arguments import real

HACKRF_BUFFER = 131072
"""Samples that a HackRF's driver moves at a time."""


@dataclass(frozen=True)
class Preset:
    """What a kind of radio can do, from its driver's source."""

    name: str
    driver: str = ""
    frequencies: tuple[float, float] = (1e4, 1e11)
    sample_rates: tuple[float, float] = (1, 1e10)
    sample_rate: float = 10e6
    """The default."""
    padding: int = 5 << 20
    """More samples than its driver holds, and drops when it stops. 0 if it cannot transmit."""


PRESETS = {
    "usrp": Preset("a USRP", padding=24 * HACKRF_BUFFER),  # UHD can drive Soapy's radios too
    # 15 buffers in SoapyHackRF, one being filled, 4 in libhackrf, and a little in the radio.
    "hackrf": Preset("a HackRF", "hackrf", (1e6, 6e9), (2e6, 20e6), padding=24 * HACKRF_BUFFER),
    # Its USB 2.0 does not carry 10 MS/s of 16-bit values.
    "pluto": Preset("a Pluto", "plutosdr", (70e6, 6e9), (25e6 / 384, 61.44e6), 4e6, 1 << 17),
    # LimeSuite queues 2^22 samples.
    "lime": Preset("a LimeSDR", "lime", (1e5, 3.8e9), (1e5, 61.44e6)),
    "rtlsdr": Preset("an RTL-SDR", "rtlsdr", (5e5, 2.2e9), (225001, 3.2e6), 2e6, 0),
    "soapy": Preset("this radio"),
}


@dataclass(frozen=True)
class Radio:
    """`frequency` is the signal's centre. Without a `gain` in dB, a low one is used."""

    kind: str
    transmit: bool
    frequency: float
    sample_rate: float
    sps: float
    gain: float | None = None
    args: str = ""
    antenna: str = ""
    offset: float | None = None
    """Where the signal lies among the samples, in symbol rates; None picks."""

    def __post_init__(self) -> None:
        preset, rate = PRESETS[self.kind], self.sample_rate
        if self.transmit and not self.preset.padding:
            raise ValueError(f"{self.preset.name} only receives")
        real(f"{preset.name}'s --frequency, in Hz,", self.frequency, *preset.frequencies)
        if self.kind == "hackrf" and rate % 1e6:
            raise ValueError("a HackRF's --sample-rate is whole MHz from 2 to 20, such as 8e6")
        if self.kind == "rtlsdr" and 300e3 < rate <= 900e3:
            raise ValueError("an RTL-SDR has no --sample-rate from 0.3 to 0.9 MHz; use 2e6")
        real(f"{preset.name}'s --sample-rate", rate, *preset.sample_rates)
        if self.kind == "soapy" and "driver=" not in self.args:
            raise ValueError("--radio soapy needs its driver's name, such as --args driver=bladerf")

    @property
    def preset(self) -> Preset:
        """Also for a known driver under --radio soapy, whose limits are left to the driver."""
        driver = self.arguments.get("driver") if self.kind == "soapy" else None
        known = (preset for preset in PRESETS.values() if driver and preset.driver == driver)
        return next(known, PRESETS[self.kind])

    @property
    def arguments(self) -> dict[str, str]:
        pairs = (word.partition("=") for word in self.args.split(","))
        return {key.strip(): value.strip() for key, _, value in pairs}

    @property
    def backlog(self) -> int:
        """How many received samples can wait in the driver without loss."""
        if self.preset.driver == "plutosdr":  # the kernel's 4 buffers, of 1/60 s or more each
            return 4 << math.ceil(math.log2(max(self.sample_rate / 60, 1)))
        # 15 buffers in SoapyHackRF and 4 in libhackrf. LimeSuite has the longest queue known.
        return 19 * HACKRF_BUFFER if self.preset.driver == "hackrf" else 1 << 22

    @property
    def symbol_rate(self) -> float:
        return self.sample_rate / self.sps

    def is_tuned(self, frequency: float) -> bool:
        return abs(frequency - self.frequency) <= 0.01 * self.symbol_rate

    def check(self, sample_rate: float, frequency: float) -> None:
        """Drivers take the nearest setting that they have, mostly without a word."""
        if abs(sample_rate / self.sample_rate - 1) > 1e-5:
            raise ValueError(
                f"the radio has no --sample-rate of {self.sample_rate:g}; its nearest is "
                f"{sample_rate:.9g}, and both ends need the same symbol rate"
            )
        if not self.is_tuned(frequency):
            raise ValueError(
                f"the radio cannot tune to {self.frequency:g} Hz; its nearest is {frequency:g}"
            )

    def gain_within(self, low: float, high: float) -> float:
        usual = low + (0 if self.transmit else 0.3) * (high - low)
        wanted = usual if self.gain is None else self.gain
        return real(f"{self.preset.name}'s --gain", wanted, low, high)
