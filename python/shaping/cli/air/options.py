# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that tx, rx and sweep share: where the samples go to or come from."""

import argparse
import math
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arguments import Samples, real
from ...modem.modem import HALF_WIDTH, MAX_SPS, MIN_SPS, checked_sps
from ...modem.modes import Mode
from ...radio import devices
from ...recordings import samples as recordings
from ...recordings.layout import Description, Layout

_PREFIXES = {"k": 1e3, "m": 1e6, "g": 1e9}
_REAL_RATE, _REAL_SPS = 48000, 4
_REAL_OFFSET = 0.9  # symbol rates, which keeps the signal clear of 0 Hz


def signed_hertz(text: str) -> float:
    """Such as 915e6, -600k or 2.4 GHz."""
    number = text.strip().lower().removesuffix("hz").removesuffix("s/s").rstrip()
    factor = _PREFIXES.get(number[-1:])
    try:
        value = round(float(number[:-1]) * factor, 3) if factor else float(number)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of Hz, such as 915e6 or 915M")
    return value


def hertz(text: str) -> float:
    if (value := signed_hertz(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of Hz above 0, such as 915M")
    return value


def add_arguments(parser: argparse.ArgumentParser, transmit: bool) -> None:
    add = parser.add_argument_group("samples, one of").add_mutually_exclusive_group(required=True)
    add.add_argument(
        "--iq",
        metavar="OUT" if transmit else "IN",
        help="a recording: .cf32, .cs16, .cs8, .cu8, .wav, .sigmf, .sigmf-meta, or - with --format",
    )
    add.add_argument("--radio", choices=devices.PRESETS)
    option = add_signal(parser, transmit)
    option("--format", choices=recordings.FORMATS, help="of a recording whose name does not tell")
    option("--gain", type=float, help=f"in dB; default: {'the lowest' if transmit else 'low'}")
    option("--antenna", default="", help="such as TX/RX or RX2")


def add_real(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--real",
        action="store_true",
        help=f"--iq is a real signal, as of a sound card; defaults: {_REAL_RATE} S/s, --sps "
        f"{_REAL_SPS}, and an --offset of {_REAL_OFFSET} symbol rates",
    )


def add_signal(parser: argparse.ArgumentParser, transmit: bool) -> Callable[..., object]:
    """The flags that both ways of one radio share. Returns what adds more to their group."""
    parser.set_defaults(transmit=transmit)
    signal = parser.add_argument_group("signal")
    option, either = signal.add_argument, signal.add_mutually_exclusive_group().add_argument
    either("--sps", type=float, help="samples a symbol, any number from 1.5 to 1024; default: 2")
    either("--symbol-rate", type=hertz, metavar="HZ", help="in place of --sps")
    option(
        "--offset", type=signed_hertz, metavar="HZ", help="the signal's centre within the samples"
    )
    option("--frequency", "--freq", "-f", type=hertz, help="in Hz; a radio needs it")
    option(
        "--sample-rate",
        "--samp-rate",
        "--rate",
        type=hertz,
        help="default: the recording's, or 10e6; 4e6 on a Pluto, 2e6 on an RTL-SDR",
    )
    option("--args", default="", help="the device's, such as serial=... or driver=bladerf")
    return option


@dataclass(frozen=True)
class Signal:
    sample_rate: float
    sps: float
    offset: float | None
    """In symbol rates."""


def signal_of(arguments: argparse.Namespace, recorded: Layout | None = None) -> Signal:
    """From the flags, and else from a recording."""
    is_real = getattr(arguments, "real", False) or (recorded and recorded.channels == 1)
    if is_real and arguments.radio:
        raise ValueError("--real is for --iq; a radio takes I and Q")
    usual = _REAL_RATE if is_real else devices.PRESETS[arguments.radio or "soapy"].sample_rate
    rate = arguments.sample_rate or (recorded and recorded.sample_rate) or usual
    if arguments.symbol_rate:
        name = f"a sample rate of {rate:g} over --symbol-rate"
        sps = checked_sps(real(name, rate / arguments.symbol_rate, MIN_SPS, MAX_SPS))
    else:
        given = (arguments.sps, recorded.sps if recorded else None, _REAL_SPS if is_real else 2)
        sps = checked_sps(next(value for value in given if value is not None))
    if arguments.offset is None:
        offset = recorded.offset if recorded else None
        return Signal(
            rate, sps, min(_REAL_OFFSET, sps / 4) if is_real and offset is None else offset
        )
    room = rate / 2 - (HALF_WIDTH * rate / sps if arguments.transmit else 0)
    return Signal(rate, sps, real("--offset, in Hz,", arguments.offset, -room, room) * sps / rate)


def silence(arguments: argparse.Namespace, signal: Signal) -> tuple[int, int]:
    """The zeros before and after a recording's signal, for what plays it."""
    if arguments.real:  # a sound card takes a moment to wake, and plays only whole buffers
        samples = min(round(signal.sample_rate / 4), 1 << 16)
        return samples, samples
    is_for_hackrf_transfer = recordings.format_of(arguments.iq, arguments.format) == "cs8"
    return 0, devices.HACKRF_BUFFER if is_for_hackrf_transfer else 0


@contextmanager
def recording(
    arguments: argparse.Namespace, mode: Mode, signal: Signal
) -> Iterator[Callable[[Samples], None]]:
    """Yields what appends to tx's recording, which begins and ends with its silence()."""
    tuning = (signal.sps, signal.offset or 0, signal.sample_rate, arguments.frequency)
    about = Description(mode.name, *tuning, arguments.real)
    before, after = silence(arguments, signal)
    with recordings.writing(arguments.iq, arguments.format, about) as write:
        write(np.zeros(before, np.complex64))
        yield write
        write(np.zeros(after, np.complex64))


def is_recording(arguments: argparse.Namespace) -> bool:
    """Whether FILE is one of the recording's files, also by way of a redirected "-"."""

    def identity(path: str, is_read: bool) -> tuple[int, int] | None:
        with suppress(OSError):
            stream = sys.stdin if is_read else sys.stdout
            status = os.fstat(stream.fileno()) if path == "-" else Path(path).stat()
            if stat.S_ISREG(status.st_mode):
                return status.st_dev, status.st_ino
        return None

    file = identity(arguments.file, arguments.transmit)
    return file is not None and any(
        identity(str(path), not arguments.transmit) == file
        for path in recordings.files_of(arguments.iq)
    )


def warn_of_unused(arguments: argparse.Namespace) -> None:
    flags = ("format",) if arguments.radio else ("gain", "args", "antenna", "timeout")
    for flag in flags:
        if getattr(arguments, flag, None) not in (None, ""):
            where = "--radio" if arguments.radio else "--iq"
            print(f"warning: --{flag} does nothing with {where}", file=sys.stderr)


def radio_of(arguments: argparse.Namespace, transmit: bool) -> devices.Radio:
    if arguments.frequency is None:
        raise ValueError("--radio needs --frequency, in Hz; transmit only where you are allowed to")
    signal = signal_of(arguments)
    tuning = (arguments.frequency, signal.sample_rate, signal.sps)
    options = (arguments.gain, arguments.args, arguments.antenna, signal.offset)
    radio = devices.Radio(arguments.radio, transmit, *tuning, *options)
    if radio.kind == "hackrf" and 40e-6 * radio.frequency > 0.1 * radio.symbol_rate:
        print(
            "warning: two HackRFs may be further apart in frequency than the receiver follows; "
            "raise --sample-rate or lower --sps",
            file=sys.stderr,
        )
    return radio


def warn_of_breaks(count: int, kind: str, parity: bool = True) -> None:
    """Of overflows or underflows."""
    if count:
        more = (
            ", close other programs, or send with --parity"
            if parity
            else " or close other programs"
        )
        print(
            f"warning: {count} {kind}{'s' * (count > 1)}: the computer did not keep up with the "
            f"radio, and frames were lost; lower --sample-rate at both ends{more}",
            file=sys.stderr,
        )
