# SPDX-License-Identifier: GPL-3.0-or-later
"""receive a sweep from a radio or a recording, and give the gain

All else is learnt from the signal. A radio listens until one sweep has ended; the sweeps in a
recording add up. The exit status is 1 if a gain is missing.

examples:
  gr_shaping sweep receive --radio usrp --frequency 2.45e9 --plot gain.pdf
  gr_shaping sweep receive --iq heard.cs8 --json
"""

import argparse
import math
import sys
import time

from ...arguments import real
from ...blocks.sweep import sweep_sink
from ...modem.sweep.plan import compared
from ...modem.sweep.result import SweepResult
from ...modem.sweep.tally import Tally
from ...radio import driver_log
from ...radio.devices import Radio
from ...radio.session import Input
from ...recordings import samples as recordings
from ...recordings.search import SearchingReceiver, Tuning
from .. import output
from ..air import diagnosis, options


def add_results(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE", help="write a plot (.png, .pdf or .svg)")
    output.add_json_flag(parser)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mode", help="which sweep to report, if a recording has those of several modes")
    add(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="give up if a radio has heard no sweep by then; default: wait",
    )
    options.add_arguments(parser, transmit=False)
    add_results(parser)


def run(arguments: argparse.Namespace) -> int:
    output.check_paths(plot=arguments.plot)
    if arguments.mode is not None:
        compared(arguments.mode)
    options.warn_of_unused(arguments)
    return _from_radio(arguments) if arguments.radio else _from_recording(arguments)


def _from_recording(arguments: argparse.Namespace) -> int:
    tally = Tally()
    with (
        recordings.reading(arguments.iq, arguments.format) as recording,
        output.progress_bar(unit=" frames") as bar,
    ):
        signal = options.signal_of(arguments, recording.layout)
        search = SearchingReceiver(Tuning(signal.sps, signal.offset or 0))
        for frame in search.frames_in(recording):
            tally.add(frame, search.tuning.sps)
            bar.update()
    tally.finish()
    silence = diagnosis.why_no_signal(search, signal.sample_rate)
    return report(SweepResult(tally, arguments.mode, silence), arguments, overflows=0)


def connect_sink(session: Input, radio: Radio) -> sweep_sink:
    sink = sweep_sink(radio.sps, session.offset, end_with_sweep=False)
    session.connect(sink, buffer=True)
    return sink


def _from_radio(arguments: argparse.Namespace) -> int:
    radio, given = options.radio_of(arguments, transmit=False), arguments.timeout
    patience = math.inf if given is None else real("--timeout", given, 0.1, 1e9)
    with driver_log.capturing() as log:
        session = Input(radio, log)
        sink, interrupted = connect_sink(session, radio), False
        try:
            with session.running() as pause:
                where = f"{radio.frequency / 1e6:g} MHz for {radio.symbol_rate / 1e6:g} Msymbol/s"
                print(f"listening at {where}; Ctrl-C stops", file=sys.stderr)
                deadline = time.monotonic() + patience
                with output.progress_bar(unit=" frames") as bar:
                    while pause() and not sink.is_over:
                        if sink.tally.sweeps:
                            heard = sink.tally.sweeps[-1]
                            bar.total = heard.plan.length
                            bar.update(heard.last - bar.n)
                        elif time.monotonic() > deadline:
                            break
        except KeyboardInterrupt:
            interrupted = True
    status = report(result_of(sink, arguments.mode), arguments, overflows=session.overflows)
    return 130 if interrupted else status


def result_of(sink: sweep_sink, mode: str | None = None) -> SweepResult:
    sink.finish()
    return SweepResult(sink.tally, mode, diagnosis.why_no_signal(None, 0))


def report(result: SweepResult, arguments: argparse.Namespace, **breaks: int) -> int:
    """`breaks` are the numbers of overflows and underflows. Returns the exit status."""
    for kind, count in breaks.items():
        options.warn_of_breaks(count, kind.removesuffix("s"), parity=False)
    if arguments.json:
        output.print_json(result.figures() | breaks)
    else:
        for line in result.lines():
            print(line)
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if result.problem:
        print(f"gr_shaping sweep: {result.problem}", file=sys.stderr)
    if arguments.plot and result.curves:
        result.plot(arguments.plot)
        print(f"wrote {arguments.plot}", file=sys.stderr)
    return 1 if result.problem else 0
