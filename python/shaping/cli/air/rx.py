# SPDX-License-Identifier: GPL-3.0-or-later
"""receive a file from a radio or a recording

The mode is learnt from the air, and in a recording so are the symbol rate and the offset. The exit
status is 0 only if FILE arrived whole; otherwise FILE is left alone, and what did arrive is kept in
FILE.partial. A live stream goes to - or to a pipe as it arrives.

examples:
  gr_shaping rx photo.jpg --iq photo.cs8
  gr_shaping rx photo.jpg --radio hackrf --frequency 2.45e9
  gr_shaping rx - --radio hackrf --frequency 2.45e9 | ffplay -
  arecord -f S16_LE -r 48000 | gr_shaping rx note.txt --iq - --format wav --symbol-rate 2000
"""

import argparse
import math
import sys
import time
from collections.abc import Generator
from contextlib import closing
from typing import Any

from ...arguments import real
from ...modem.modem import Frame, describe_report, describe_unknown
from ...radio import driver_log
from ...radio.session import Listening
from ...recordings import samples as recordings
from ...recordings.search import SearchingReceiver, StereoReceiver, Tuning
from ...transfer.assembly import Assembly
from ...transfer.incoming import Incoming
from ...transfer.live import Playback, is_live
from .. import output
from . import diagnosis, options

_PATIENCE_SECONDS = 10

