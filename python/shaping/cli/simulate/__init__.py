# SPDX-License-Identifier: GPL-3.0-or-later
"""measure frame and bit error rates against SNR, shaped beside uniform

The same command goes on where an interrupted run stopped.

examples:
  gr_shaping simulate --qam 64 --bits-per-symbol 4.0 --plot gain.png
  gr_shaping simulate --qam 16 --rate 2.4 --matcher ccdm --snr 6.8:7.3:0.1 --csv ccdm.csv
  gr_shaping simulate --qam 64 --channel rayleigh
  gr_shaping simulate --qam 256 --limit peak --plot peak.png
  gr_shaping simulate --points apsk32 --rate 3.3
  gr_shaping simulate --points ook --rate 0.5 --limit intensity
  gr_shaping simulate --max-frames 1e6 --scheduler tcp://127.0.0.1:8786
"""

import argparse
import logging
import math
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager

from ...arguments import integer, real
from ...link.codes.code import DECODERS
from ...link.codes.ldpc import FRAMES
from ...link.link import Link
from ...link.planning.layout import EXPONENTS
from ...link.planning.plan import MATCHERS
from ...link.planning.square_layout import LEVELS
from ...link.simulation.channels import Channel
from ...link.simulation.checkpoint import Checkpoint
from ...link.simulation.runner import Simulation
from ...measurement.error_rates import Point
from .. import output
from . import curves
from .links import cases_of

_MAX_POINTS = 1000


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
    add("--bits-per-symbol", "--rate", type=float, help="default: 2.4, 4, 6 or 8, by --qam")
    add(
        "--matcher",
        nargs="+",
        help=f"{', '.join(MATCHERS)} or design files; default: uniform, and b2b or, with "
        "--points or --limit peak, steered",
    )
    add("--frame", choices=FRAMES, default="normal")
    add("--code", help="the shaped links' code rate, such as 5/6; picked unless given")
    add("--decoder", choices=DECODERS, default="fast")
    add("--max-iterations", type=int, default=50, help="default: 50")
    add = parser.add_argument_group("sweep").add_argument
    add("--channel", default="awgn", help="awgn, rayleigh or rician:K; default: awgn")
    add("--snr", nargs="+", help="Es/N0 in dB: values, or FIRST:LAST:STEP; found unless given")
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
    channel, snrs = Channel.named(arguments.channel), _snrs(arguments.snr or [])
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
    if channel.fades:
        settings["channel"] = str(channel)
    if arguments.limit == "peak":
        settings["peak limits"] = [repr(vars(own)["limit_db"]) for _, own in cases]
    state = Checkpoint(settings, len(links), arguments.state)
    if done := sum(point.frames for curve in state.curves for point in curve):
        print(f"resuming after {done} frames from {state.path}", file=sys.stderr)

    with _workers(arguments) as (executor, count, connected):
        for (link, own), points in zip(cases, state.curves, strict=True):
            simulation = Simulation(executor, count, *limits, own, connected=connected)
            _measure(simulation, link, points, snrs, state)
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


def _snrs(words: list[str]) -> list[float]:
    values: list[float] = []
    for word in " ".join(words).replace(",", " ").split():
        try:
            first, *rest = (real("snr", float(part), -50, 100) for part in word.split(":"))
            last, step = (*rest, 0.1) if len(rest) == 1 else rest or (first, 1)
            count = math.floor((last - first) / step + 1e-9) + 1
        except (ValueError, ArithmeticError):
            count = 0
        if not 0 < count <= _MAX_POINTS - len(values):
            raise ValueError(
                f"--snr takes up to {_MAX_POINTS} values from -50 to 100, such as 12 12.5, or a "
                f"range such as 12:13:0.1, not {word!r:.40}"
            )
        values += (round(first + index * step, 3) for index in range(count))
    return sorted(set(values))


@contextmanager
def _workers(arguments: argparse.Namespace) -> Iterator[tuple[Executor, int, Callable[[], bool]]]:
    given = arguments.workers
    count = None if given is None else integer("--workers", given, 1, 100000)
    if not arguments.scheduler:
        count = count or len(os.sched_getaffinity(0))
        with ThreadPoolExecutor(count) as pool:  # the link and NumPy both release the GIL
            yield pool, count, lambda: True
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "--scheduler needs Dask; install python3-distributed with apt, or distributed with pip"
        ) from None
    logging.disable()  # Dask would log a lost scheduler at length
    with Client(arguments.scheduler, timeout=10) as client:
        try:
            if not client.nthreads():
                print(f"waiting for a worker to join {arguments.scheduler}", file=sys.stderr)
                client.wait_for_workers(1)
            count = count or sum(client.nthreads().values())
            yield client.get_executor(pure=False), count, lambda: client.status == "running"
        except ImportError as error:
            raise ValueError(f"every Dask worker needs gr-shaping installed: {error}") from None
        except Exception as error:  # Dask has no one type for this
            if client.status == "running" and not isinstance(
                error, (CancelledError, ConnectionError)
            ):
                raise
            raise OSError(
                f"lost the Dask scheduler at {arguments.scheduler}; the same command resumes"
            ) from None
