# SPDX-License-Identifier: GPL-3.0-or-later
"""measure frame and bit error rates against SNR, shaped beside uniform

The same command goes on where an interrupted run stopped.

examples:
  gr_shaping simulate --qam 64 --bits-per-symbol 4.0 --plot gain.png
  gr_shaping simulate --qam 16 --rate 2.4 --matcher ccdm --snr 6.8:7.3:0.1 --csv ccdm.csv
  gr_shaping simulate --qam 64 --channel rayleigh
  gr_shaping simulate --channel tdl-c300 --ebn0
  gr_shaping simulate --qam 256 --limit peak --plot peak.png
  gr_shaping simulate --code nr --symbols 256
  gr_shaping simulate --code mine.alist
  gr_shaping simulate --points apsk32 --rate 3.3
  gr_shaping simulate --points ook --rate 0.5 --limit intensity
  gr_shaping simulate --max-frames 1e6 --scheduler tcp://127.0.0.1:8786
"""

import argparse
import logging
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ...arguments import integer, real
from ...link.codes.code import DECODERS
from ...link.codes.ldpc import FRAMES
from ...link.link import Link
from ...link.planning.layout import EXPONENTS
from ...link.planning.plan import MATCHERS
from ...link.planning.square_layout import LEVELS
from ...link.simulation.channels import NAMES, channel_named
from ...link.simulation.checkpoint import Checkpoint
from ...link.simulation.curve import MAX_POINTS, esn0_over_ebn0_db
from ...link.simulation.runner import Simulation
from ...link.simulation.workers import LostScheduler, Workers, dask_workers, local_workers
from ...measurement.error_rates import Point
from .. import output
from . import curves
from .links import cases_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("links").add_argument
    add("--qam", type=int, choices=LEVELS, help="default: 64")
    add("--points", metavar="FILE", help="for --qam: ook, pam4, 32apsk-3/4, cross32, ... or a file")
    add(
        "--limit",
        choices=EXPONENTS,
        default="mean",
        help="peak reduces the peaks, and takes every SNR as the peak SNR; intensity saves the "
        "mean amplitude",
    )
    add(
        "--carrier-snr",
        metavar="FILE",
        help="load the links for the carriers' SNRs in this file; the SNR is then their mean",
    )
    add("--bits-per-symbol", "--rate", type=float, help="default: 2.4, 4, 6 or 8, by --qam")
    add(
        "--matcher",
        nargs="+",
        help=f"{', '.join(MATCHERS)} or design files; default: uniform, and b2b or, with "
        "--points, --limit peak or another code than DVB-S2's, steered",
    )
    add("--frame", choices=FRAMES, default="normal")
    add(
        "--code",
        help="the shaped links' DVB-S2 rate, such as 5/6, which is picked unless given; or for "
        "all links nr, the 5G code, or a file with a parity-check matrix",
    )
    add("--symbols", type=int, metavar="N", help="in a frame, with --code nr")
    add("--lifting", type=int, metavar="Z", help="if the file of --code is a table of shifts")
    add("--decoder", choices=DECODERS, help="default: the link's own choice")
    add("--max-iterations", type=int, default=50, help="default: 50")
    group = parser.add_argument_group("channel and points")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add(
        "--channel",
        default="awgn",
        help=f"{NAMES}; a profile spreads each frame over 240 carriers in 8 MHz, or as in "
        "etu:18M:1200; default: awgn",
    )
    either("--snr", nargs="+", help="Es/N0 in dB: values, or FIRST:LAST:STEP; found unless given")
    either("--ebn0", nargs="*", help="show Eb/N0; with values as for --snr, simulate at those")
    add("--errors", type=float, default=50, help="frame errors that end a point; default: 50")
    add("--max-frames", type=float, default=5000, help="for each point; default: 5000")
    add("--seed", type=int, default=0)
    add("--workers", type=int, help="default: all cores")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add("--state", metavar="FILE", help="keep the progress here and not in the user's cache")
    add = parser.add_argument_group("output").add_argument
    add("--csv", metavar="FILE", help="write the points as CSV; - for standard output")
    add("--plot", metavar="FILE", help="write a plot (.png, .pdf or .svg)")
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    channel = channel_named(arguments.channel, "--channel")
    snrs, ebn0s = _decibels("--snr", arguments.snr or []), _decibels("--ebn0", arguments.ebn0 or [])
    cases = cases_of(arguments, channel)
    links = [link for link, _ in cases]
    limits = (
        integer("--errors", arguments.errors, 1, 10**9),
        integer("--max-frames", arguments.max_frames, 1, 10**12),
        integer("--seed", arguments.seed, 0, 2**63),
    )
    output.check_paths(arguments.csv, plot=arguments.plot)
    names = [[link.fingerprint, repr(link.fec)] for link in links]
    settings: dict[str, object] = {
        "links": names,
        "snr_db": snrs,
        "errors, frames, seed": list(limits),
    }
    if arguments.carrier_snr:
        settings["carrier gains"] = links[0].carrier_gains.tolist()
    if ebn0s:
        settings["ebn0_db"] = ebn0s
    if channel.fades:
        settings["channel"] = str(channel)
    if arguments.limit == "peak":
        settings["peak limits"] = [repr(vars(own)["limit_db"]) for _, own in cases]
    state = Checkpoint(settings, len(links), arguments.state)
    if done := sum(point.frames for curve in state.curves for point in curve):
        print(f"resuming after {done} frames from {state.path}", file=sys.stderr)

    with _workers(arguments) as workers:
        for (link, own), points in zip(cases, state.curves, strict=True):
            own_snrs = snrs or [ebn0 + esn0_over_ebn0_db(link) for ebn0 in ebn0s]
            _measure(Simulation(workers, *limits, own), link, points, own_snrs, state)
    curves.report(
        [(*case, points) for case, points in zip(cases, state.curves, strict=True)], arguments
    )
    state.finish()
    return 0


