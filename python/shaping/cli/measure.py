# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure SNR, GMI and error rates from files of sent and received symbols.

examples:
  gr_shaping measure sent.npy received.npy --points 64
  gr_shaping measure lab.mat:tx lab.mat:rx --points learned.csv --code 5/6 --plot run.pdf
  gr_shaping measure run.csv:2,3 run.csv:4,5 --points 16apsk-3/4 --carriers 48 --json
  gr_shaping measure sent.cf32 received.cs16 --points 256 --repeats --window 10000

Both files have one sample a symbol, at any delay, gain and phase. They may be .npy, .npz, .mat,
CSV, WAV, SigMF or raw. FILE:NAME picks an array or a column, and FILE:2,3 two columns for I and Q.
"""

import argparse
import os
import re
import sys
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..arguments import integer
from ..link.codes.ldpc import Ldpc
from ..link.constellations.constellation import Constellation
from ..link.link import Link
from ..measurement.measure import measure
from ..measurement.result import Measurement
from ..measurement.streams import Part, Stream
from ..recordings.symbol_files import FORMATS, open_symbols
from ..targets.points import Points
from . import output

_DRAWN = 20_000  # symbols
_FLAGS = ("carriers", "delay", "window")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sent", metavar="SENT", help="the symbols that were sent, without markers or pilots")
    add("received", metavar="RECEIVED", help="those that were received")
    either = parser.add_mutually_exclusive_group(required=True).add_argument
    either(
        "--points",
        help="the constellation: a QAM size, a name such as ook, pam4 or 8psk, or a file",
    )
    either("--link", metavar="FILE", help="a loaded link, as its save() wrote it")
    add(
        "--format",
        metavar="FORMAT[,FORMAT]",
        help=f"of raw files, or of each: {', '.join(FORMATS)} (default: by their names)",
    )
    add("--noise-variance", metavar="FILE", help="one for each received symbol, as after fading")
    add("--carriers", type=int, default=1, help="measure each; sent symbol i is on i %% CARRIERS")
    add("--window", type=int, help="measure each run of so many symbols")
    add("--delay", type=int, help="of the received symbols (default: it is found)")
    add("--repeats", action="store_true", help="SENT was played in a loop")
    add("--skip", type=int, default=0, help="received symbols to leave out at the start")
    add("--count", type=int, help="received symbols to measure at most")
    add("--code", help="for the margin: a code rate such as 5/6, or a file with a matrix")
    add("--ngmi-threshold", type=float, metavar="NGMI", help="for the margin: what a decoder needs")
    add("--plot", metavar="FILE", help="draw the symbols, their distribution, and GMI in parts")
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    output.check_paths(plot=arguments.plot)
    formats = (arguments.format or "").split(",")
    if arguments.format and (len(formats) > 2 or not set(formats) <= set(FORMATS)):
        raise ValueError(f"--format is one of {', '.join(FORMATS)}, or two such as cf32,cs16")
    skip = integer("--skip", arguments.skip, 0, sys.maxsize)
    count = sys.maxsize if arguments.count is None else arguments.count
    end = skip + integer("--count", count, 1, sys.maxsize)
    code = arguments.code
    if code and os.path.isfile(code):  # noqa: PTH113 (Path raises for a name that is too long)
        code = Ldpc.from_matrix(Path(code))
    points: Any = arguments.points
    if arguments.link:
        points, code = Link.load(arguments.link, code=code), None
    else:
        points = int(points) if points.isdecimal() else Constellation(points)

    with ExitStack() as files, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "gain or phase|nothing of sent")  # they are its notes
        sent = open_symbols(arguments.sent, formats[0] or None, files)
        received = Part(open_symbols(arguments.received, formats[-1] or None, files), skip, end)
        variances = None
        if arguments.noise_variance:
            variances = Part(open_symbols(arguments.noise_variance, None, files), skip, end)
        try:
            result = measure(
                sent,
                received,
                points,
                noise_variance=variances,
                carriers=arguments.carriers,
                window=arguments.window,
                delay=None if arguments.delay is None else arguments.delay - skip,
                repeats=arguments.repeats,
                target=getattr(points, "target", None),
                code=code,
                ngmi_threshold=arguments.ngmi_threshold,
            )
        except ValueError as error:
            raise ValueError(_in_flags(str(error), skip)) from None
        if arguments.plot:
            _draw(result, _equalised(result, sent, received), arguments.plot)
    _print(result.placed(result.delay + skip, result.start), arguments.json)
    return 0


def _in_flags(message: str, skip: int) -> str:
    for name in _FLAGS:
        message = message.replace(f"{name}=", f"--{name} ")
    message = message.replace("Leave that part out", "Leave that part out with --skip or --count")
    note = f" (received symbols count from --skip {skip})" if skip and "symbol " in message else ""
    return re.sub(r" +([ ;]|$)", r"\1", message) + note


def _print(result: Measurement, as_json: bool) -> None:
    if as_json:
        output.print_json(result.as_dict())
        return
    output.print_table(result.rows())
    for title, parts, places in _parts(result):
        header = title, "SNR (dB)", "GMI", "NGMI", "BER"
        rows = (
            (
                at,
                f"{own.snr_db:.2f}",
                f"{own.gmi:.3f}",
                f"{own.ngmi:.4f}",
                f"{own.bit_error_rate:.2e}",
            )
            if own.snr_db > -np.inf
            else (at, "off", "", "", "")
            for at, own in zip(places, parts, strict=True)
        )
        print()
        output.print_table([header, *rows])
    for note in result.notes:
        print(f"\nNote: {_in_flags(note, 0)}")


def _parts(result: Measurement) -> list[tuple[str, tuple[Measurement, ...], list[int]]]:
    kinds = (
        ("Carrier", result.carriers, list(range(len(result.carriers)))),
        ("From symbol", result.windows, [window.start for window in result.windows]),
    )
    return [kind for kind in kinds if kind[1]]


def _equalised(result: Measurement, sent: Stream, received: Stream) -> tuple[Points, Points]:
    """The first symbols as they were received, and the points seen, both at unit mean power."""
    drawn: list[Points] = []
    for window in result.windows or [result]:
        count = min(window.symbols, _DRAWN - sum(map(len, drawn)))
        if count <= 0:
            break
        first = window.start + result.delay
        parts = window.carriers or [window]
        own = np.arange(window.start, window.start + count) % len(parts)
        gains = np.array([part.gain * np.exp(1j * part.phase) for part in parts])[own]
        offsets = np.array([part.offset for part in parts])[own]
        with np.errstate(invalid="ignore"):  # an erased symbol may be infinite
            drawn.append((received.read(first, first + count) - offsets) / gains)
    some = sent.read(0, min(len(sent), _DRAWN)).astype(complex)
    level = np.sqrt(np.mean(abs(some) ** 2))
    return np.concatenate(drawn) / level, np.unique(np.round(some / level, 3))


def _draw(result: Measurement, symbols: tuple[Points, Points], path: str) -> None:
    parts = _parts(result)
    with output.plot(path, 2 + len(parts), 4.6) as (cloud, shares, *others):
        _draw_symbols(cloud, *symbols, result.points.is_real)
        cloud.set_title(f"SNR {result.snr_db:.2f} dB, GMI {result.gmi:.3f}, NGMI {result.ngmi:.3f}")
        _draw_distribution(shares, result)
        for axes, (title, own, places) in zip(others, parts, strict=True):
            low, high = np.array([part.interval("gmi") for part in own]).T
            axes.plot(places, [part.gmi for part in own], ".-", label="GMI")
            axes.fill_between(places, low, high, alpha=0.25, label="95 % confidence")
            axes.set(xlabel=title, ylabel="bit/symbol")
            axes.locator_params("x", nbins=5, integer=True)


def _draw_symbols(axes: Any, received: Points, points: Points, is_real: bool) -> None:
    received = received[np.isfinite(received)]
    if is_real:
        largest = points[abs(points).argmax()]
        turn = np.exp(-1j * (np.angle(largest * largest) / 2))
        levels = (received * turn).real
        span = tuple(np.quantile(levels, [0.0005, 0.9995]))
        axes.hist(levels, min(len(levels) // 20, 150), range=span, density=True)
        axes.set(xlabel="Received level", ylabel="Density")
        return
    reach = 1.1 * max(abs(points.real).max(), abs(points.imag).max()) + 0.4
    axes.plot(received.real, received.imag, ".", markersize=1, alpha=0.4, rasterized=True)
    axes.plot(points.real, points.imag, "k+", markersize=4)
    axes.set(xlabel="I", ylabel="Q", xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")


def _draw_distribution(axes: Any, result: Measurement) -> None:
    p, points = result.distribution, result.points.points
    energies = abs(points) ** 2
    axes.plot(energies / (p @ energies), p, "o", markersize=4, alpha=0.6)
    axes.set(xlabel="Energy of a point over the mean", ylabel="Share of the sent symbols")
    axes.set_ylim(0, 1.1 * p.max())
    axes.set_title(f"Entropy {result.entropy:.3f} bit")
