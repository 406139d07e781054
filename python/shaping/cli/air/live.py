# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --live: bytes go out as they come, until their source ends."""

import argparse
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from gnuradio import gr

from ...blocks.modem import stream_transmitter
from ...modem.modes import Mode
from ...radio import driver_log, streaming
from ...radio.devices import Radio
from ...radio.ends import Feed, Tap
from ...radio.session import Output
from .. import output
from . import options

_TAIL_SYMBOLS = 1024  # of silence after a burst, which takes its end through a receiver's filters


def send(
    mode: Mode, signal: options.Signal, radio: Radio | None, arguments: argparse.Namespace
) -> None:
    with ExitStack() as stack:
        path = arguments.file
        file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        feed, bar = Feed(file.fileno()), stack.enter_context(output.byte_bar(None))

        def show() -> None:
            bar.update(feed.count - bar.n)

        if radio:
            underflows = _transmit(feed, mode, radio, arguments, show)
        else:
            underflows = 0
            _record(feed, mode, signal, arguments, show)
    sent = {"mode": mode.name, "live": True, "bytes": feed.count, "underflows": underflows}
    with output.results(on_stderr=arguments.iq in ("-", "/dev/stdout")):
        if arguments.json:
            output.print_json(sent | {"sps": signal.sps, "sample_rate": signal.sample_rate})
        else:
            print(f"sent {feed.count:,} bytes as a live stream in {mode.name}")


def _transmit(
    feed: Feed, mode: Mode, radio: Radio, arguments: argparse.Namespace, show: Callable[[], None]
) -> int:
    """Idle frames fill the pauses. Returns the number of underflows."""
    with driver_log.capturing() as log:
        session = Output(radio, log)
        level = {"amplitude": arguments.amplitude, "peak": arguments.peak}
        modem = stream_transmitter(
            mode,
            radio.sps,
            continuous=True,
            padding=session.padding,
            offset=session.offset,
            **level,
        )
        modem.set_min_output_buffer(0, 1 << 19)
        session.connect(modem, feed)
        try:
            with session.running() as running, feed.feeding(running) as pause:
                session.settle(pause)
                feed.begin()
                while pause():
                    show()
        finally:
            options.warn_of_breaks(session.underflows, "underflow", parity=False)
    return session.underflows


def _record(
    feed: Feed,
    mode: Mode,
    signal: options.Signal,
    arguments: argparse.Namespace,
    show: Callable[[], None],
) -> None:
    """In bursts, as nothing here sets a pace for idle frames."""
    padding = max(options.silence(arguments, signal)[1], round(_TAIL_SYMBOLS * signal.sps))
    level = {"amplitude": arguments.amplitude, "peak": arguments.peak}
    modem = stream_transmitter(
        mode, signal.sps, padding=padding, offset=signal.offset or 0, **level
    )
    flowgraph, tap = gr.top_block(), Tap(lambda samples: [samples.copy()], 8)
    flowgraph.connect(feed, modem, tap)
    with (
        options.recording(arguments, mode, signal) as write,
        streaming.running(flowgraph) as running,
        feed.feeding(running) as pause,
    ):
        feed.begin()
        is_running = True
        while is_running:
            is_running = pause()
            for samples in tap.drain():
                write(samples)
            show()