Reports = Generator[tuple[dict[str, Any], Frame | None], None, None]
"""What is new for the report, and the frame that has come, if any."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="where to put it; - for standard output")
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="give up on a radio after this long without a good frame; default: wait for the "
        f"first, then {_PATIENCE_SECONDS}",
    )
    options.add_arguments(parser, transmit=False)
    options.add_real(parser)
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.iq and options.is_recording(arguments):
        raise ValueError(f"{arguments.file} is the recording; give another name for FILE")
    incoming, status = Incoming(arguments.file), 1
    stream = Playback(incoming.destination)
    report: dict[str, Any] = {"good": 0, "bad": 0, "missed": 0, "overflows": 0}
    options.warn_of_unused(arguments)
    source = _from_radio(arguments) if arguments.radio else _from_recording(arguments)
    try:
        with closing(source), output.byte_bar(None) as bar:
            for news, frame in source:
                report |= news
                if frame:
                    _take(frame, report, incoming, stream)
                if incoming.whole or stream.ended:
                    break
                overflows = f"; {report['overflows']} overflows" if report["overflows"] else ""
                bar.set_postfix_str(describe_report(report) + overflows, refresh=False)
                if best := incoming.best:
                    bar.total = best.size
                bar.update((best.received if best else stream.received) - bar.n)
    except KeyboardInterrupt:
        status = 130
    finally:
        partial = incoming.close()
        stream.close()
        options.warn_of_breaks(report["overflows"], "overflow", parity=not stream.started)
        if incoming.cannot_repair and not incoming.whole:
            print(f"gr_shaping rx: {incoming.cannot_repair}", file=sys.stderr)
        for assembly in partial:
            print(f"gr_shaping rx: {_loss(assembly)}", file=sys.stderr)
        if stream.started and not stream.whole:
            print(f"gr_shaping rx: {stream.describe_loss()}", file=sys.stderr)
    if not (incoming.whole or partial or stream.started):
        print(f"gr_shaping rx: {_why_nothing(report, incoming)}", file=sys.stderr)
    with output.results(incoming.destination.is_stdout or arguments.file == "/dev/stdout"):
        _print(incoming, stream, report, arguments)
    return 0 if incoming.whole or stream.whole else status


def _take(frame: Frame, report: dict[str, Any], incoming: Incoming, stream: Playback) -> None:
    """Whichever begins first, a file or a live stream, has the destination to itself."""
    report |= vars(frame)
    if frame.error == "undecodable":
        report["failed"] = vars(frame)
    if frame.ok and is_live(frame.note):
        if not incoming.best:
            stream.add(frame.note, b"".join(frame.packets))
    elif not stream.started:
        for packet in frame.packets:
            incoming.add(packet)


def _from_recording(arguments: argparse.Namespace) -> Reports:
    with recordings.reading(arguments.iq, arguments.format, arguments.real) as recording:
        signal = options.signal_of(arguments, recording.layout)
        tuning, rate = Tuning(signal.sps, signal.offset or 0), signal.sample_rate
        search = SearchingReceiver(tuning)
        is_stereo = arguments.real and recording.layout.channels == 2
        stereo = StereoReceiver(tuning) if is_stereo else None
        for frame in (stereo or search).frames_in(recording):
            search = stereo.best if stereo else search
            sps, offset = search.tuning.sps, search.tuning.offset * rate / search.tuning.sps
            if search.tuning != tuning:
                tuning, swapped = search.tuning, ", with I and Q swapped" if frame.inverted else ""
                flags = f"--sample-rate {rate:.10g} --sps {sps:.7g} --offset {offset:.0f}"
                print(
                    f"found {rate / sps:.6g} symbol/s{swapped}; next time give {flags}",
                    file=sys.stderr,
                )
            yield {"sps": sps, "offset": offset}, frame
        yield {"no_signal": diagnosis.why_no_signal(stereo.best if stereo else search, rate)}, None


def _from_radio(arguments: argparse.Namespace) -> Reports:
    radio, given = options.radio_of(arguments, transmit=False), arguments.timeout
    patience = _PATIENCE_SECONDS if given is None else real("--timeout", given, 0.1, 1e9)
    with driver_log.capturing() as log:
        session = Listening(radio, log)
        with session.running() as pause:
            where = f"{radio.frequency / 1e6:g} MHz for {radio.symbol_rate / 1e6:g} Msymbol/s"
            print(f"listening at {where}; Ctrl-C stops", file=sys.stderr)
            deadline = math.inf if given is None else time.monotonic() + patience
            while pause():
                yield {"overflows": session.overflows, "sps": radio.sps}, None
                is_late = time.monotonic() > deadline
                for frame in session.frames.drain():
                    yield {}, frame
                    if frame.ok:
                        is_late, deadline = False, time.monotonic() + patience
                if is_late:
                    break
    for frame in session.frames.drain():
        yield {}, frame


def _loss(assembly: Assembly) -> str:
    kept, gaps = f"what arrived is in {assembly.path}", assembly.missing()
    if assembly.wrong_hash:
        return f"all of the file arrived, but its hash is wrong; {kept}"
    listed = ", ".join(f"{start}-{end - 1}" for start, end in gaps[:5])
    more = f" and {len(gaps) - 5} more ranges" if len(gaps) > 5 else ""
    lost = assembly.size - assembly.received
    return f"{lost:,} of {assembly.size:,} bytes are missing ({listed}{more}); {kept}"


def _why_nothing(report: dict[str, Any], incoming: Incoming) -> str:
    if incoming.newer or (report.get("error") == "unknown_format" and "failed" not in report):
        return describe_unknown(0 if incoming.newer else report["mode_id"])
    if report["good"]:
        return "frames arrived, but no file; 'gr_shaping tx' sends one"
    if "failed" in report:
        return f"no frame could be decoded: {diagnosis.why_undecodable(report['failed'])}"
    if report["bad"]:
        return "the recording ends within its first frame"
    return report.get("no_signal") or diagnosis.why_no_signal(None, 0)


def _print(
    incoming: Incoming, stream: Playback, report: dict[str, Any], arguments: argparse.Namespace
) -> None:
    file, whole = incoming.best, bool(incoming.whole or stream.whole)
    if arguments.json:
        names = ("mode", "snr_db", "carrier_offset", "clock_ppm", "good", "bad", "missed")
        more = (
            "inverted",
            "clipped",
            "compression_db",
            "delay_spread",
            "echo_loss_db",
            "sps",
            "offset",
        )
        live = {
            "bytes": stream.received,
            "partial": stream.partial and str(stream.partial),
            "gaps": stream.gaps,
            "lost": stream.lost,
        }
        output.print_json(
            {
                "whole": whole,
                "bytes": file and file.size,
                "missing": file and file.missing(),
                "partial": str(file.path) if file and not whole else None,
                "repaired": file.repaired if file else 0,
                "overflows": report["overflows"],
                **{name: report.get(name) for name in names + more},
                "live": stream.started,
                **(live if stream.started else {}),
            }
        )
    elif report["good"] + report["bad"]:
        if file and whole:
            repaired = f"; {file.repaired:,} lost packets were repaired" if file.repaired else ""
            size = f"{file.size:,} bytes, and the hash is right"
            print(f"received {arguments.file} whole: {size}{repaired}")
        elif whole:
            print(f"received a live stream to its end: {stream.received:,} bytes, without a gap")
        print(describe_report(report))