def _measure(
    simulation: Simulation, link: Link, points: list[Point], snrs: list[float], state: Checkpoint
) -> None:
    with output.progress_bar(
        total=1, bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    ) as bar:

        def progress(point: Point) -> None:
            counts = f"{point.frame_errors} errors in {point.frames} frames"
            bar.set_description_str(f"{link} at {point.snr_db:g} dB: {counts}", refresh=False)
            shares = (point.frame_errors / simulation.errors, point.frames / simulation.max_frames)
            bar.update(min(max(shares), 1) - bar.n)
            state.save_if_due()

        simulation.progress = progress
        try:
            simulation.curve(link, points, snrs)
        finally:
            state.save()


def _decibels(flag: str, words: list[str]) -> list[float]:
    values: list[float] = []
    for word in " ".join(words).replace(",", " ").split():
        try:
            first, *rest = (real("snr", float(part), -50, 100) for part in word.split(":"))
            last, step = (*rest, 0.1) if len(rest) == 1 else rest or (first, 1)
            count = math.floor((last - first) / step + 1e-9) + 1
        except (ValueError, ArithmeticError):
            count = 0
        if not 0 < count <= MAX_POINTS - len(values):
            raise ValueError(
                f"{flag} takes up to {MAX_POINTS} values from -50 to 100, such as 12 12.5, or a "
                f"range such as 12:13:0.1, not {word!r:.40}"
            )
        values += (round(first + index * step, 3) for index in range(count))
    return sorted(set(values))


@contextmanager
def _workers(arguments: argparse.Namespace) -> Iterator[Workers]:
    given = arguments.workers
    count = None if given is None else integer("--workers", given, 1, 100000)
    if not arguments.scheduler:
        with local_workers(count) as workers:
            yield workers
        return
    logging.disable()  # Dask would log a lost scheduler at length
    try:
        with dask_workers(arguments.scheduler, count) as workers:
            yield workers
    except LostScheduler as error:
        raise OSError(f"{error}; the same command resumes") from None
