# SPDX-License-Identifier: GPL-3.0-or-later
"""send a file through a radio, or into a recording

Transmitting needs a licence or a band that allows it; a cable needs an attenuator.

examples:
  gr_shaping tx photo.jpg --mode qam64-4.0 --iq photo.cs8
  gr_shaping tx photo.jpg --radio hackrf --frequency 2.45e9 --parity 10
  gr_shaping tx photo.jpg --radio usrp --frequency 2.45e9 --mode qam64-4.0-peak --peak 0.9
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...arguments import integer, real
from ...modem.modem import AMPLITUDE, ModemTx
from ...modem.modes import DEFAULT_MODE, Mode, mode_named
from ...radio import driver_log
from ...radio.devices import HACKRF_BUFFER
from ...radio.session import Sending
from ...recordings import samples as recordings
from ...recordings.layout import Description
from ...transfer import galois
from ...transfer.outgoing import Outgoing, opened
from .. import output
from . import options

_ENDLESS = 0


def _percent(text: str) -> float:
    return float(text.removesuffix("%"))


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
    add(
        "--parity",
        type=_percent,
        default=0,
        metavar="PERCENT",
        help="add this share of repair packets, each of which stands in for any lost one",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--amplitude", type=float, default=AMPLITUDE, help=f"RMS; default: {AMPLITUDE}")
    add("--peak", type=float, metavar="LEVEL", help="sets the level by the peaks, up to 1")
    options.add_arguments(parser, transmit=True)
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    mode, signal = mode_named(arguments.mode), options.signal_of(arguments)
    repeat = integer("--repeat", arguments.repeat, _ENDLESS, 10**9)
    real("--amplitude", arguments.amplitude, 1e-6, 1)
    if arguments.peak is not None:
        real("--peak", arguments.peak, 1e-6, 1)
    if parity := real("--parity", arguments.parity, 0, 100):
        galois.library()
    radio = options.radio_of(arguments, transmit=True) if arguments.radio else None
    if not radio:
        _check_recording(arguments)
    options.warn_of_unused(arguments)
    passes, session = 0, None

    def packets(file: Outgoing) -> Iterator[bytes]:
        nonlocal passes
        with output.byte_bar(file.size * repeat or None) as bar:
            while repeat == _ENDLESS or passes < repeat:
                for packet in file.packets(passes):
                    yield packet
                    bar.update(file.size // file.count)
                    if session and session.underflows:
                        bar.set_postfix_str(f"{session.underflows} underflows", refresh=False)
                passes += 1

    with opened(arguments.file) as source:
        file = Outgoing(source, arguments.file, mode.packet_bytes, parity)
        try:
            if radio:
                with driver_log.capturing() as log:
                    session = Sending(radio, log, mode.name, arguments.amplitude, arguments.peak)
                    session.send(packets(file))
            else:
                _record(packets(file), mode, signal, arguments)
        except KeyboardInterrupt:
            if repeat != _ENDLESS:
                raise
        finally:
            options.warn_of_breaks(underflows := session.underflows if session else 0, "underflow")
    if session:  # a pass counts once it has left the driver, not when it is queued
        passes = min(passes, session.packets_gone // file.count)
        if not passes:
            raise KeyboardInterrupt
    sent = {"mode": mode.name, "bytes": file.size, "frames": file.count, "passes": passes}
    _report(
        sent
        | {
            "sps": signal.sps,
            "sample_rate": signal.sample_rate,
            "repair_frames": file.repairs,
            "underflows": underflows,
        },
        mode,
        arguments,
    )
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


def _record(
    packets: Iterator[bytes], mode: Mode, signal: options.Signal, arguments: argparse.Namespace
) -> None:
    offset = signal.offset or 0
    modem = ModemTx(mode.name, signal.sps, arguments.amplitude, offset, arguments.peak)
    about = Description(mode.name, signal.sps, offset, signal.sample_rate, arguments.frequency)
    with recordings.writing(arguments.iq, arguments.format, about) as write:
        for packet in packets:
            write(modem.send(packet))
        write(modem.flush())
        if recordings.format_of(arguments.iq, arguments.format) == "cs8":
            write(np.zeros(HACKRF_BUFFER, np.complex64))  # hackrf_transfer plays such files


def _report(sent: dict[str, Any], mode: Mode, arguments: argparse.Namespace) -> None:
    sent["seconds"] = sent["frames"] * mode.frame_symbols * sent["sps"] / sent["sample_rate"]
    with output.results(on_stderr=arguments.iq in ("-", "/dev/stdout")):
        if arguments.json:
            output.print_json(sent)
        else:
            repairs = ", {repair_frames:,} of them for repair" if sent["repair_frames"] else ""
            times = "" if sent["passes"] == 1 else ", {passes} times"
            line = "sent {bytes:,} bytes in {frames:,} frames of {mode}" + repairs + times
            print(f"{line}; a pass takes {{seconds:.3g}} s at {{sample_rate:g}} S/s".format(**sent))
