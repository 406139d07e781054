# SPDX-License-Identifier: GPL-3.0-or-later
"""send a sweep through a radio, or into a recording

Start the receiver first. Transmitting needs a licence or a band that allows it; a cable needs an
attenuator.

examples:
  gr_shaping sweep send --mode qam64-4.0 --span 8 --radio hackrf --frequency 2.45e9
  gr_shaping sweep send --mode qam64-4.0-peak --iq sweep.cs16
"""

import argparse
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...blocks.sweep import sweep_source
from ...modem.modem import AMPLITUDE
from ...modem.modes import DEFAULT_MODE
from ...modem.sweep.plan import SPAN_DB, STEP_DB
from ...modem.sweep.sender import PEAK, Sender, sender_of
from ...radio import driver_log
from ...radio.devices import HACKRF_BUFFER, Radio
from ...radio.session import Output
from ...recordings import samples as recordings
from ...recordings.layout import Description
from .. import output
from ..air import options

_ROUNDING_8_BITS = 1 / 6 / 127**2  # the power of the error, where full scale is 1
_HARMLESS_DB = 10  # by which that error must lie below the noise at the threshold


def add_plan(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("sweep")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--mode", default=DEFAULT_MODE, help=f"one with a -uniform twin; default: {DEFAULT_MODE}")
    add(
        "--span",
        type=float,
        default=SPAN_DB,
        metavar="DB",
        help=f"by how much the level falls; default: {SPAN_DB:g}",
    )
    add("--step", type=float, default=STEP_DB, metavar="DB", help=f"default: {STEP_DB:g}")
    add("--frames", type=int, help="of each mode at each level; default: about 40")
    either("--amplitude", type=float, help=f"the RMS at the top; default: {AMPLITUDE}")
    either(
        "--peak",
        type=float,
        metavar="LEVEL",
        help=f"gives all modes this peak at the top; default for a -peak mode: {PEAK}",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)
    options.add_arguments(parser, transmit=True)
    output.add_json_flag(parser)


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    names = ("mode", "span", "step", "frames", "amplitude", "peak")
    return {name: getattr(arguments, name) for name in names}


def checked_sender(arguments: argparse.Namespace) -> Sender:
    signal = options.signal_of(arguments)
    return sender_of(**_settings(arguments), sps=signal.sps, offset=signal.offset or 0)


def connect_source(session: Output, radio: Radio, arguments: argparse.Namespace) -> sweep_source:
    source = sweep_source(
        **_settings(arguments), sps=radio.sps, offset=session.offset, padding=session.padding
    )
    session.connect(source)
    return source


@contextmanager
def progress(sender: Sender, sps: float) -> Iterator[Any]:
    """A bar that counts samples."""
    total = round(sender.plan.symbols() * sps)
    with output.progress_bar(
        total=total, bar_format="{percentage:3.0f}%|{bar}| {remaining}"
    ) as bar:
        yield lambda samples: bar.update(min(samples, total) - bar.n)


def run(arguments: argparse.Namespace) -> int:
    sender, signal = checked_sender(arguments), options.signal_of(arguments)
    options.warn_of_unused(arguments)
    underflows = 0
    if arguments.radio:
        underflows = _transmit(sender, options.radio_of(arguments, transmit=True), arguments)
    else:
        _record(sender, signal, arguments)
    plan = sender.plan
    sent = {
        "modes": [mode.name for mode in plan.modes],
        "span_db": plan.span_db,
        "step_db": plan.step_db,
        "steps": plan.steps,
        "frames": plan.frames,
        "peak" if plan.by_peak else "amplitude": sender.level,
        "seconds": plan.symbols() * signal.sps / signal.sample_rate,
        "sps": signal.sps,
        "sample_rate": signal.sample_rate,
        "underflows": underflows,
    }
    with output.results(on_stderr=arguments.iq in ("-", "/dev/stdout")):
        if arguments.json:
            output.print_json(sent)
        else:
            print(
                f"sent {plan.frames} frames each of {', '.join(map(str, plan.modes))} at "
                f"{plan.steps} levels over {plan.span_db:g} dB; that takes {sent['seconds']:.3g} s "
                f"at {signal.sample_rate:g} S/s"
            )
    return 0


def _transmit(sender: Sender, radio: Radio, arguments: argparse.Namespace) -> int:
    """Returns the number of underflows."""
    if radio.preset.driver == "hackrf":
        _warn_of_rounding(sender, radio.sps)
    with driver_log.capturing() as log:
        session = Output(radio, log)
        source = connect_source(session, radio, arguments)
        with progress(sender, radio.sps) as show, session.running() as pause:
            while pause():
                show(source.nitems_written(0))
    options.warn_of_breaks(session.underflows, "underflow", parity=False)
    return session.underflows


def _record(sender: Sender, signal: options.Signal, arguments: argparse.Namespace) -> None:
    kind = recordings.format_of(arguments.iq, arguments.format)
    if kind in ("cs8", "cu8"):
        _warn_of_rounding(sender, signal.sps)
    tuning = (signal.sps, signal.offset or 0, signal.sample_rate, arguments.frequency)
    about, written = Description(sender.plan.mode, *tuning), 0
    with (
        recordings.writing(arguments.iq, arguments.format, about) as write,
        progress(sender, signal.sps) as show,
    ):
        for samples in sender:
            write(samples)
            written += len(samples)
            show(written)
        if kind == "cs8":
            write(np.zeros(HACKRF_BUFFER, np.complex64))  # hackrf_transfer plays such files


def _warn_of_rounding(sender: Sender, sps: float) -> None:
    """That error is the same at every level, so the receiver would take it for its own noise."""
    plan = sender.plan
    lowest_db = 10 * math.log10(sender.rms**2 * sps / _ROUNDING_8_BITS) - plan.span_db
    if lowest_db < plan.reference.threshold_db + _HARMLESS_DB:
        print(
            f"warning: at the lowest level, rounding to 8 bits alone leaves an SNR of "
            f"{lowest_db:.0f} dB; use a smaller --span or a higher level, and more attenuation",
            file=sys.stderr,
        )
