# SPDX-License-Identifier: GPL-3.0-or-later
"""send and receive a sweep on one full-duplex radio

Join its output to its input through 30 dB of attenuation or more, never with a bare cable. The exit
status is 1 if a gain is missing.

example:
  gr_shaping sweep loop --radio usrp --frequency 2.45e9 --tx-gain 10 --plot gain.pdf
"""

import argparse

from ...radio import devices, driver_log
from ...radio.devices import Radio
from ...radio.session import Input, Output
from .. import output
from ..air import options
from . import receive, send

_LINGER_SECONDS = 1  # of samples that the receiver still takes after the transmitter has ended


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--radio", choices=devices.PRESETS, required=True)
    send.add_plan(parser)
    option = options.add_signal(parser, transmit=True)
    option("--tx-gain", type=float, metavar="DB", help="default: --gain, or the lowest")
    option("--rx-gain", type=float, metavar="DB", help="default: --gain, or low")
    option("--gain", type=float, metavar="DB", help="of both ways")
    option("--tx-antenna", default="", metavar="NAME", help="such as TX/RX")
    option("--rx-antenna", default="", metavar="NAME", help="such as RX2")
    receive.add_results(parser)


def _radio(arguments: argparse.Namespace, way: str) -> Radio:
    gain = getattr(arguments, f"{way}_gain")
    own = {
        "gain": arguments.gain if gain is None else gain,
        "antenna": getattr(arguments, f"{way}_antenna"),
    }
    return options.radio_of(argparse.Namespace(**vars(arguments) | own), transmit=way == "tx")


def run(arguments: argparse.Namespace) -> int:
    output.check_paths(plot=arguments.plot)
    sender = send.checked_sender(arguments)
    sending, hearing = _radio(arguments, "tx"), _radio(arguments, "rx")
    if sending.preset.driver == "hackrf":
        raise ValueError(
            "a HackRF cannot send and receive at once; use 'sweep send' and 'sweep receive' on two"
        )
    interrupted = False
    with driver_log.capturing() as log:
        inlet, outlet = Input(hearing, log), Output(sending, log)
        sink = receive.connect_sink(inlet, hearing)
        source = send.connect_source(outlet, sending, arguments)
        try:
            with inlet.running() as receiving:
                with send.progress(sender, sending.sps) as show, outlet.running() as transmitting:
                    while transmitting():
                        show(source.nitems_written(0))
                        receiving()
                # The sink's count is behind by what waits in its buffer.
                end = inlet.samples + _LINGER_SECONDS * hearing.sample_rate
                while receiving() and not sink.is_over and sink.nitems_read(0) < end:
                    pass
        except KeyboardInterrupt:
            interrupted = True
    breaks = {"overflows": inlet.overflows, "underflows": outlet.underflows}
    status = receive.report(receive.result_of(sink), arguments, **breaks)
    return 130 if interrupted else status
