# SPDX-License-Identifier: GPL-3.0-or-later
"""send a file through a radio, or into a recording

Transmitting needs a licence or a band that allows it; a cable needs an attenuator.

examples:
  gr_shaping tx photo.jpg --mode qam64-4.0 --iq photo.cs8
  gr_shaping tx photo.jpg --radio hackrf --frequency 2.45e9 --repeat
"""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from ..arguments import integer
from ..modem.modem import AMPLITUDE, HACKRF_PADDING, ModemTx, transmitter
from ..modem.modes import DEFAULT_MODE, Mode, mode_named
from ..radio import devices, streaming
from ..recordings import samples as recordings
from ..recordings.sigmf_files import Description
from ..transfer import files as transfer
from . import air, output

_ENDLESS = 0
_SETTLING_SECONDS = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="what to send; - for standard input")
    add("--mode", default=DEFAULT_MODE, help=f"see 'gr_shaping modes'; default: {DEFAULT_MODE}")
    add(
        "--repeat",
        type=int,
        nargs="?",
        default=1,
        const=_ENDLESS,
        metavar="N",
        help="send the file N times, or until Ctrl-C, so that the receiver can fill its gaps",
    )
    add("--amplitude", type=float, default=AMPLITUDE, help=f"RMS; default: {AMPLITUDE}")
    air.add_arguments(parser, transmit=True)
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    mode, sps = mode_named(arguments.mode), air.sps_of(arguments)
    repeat = integer("--repeat", arguments.repeat, _ENDLESS, 10**9)
    radio = air.radio_of(arguments) if arguments.radio else None
    if not radio:
        _check_recording(arguments)
    passes = 0

    def packets(file: transfer.Outgoing) -> Iterator[bytes]:
        nonlocal passes
        step = file.size / file.count(mode.packet_bytes)
        with output.byte_bar(file.size * repeat or None) as bar:
            while repeat == _ENDLESS or passes < repeat:
                for packet in file.packets(mode.packet_bytes):
                    yield packet
                    bar.update(math.floor(step))
                passes += 1

    with transfer.opened(arguments.file) as source:
        file = transfer.Outgoing(source, arguments.file)
        try:
            if radio:
                _transmit(packets(file), mode, radio, arguments.amplitude)
            else:
                _record(packets(file), mode, sps, arguments)
        except KeyboardInterrupt:
            if repeat != _ENDLESS:
                raise
    frames = file.count(mode.packet_bytes)
    sent = {"mode": mode.name, "bytes": file.size, "frames": frames, "passes": passes, "sps": sps}
    _report(sent, mode, arguments)
    return 0


def _check_recording(arguments: argparse.Namespace) -> None:
    recordings.format_of(arguments.iq, arguments.format)
    paths = recordings.files_of(arguments.iq)
    if any(
        path.is_file() and Path(arguments.file).is_file() and path.samefile(arguments.file)
        for path in paths
    ):
        raise ValueError(f"--iq {arguments.iq} would overwrite the file to send")
    is_stream = arguments.iq == "-" or (paths[0].exists() and not paths[0].is_file())
    if arguments.repeat == _ENDLESS and not is_stream:
        raise ValueError("a recording must end; give --repeat a number, such as --repeat 2")


def _record(packets: Iterator[bytes], mode: Mode, sps: int, arguments: argparse.Namespace) -> None:
    modem = ModemTx(mode.name, sps, arguments.amplitude)
    about = Description(mode.name, sps, arguments.sample_rate, arguments.frequency)
    with recordings.writing(arguments.iq, arguments.format, about) as write:
        for packet in packets:
            write(modem.send(packet))
        write(modem.flush())
        if recordings.format_of(arguments.iq, arguments.format) == "cs8":
            write(np.zeros(HACKRF_PADDING, np.complex64))  # hackrf_transfer plays such files


def _transmit(packets: Iterator[bytes], mode: Mode, radio: devices.Radio, amplitude: float) -> None:
    sender = transmitter(mode.name, radio.sps, amplitude, True, devices.PADDING)
    flowgraph = gr.top_block()
    with output.quiet_gnuradio():
        flowgraph.connect(sender, *radio.blocks(transmit=True))
        with streaming.running(flowgraph, lambda: sender.nitems_written(0)) as pause:
            # Idle frames come first, while the radio's oscillator and amplifiers settle.
            while sender.nitems_written(0) < _SETTLING_SECONDS * radio.sample_rate and pause():
                pass
            streaming.send_all(sender, packets, pause)


def _report(sent: dict[str, Any], mode: Mode, arguments: argparse.Namespace) -> None:
    sent["sample_rate"] = arguments.sample_rate
    sent["seconds"] = sent["frames"] * mode.frame_symbols * sent["sps"] / arguments.sample_rate
    with output.results(on_stderr=arguments.iq in ("-", "/dev/stdout")):
        if arguments.json:
            output.print_json(sent)
        else:
            times = "" if sent["passes"] == 1 else ", {passes} times"
            line = "sent {bytes:,} bytes in {frames:,} frames of {mode}" + times
            print(f"{line}; a pass takes {{seconds:.3g}} s at {{sample_rate:g}} S/s".format(**sent))
