# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that tx and rx share: where the samples go to or come from."""

import argparse
import math
import sys

from ..modem.modem import checked_sps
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
    add.add_argument("--radio", choices=devices.KINDS)
    option = parser.add_argument_group("signal").add_argument
    option("--sps", type=int, help="samples a symbol, 2 to 16; default: 2")
    option("--format", choices=recordings.FORMATS, help="of a recording whose name does not tell")
    option("--frequency", "--freq", "-f", type=hertz, help="in Hz; a radio needs it")
    option("--sample-rate", "--samp-rate", "--rate", type=hertz, default=10e6, help="default: 10e6")
    option("--gain", type=float, help=f"in dB; default: {'the lowest' if transmit else 'low'}")
    option("--args", default="", help="the device's, such as serial=... or driver=lime")
    option("--antenna", default="", help="such as TX/RX or RX2")


def sps_of(arguments: argparse.Namespace, recorded: int | None = None) -> int:
    return checked_sps(next(sps for sps in (arguments.sps, recorded, 2) if sps is not None))


def radio_of(arguments: argparse.Namespace) -> devices.Radio:
    if arguments.frequency is None:
        raise ValueError("--radio needs --frequency, in Hz; transmit only where you are allowed to")
    sps, rate = sps_of(arguments), arguments.sample_rate
    options = (arguments.gain, arguments.args, arguments.antenna)
    radio = devices.Radio(arguments.radio, arguments.frequency, rate, sps, *options)
    if radio.kind == "hackrf" and 40e-6 * radio.frequency > 0.1 * rate / sps:
        print(
            "warning: two HackRFs may be further apart in frequency than the receiver follows; "
            "raise --sample-rate or lower --sps",
            file=sys.stderr,
        )
    return radio
