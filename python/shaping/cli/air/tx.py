# SPDX-License-Identifier: GPL-3.0-or-later
"""send a file through a radio, or into a recording

Transmitting needs a licence or a band that allows it; a cable needs an attenuator.

examples:
  gr_shaping tx photo.jpg --mode qam64-4.0 --iq photo.cs8
  gr_shaping tx photo.jpg --radio hackrf --frequency 2.45e9 --parity 10
  gr_shaping tx photo.jpg --radio usrp --frequency 2.45e9 --mode qam64-4.0-peak --peak 0.9
  gr_shaping tx note.txt --real --symbol-rate 2000 --iq - --format wav | aplay
  gr_shaping tx - --live --radio hackrf --frequency 2.45e9 < video.pipe
"""

import argparse
from collections.abc import Iterator
from typing import Any

from ...arguments import integer, real
from ...modem.modem import AMPLITUDE, ModemTx
from ...modem.modes import DEFAULT_MODE, Mode, mode_named
from ...radio import driver_log
from ...radio.session import Sending
from ...recordings import samples as recordings
from ...transfer import galois
from ...transfer.outgoing import Outgoing, opened
from .. import output
from . import live, options

_ENDLESS = 0
# In symbol rates, from a real signal's centre to 0 Hz and to half the sample rate. Any nearer, and
# the receiver's filter lets its mirror image through.
_REAL_ROOM = 0.75


def _percent(text: str) -> float:
    return float(text.removesuffix("%"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="what to send; - for standard input")
    add("--mode", default=DEFAULT_MODE, help=f"see 'gr_shaping modes'; default: {DEFAULT_MODE}")
    add("--live", action="store_true", help="send the bytes as they come, for 'rx -' to play")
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
    options.add_real(parser)
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    mode, signal = mode_named(arguments.mode), options.signal_of(arguments)
    repeat = integer("--repeat", arguments.repeat, _ENDLESS, 10**9)
    real("--amplitude", arguments.amplitude, 1e-6, 1)
    if arguments.peak is not None:
        real("--peak", arguments.peak, 1e-6, 1)
    if arguments.live and (repeat != 1 or arguments.parity):
        raise ValueError("--live sends each byte once; leave out --repeat and --parity")
    if arguments.real:
        _check_real(signal)
    if parity := real("--parity", arguments.parity, 0, 100):
        galois.library()
    radio = options.radio_of(arguments, transmit=True) if arguments.radio else None
    if not radio:
        _check_recording(arguments)
    options.warn_of_unused(arguments)
    if arguments.live:
        live.send(mode, signal, radio, arguments)
        return 0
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


def _check_real(signal: options.Signal) -> None:
    if signal.sps < 4 * _REAL_ROOM:
        raise ValueError(f"--real needs --sps {4 * _REAL_ROOM:g} or more, such as 4")
    symbol_rate = signal.sample_rate / signal.sps
    centre, room = (round(each * symbol_rate, 6) for each in (signal.offset or 0, _REAL_ROOM))
    real("with --real, --offset, in Hz,", centre, room, round(signal.sample_rate / 2 - room, 6))


def _check_recording(arguments: argparse.Namespace) -> None:
    recordings.format_of(arguments.iq, arguments.format)
    paths = recordings.files_of(arguments.iq)
    if options.is_recording(arguments):
        raise ValueError(f"--iq {arguments.iq} would overwrite the file to send")
    is_stream = arguments.iq == "-" or (paths[0].exists() and not paths[0].is_file())
    if arguments.repeat == _ENDLESS and not is_stream:
        raise ValueError("a recording must end; give --repeat a number, such as --repeat 2")


def _record(
    packets: Iterator[bytes], mode: Mode, signal: options.Signal, arguments: argparse.Namespace
) -> None:
    offset = signal.offset or 0
    modem = ModemTx(mode.name, signal.sps, arguments.amplitude, offset, arguments.peak)
    with options.recording(arguments, mode, signal) as write:
        for packet in packets:
            write(modem.send(packet))
        write(modem.flush())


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
