# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening a USRP, a HackRF or another SoapySDR radio, tuned away from its DC spike."""

import math
import os
from dataclasses import dataclass
from typing import Any

from gnuradio import blocks, gr

from ..arguments import real
from ..modem.modem import HACKRF_PADDING

KINDS = ("usrp", "hackrf", "soapy")

PADDING = 16 * HACKRF_PADDING
"""Zeros after a transmission. The HackRF's driver drops the 15 buffers it holds when it stops."""


@dataclass(frozen=True)
class Radio:
    """`frequency` is the signal's centre. Without a `gain` in dB, a low one is used."""

    kind: str
    frequency: float
    sample_rate: float
    sps: int
    gain: float | None = None
    args: str = ""
    antenna: str = ""

    def __post_init__(self) -> None:
        real("--frequency, in Hz,", self.frequency, 1e4, 1e11)
        if self.kind == "hackrf":
            real("a HackRF's --frequency, in Hz,", self.frequency, 1e6, 6e9)
            if self.sample_rate % 1e6 or not 2e6 <= self.sample_rate <= 20e6:
                raise ValueError("a HackRF's --sample-rate is whole MHz from 2 to 20, such as 8e6")
        if self.kind == "soapy" and "driver=" not in self.args:
            raise ValueError("--radio soapy needs its driver's name, such as --args driver=lime")

    def blocks(self, transmit: bool) -> list[gr.basic_block]:
        """Those to connect after a transmitter, or before a receiver."""
        try:
            chain = self._usrp(transmit) if self.kind == "usrp" else self._soapy(transmit)
        except ImportError as error:
            raise ValueError(f"this GNU Radio cannot drive a {self.kind} radio: {error}") from None
        except (RuntimeError, LookupError) as error:
            cause = " ".join(str(error).split())[:160]
            raise ValueError(
                f"cannot open the {self.kind} radio ({cause}); check that it is plugged in, and "
                "that 'gr_shaping doctor' finds its driver"
            ) from None
        return chain[::-1] if transmit else chain

    def _usrp(self, transmit: bool) -> list[gr.basic_block]:
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        usrp = (
            uhd.usrp_sink(self.args, stream, "") if transmit else uhd.usrp_source(self.args, stream)
        )
        usrp.set_samp_rate(self.sample_rate)
        # The USRP shifts the signal back by the oscillator's offset.
        usrp.set_center_freq(uhd.tune_request(self.frequency, self.sample_rate / 2), 0)
        self._check(usrp.get_samp_rate(), usrp.get_center_freq(0))
        if self.gain is None:
            usrp.set_normalized_gain(0.0 if transmit else 0.3, 0)
        else:
            gains = usrp.get_gain_range(0)
            usrp.set_gain(real("this radio's --gain", self.gain, gains.start(), gains.stop()), 0)
        if self.antenna:
            usrp.set_antenna(self.antenna, 0)
        return [usrp]

    def _soapy(self, transmit: bool) -> list[gr.basic_block]:
        from gnuradio import soapy

        driver = "driver=hackrf" if self.kind == "hackrf" else ""
        device = ",".join(filter(None, (driver, self.args)))
        radio = (soapy.sink if transmit else soapy.source)(device, "fc32", 1, "", "", [""], [""])
        # With fewer samples a symbol there is no room beside the spike; the receiver removes it.
        shift = self.sample_rate / 4 if self.sps >= 4 else 0
        radio.set_sample_rate(0, self.sample_rate)
        radio.set_bandwidth(0, self.sample_rate)
        radio.set_frequency(0, self.frequency - shift)
        self._check(radio.get_sample_rate(0), radio.get_frequency(0) + shift)
        self._set_gain(radio, transmit)
        if self.antenna:
            radio.set_antenna(0, self.antenna)
        turn = math.pi / 2 if transmit else -math.pi / 2
        return [radio, blocks.rotator_cc(turn)] if shift else [radio]

    def _set_gain(self, radio: Any, transmit: bool) -> None:
        if self.kind == "hackrf":
            wanted = (0 if transmit else 32) if self.gain is None else self.gain
            gain = real("a HackRF's --gain", wanted, 0, 47 if transmit else 102)
            radio.set_gain(0, "AMP", 0)
            if not transmit:
                lna = min(8 * math.ceil(gain / 16), 40, 8 * (gain // 8))
                radio.set_gain(0, "LNA", lna)
                gain = (gain - lna) // 2 * 2
            radio.set_gain(0, "VGA", gain)
            return
        gains = radio.get_gain_range(0)
        low, high = gains.minimum(), gains.maximum()
        wanted = low + (0 if transmit else 0.3) * (high - low) if self.gain is None else self.gain
        radio.set_gain(0, real("this radio's --gain", wanted, low, high))

    def _check(self, sample_rate: float, frequency: float) -> None:
        if abs(sample_rate / self.sample_rate - 1) > 1e-5:
            raise ValueError(
                f"the radio has no --sample-rate of {self.sample_rate:g}; its nearest is "
                f"{sample_rate:.9g}, and both ends need the same symbol rate"
            )
        if abs(frequency - self.frequency) > 0.01 * self.sample_rate / self.sps:
            raise ValueError(
                f"the radio cannot tune to {self.frequency:g} Hz; its nearest is {frequency:g}"
            )
