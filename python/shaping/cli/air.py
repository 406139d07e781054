# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that tx and rx share: where the samples go to or come from."""

import argparse
import math
import sys

from ..arguments import integer
from ..radio import devices
from ..recordings import samples as recordings

_PREFIXES = {"k": 1e3, "m": 1e6, "g": 1e9}


def hertz(text: str) -> float:
    """Such as 915e6, 915M or 2.4 GHz."""
    number = text.strip().lower().removesuffix("hz").removesuffix("s/s").rstrip()
    factor = _PREFIXES.get(number[-1:])
    try:
        value = round(float(number[:-1]) * factor, 3) if factor else float(number)
    except ValueError:
        value = 0
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of Hz, such as 915e6 or 915M")
    return value


def add_arguments(parser: argparse.ArgumentParser, transmit: bool) -> None:
    add = parser.add_argument_group("samples, one of").add_mutually_exclusive_group(required=True)
    add.add_argument(
        "--iq",
        metavar="OUT" if transmit else "IN",
        help="a recording: .cf32, .cs16, .cs8, .cu8, .sigmf, .sigmf-meta, or - with --format",
    )
    add.add_argument("--radio", choices=devices.PRESETS)
    option = parser.add_argument_group("signal").add_argument
    option("--sps", type=int, help="samples a symbol, 2 to 16; default: 2")
    option("--format", choices=recordings.FORMATS, help="of a recording whose name does not tell")
    option("--frequency", "--freq", "-f", type=hertz, help="in Hz; a radio needs it")
    option(
        "--sample-rate",
        "--samp-rate",
        "--rate",
        type=hertz,
        help="default: 10e6; 4e6 on a Pluto, 2e6 on an RTL-SDR",
    )
    option("--gain", type=float, help=f"in dB; default: {'the lowest' if transmit else 'low'}")
    option("--args", default="", help="the device's, such as serial=... or driver=bladerf")
    option("--antenna", default="", help="such as TX/RX or RX2")


def sps_of(arguments: argparse.Namespace, recorded: int | None = None) -> int:
    return integer(
        "sps", next(sps for sps in (arguments.sps, recorded, 2) if sps is not None), 2, 16
    )


def sample_rate_of(arguments: argparse.Namespace) -> float:
    return arguments.sample_rate or devices.PRESETS[arguments.radio or "soapy"].sample_rate


def warn_of_unused(arguments: argparse.Namespace) -> None:
    flags = ("format",) if arguments.radio else ("gain", "args", "antenna", "timeout")
    for flag in flags:
        if getattr(arguments, flag, None) not in (None, ""):
            where = "--radio" if arguments.radio else "--iq"
            print(f"warning: --{flag} does nothing with {where}", file=sys.stderr)


def radio_of(arguments: argparse.Namespace, transmit: bool) -> devices.Radio:
    if arguments.frequency is None:
        raise ValueError("--radio needs --frequency, in Hz; transmit only where you are allowed to")
    signal = (arguments.frequency, sample_rate_of(arguments), sps_of(arguments))
    options = (arguments.gain, arguments.args, arguments.antenna)
    radio = devices.Radio(arguments.radio, transmit, *signal, *options)
    if radio.kind == "hackrf" and 40e-6 * radio.frequency > 0.1 * radio.symbol_rate:
        print(
            "warning: two HackRFs may be further apart in frequency than the receiver follows; "
            "raise --sample-rate or lower --sps",
            file=sys.stderr,
        )
    return radio


def warn_of_breaks(count: int, kind: str) -> None:
    """Of overflows or underflows."""
    if count:
        print(
            f"warning: {count} {kind}{'s' * (count > 1)}: the computer did not keep up with the "
            "radio, and frames were lost; lower --sample-rate at both ends, close other programs, "
            "or send with --parity",
            file=sys.stderr,
        )
