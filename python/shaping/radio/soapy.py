# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio through gr-soapy, tuned away from its DC spike where there is room."""

import math
import sys
from typing import Any

from gnuradio import blocks, gr

from ..arguments import real
from .devices import HACKRF_BUFFER, Radio

# To receive and to send, each port with the frequency up to which it serves. LimeSuite has LNAL
# matched for 0.7 to 0.9 GHz, LNAW for 0.7 to 2.6, BAND1 up to 1.9, and the others for 2 to 2.6.
_LIME_PORTS = {
    False: (("LNAL", 1e9), ("LNAW", 2e9), ("LNAH", math.inf)),
    True: (("BAND1", 1.95e9), ("BAND2", math.inf)),
}


def signal_offset(radio: Radio) -> float:
    """How far above the oscillator the signal lies, in symbol rates.

    With fewer samples a symbol there is no room beside the spike; the receiver removes it.
    """
    if radio.offset is not None:
        return radio.offset
    return radio.sps / 4 if radio.sps >= 4 else 0


def open_soapy(radio: Radio) -> list[gr.basic_block]:
    """The radio's block, and then those between it and the modem."""
    from gnuradio import soapy

    driver = radio.preset.driver
    device = ",".join(filter(None, (driver and f"driver={driver}", radio.args)))
    in_bytes = driver == "hackrf"
    make = soapy.sink if radio.transmit else soapy.source
    block = make(device, "sc8" if in_bytes else "fc32", 1, "", "", [""], [""])
    _tune(block, radio)
    if not radio.transmit and block.has_gain_mode(0):
        block.set_gain_mode(0, False)
    if radio.kind == "hackrf":
        _set_hackrf_gain(block, radio)
    else:
        gains = block.get_gain_range(0)
        block.set_gain(0, radio.gain_within(gains.minimum(), gains.maximum()))
    if in_bytes and radio.transmit:
        # The driver's own conversion cuts towards zero, which harms weak, shaped signals.
        return [block, blocks.complex_to_interleaved_char(True, 127)]
    if in_bytes:
        # SoapyHackRF overwrites the wrong buffer if one is held while the next arrives. So each is
        # taken whole, and as it is, which takes microseconds.
        block.set_output_multiple(HACKRF_BUFFER)
        return [block, blocks.interleaved_char_to_complex(True, 127)]
    if radio.transmit and not driver:
        return [block, blocks.multiply_const_cc(2047 / 2048)]  # on a bladeRF, 1.0 wraps round
    return [block]


def _tune(block: Any, radio: Radio) -> None:
    rate, shift = radio.sample_rate, signal_offset(radio) * radio.symbol_rate
    rates = block.get_sample_rate_range(0)
    radio.check(_nearest(rate, rates), radio.frequency)
    block.set_sample_rate(0, rate)
    if radio.antenna:
        block.set_antenna(0, radio.antenna)
    elif radio.preset.driver == "lime":
        _pick_lime_port(block, radio)
    block.set_frequency(0, radio.frequency - shift)
    # A LimeSDR's narrowest filter for sending is 5 MHz. A HackRF's come in steps, and the next
    # narrower one could cut the signal.
    widths = block.get_bandwidth_range(0)
    block.set_bandwidth(
        0, _nearest(rate, [w for w in widths if w.maximum() >= 0.85 * rate] or widths)
    )
    radio.check(block.get_sample_rate(0), block.get_frequency(0) + shift)


def _pick_lime_port(block: Any, radio: Radio) -> None:
    """A LimeSDR-USB starts on its low-band ports. A Mini has "Auto", and switches by itself."""
    ports = block.list_antennas(0)
    port = next(port for port, top in _LIME_PORTS[radio.transmit] if radio.frequency < top)
    if port in ports and "Auto" not in ports:
        block.set_antenna(0, port)
        print(f"using the LimeSDR's port {port}; --antenna picks another", file=sys.stderr)


def _nearest(value: float, ranges: list[Any]) -> float:
    options = (min(max(value, span.minimum()), span.maximum()) for span in ranges)
    return min(options, key=lambda option: abs(option - value), default=value)


def _set_hackrf_gain(block: Any, radio: Radio) -> None:
    """The driver's own split would switch the RF amplifier on, which overload destroys."""
    wanted = (0 if radio.transmit else 32) if radio.gain is None else radio.gain
    gain = real("a HackRF's --gain", wanted, 0, 47 if radio.transmit else 102)
    block.set_gain(0, "AMP", 0)
    if not radio.transmit:
        lna = min(8 * math.ceil(gain / 16), 40, 8 * (gain // 8))
        block.set_gain(0, "LNA", lna)
        gain = (gain - lna) // 2 * 2
    block.set_gain(0, "VGA", gain)
