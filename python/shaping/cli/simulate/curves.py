# SPDX-License-Identifier: GPL-3.0-or-later
"""What gr_shaping simulate prints, writes and draws."""

import argparse
import csv
import io
import itertools
import math
import sys
from typing import Any

from ...files import write_atomically
from ...link.codes.ldpc import Ldpc
from ...link.link import Link
from ...link.simulation.channels import Channel
from ...link.simulation.curve import Curve, esn0_over_ebn0_db
from ...link.simulation.intensity import intensities_db
from ...link.simulation.peaks import PeakLimited
from ...measurement.error_rates import Point, snr_at
from .. import output

Curves = list[tuple[Link, Channel, list[Point]]]


def _limit_db(channel: Channel) -> float | None:
    """To which the peaks are reduced."""
    return (
        channel.limit_db
        if isinstance(channel, PeakLimited) and channel.limit_db < math.inf
        else None
    )


def report(curves: Curves, arguments: argparse.Namespace) -> None:
    links = [_figures(*curve, curves) for curve in curves]
    per_bit = arguments.ebn0 is not None
    if arguments.limit == "intensity":
        _add_intensities(links, [link for link, *_ in curves])
    if arguments.json:
        output.print_json(links)
    elif arguments.csv != "-":
        for link in links:
            _print(link, per_bit)
    if arguments.csv:
        _write_csv(links, arguments.csv, bool(arguments.points), per_bit)
    if arguments.plot:
        with output.plot(arguments.plot, 2) as row:
            for axes, rate in zip(row, ("fer", "ber"), strict=True):
                draw(axes, curves, rate, per_bit)
        print(f"wrote {arguments.plot}", file=sys.stderr)


def _have_one_rate(link: Link, other: Link) -> bool:
    """A shaped link meets a rate only to a byte a frame."""
    return abs(link.bits_per_symbol - other.bits_per_symbol) < max(0.01, 8 / link.symbols)


def _figures(link: Link, channel: Channel, points: list[Point], curves: Curves) -> dict[str, Any]:
    threshold, reduces = snr_at(points), _limit_db(channel) is not None
    shift = esn0_over_ebn0_db(link)

    def gain(over_reduced: bool) -> float | None:
        for other, its_channel, its_points in curves:
            alike = not other.shaped_symbols and _have_one_rate(link, other)
            if alike and (_limit_db(its_channel) is not None) == over_reduced:
                uniform = snr_at(its_points)
                return None if threshold is None or uniform is None else uniform - threshold
        return None

    return {
        "qam": link.qam,
        "modulation": link.modulation,
        "parity": link.parity,
        "matcher": link.matcher,
        "bits_per_symbol": link.bits_per_symbol,
        "code": link.fec.rate if isinstance(link.fec, Ldpc) else str(link.fec),
        "frame": link.fec.frame if isinstance(link.fec, Ldpc) else None,
        "symbols": link.symbols,
        "bit_order": list(link.bit_order),
        "channel": str(channel),
        "capacity_snr_db": channel.capacity_snr(link.bits_per_symbol),
        "threshold_db": threshold,
        "threshold_ebn0_db": None if threshold is None else threshold - shift,
        "gain_db": gain(reduces) if link.shaped_symbols else None,
        "limit": "peak" if isinstance(channel, PeakLimited) else "mean",
        "peak_limit_db": _limit_db(channel),
        "reduction_gain_db": gain(False) if reduces and not link.shaped_symbols else None,
        "points": [_row(point) | {"ebn0_db": round(point.snr_db - shift, 6)} for point in points],
    }


def _add_intensities(figures: list[dict[str, Any]], links: list[Link]) -> None:
    """At each threshold, and against the uniform link of the same rate."""
    for own, link in zip(figures, links, strict=True):
        own |= dict.fromkeys(("intensity_db", "peak_db", "intensity_gain_db", "peak_cost_db"))
        own["limit"] = "intensity"
        if own["threshold_db"] is not None:
            own["intensity_db"], own["peak_db"] = intensities_db(link, own["threshold_db"])
    for (own, link), (other, twin) in itertools.permutations(zip(figures, links, strict=True), 2):
        alike = _have_one_rate(link, twin)
        if alike and other["matcher"] == "uniform" and own["gain_db"] is not None:
            own["intensity_gain_db"] = other["intensity_db"] - own["intensity_db"]
            own["peak_cost_db"] = own["peak_db"] - other["peak_db"]


def _row(point: Point) -> dict[str, Any]:
    names = ("snr_db", "frames", "frame_errors", "undetected", "bit_errors")
    row = {name: getattr(point, name) for name in names}
    for rate in ("fer", "ber"):
        low, high = getattr(point, f"{rate}_interval")
        row |= {rate: getattr(point, rate), f"{rate}_low": low, f"{rate}_high": high}
    return row


def _print(link: dict[str, Any], per_bit: bool) -> None:
    title = "{modulation}, {matcher}, {bits_per_symbol:.3f} bit/symbol, code {code}"
    if link["matcher"] != "uniform" and link["parity"] != "signs":
        title += ", parity on {parity}"
    if link["channel"] != "awgn":
        title += ", bit order {bit_order}" * bool(link["bit_order"]) + ", on {channel}"
    title += ", peaks reduced to {peak_limit_db} dB" * (link["peak_limit_db"] is not None)
    print(title.format(**link))
    cells = {
        "": "",
        _axis(link["limit"] == "peak", False): "{snr_db:.2f}",
        **({_axis(link["limit"] == "peak", True): "{ebn0_db:.2f}"} if per_bit else {}),
        "frames": "{frames}",
        "errors": "{frame_errors}",
        "FER (95 % interval)": "{fer:.2e} ({fer_low:.1e} to {fer_high:.1e})",
        "BER (95 % interval)": "{ber:.2e} ({ber_low:.1e} to {ber_high:.1e})",
    }
    rows = ([cell.format(**point) for cell in cells.values()] for point in link["points"])
    output.print_table([list(cells), *rows])
    if (threshold := link["threshold_db"]) is not None:
        gap, gain = threshold - link["capacity_snr_db"], link["gain_db"]
        gained = "" if gain is None else f", a gain of {gain:.2f} dB over uniform"
        if gain is not None and gain < 0:
            gained = f", a loss of {-gain:.2f} dB against uniform"
        if link.get("intensity_gain_db") is not None:
            gained = (
                f", a gain of {link['intensity_gain_db']:.2f} dB in mean intensity over uniform, "
                f"for peaks {link['peak_cost_db']:.2f} dB higher"
            )
        if link["reduction_gain_db"] is not None:
            gained = f", a gain of {link['reduction_gain_db']:.2f} dB from peak reduction"
        where = f"{threshold:.2f} dB"
        if per_bit:
            where += f" (Eb/N0 {link['threshold_ebn0_db']:.2f} dB)"
        print(f"  FER 1e-2 at {where}, {gap:.2f} dB from capacity{gained}")
    print()


def _write_csv(links: list[dict[str, Any]], path: str, with_name: bool, per_bit: bool) -> None:
    names = ("qam", "matcher", "bits_per_symbol", "code", "frame", "capacity_snr_db")
    more = ("peak_limit_db",) if links[0]["limit"] == "peak" else ()
    last = ("modulation",) if with_name else ()
    rows = [
        {name: link[name] for name in names + more} | row | {name: link[name] for name in last}
        for link in links
        for row in link["points"]
    ]
    text = io.StringIO()
    columns = [name for name in rows[0] if per_bit or name != "ebn0_db"]
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    if path == "-":
        print(text.getvalue(), end="")
    else:
        write_atomically(path, text.getvalue())
        print(f"wrote {path}", file=sys.stderr)


def _axis(peak: bool, per_bit: bool) -> str:
    if per_bit:
        return "peak Eb/N0" if peak else "Eb/N0"
    return "peak SNR" if peak else "Es/N0"


def draw(axes: Any, curves: Curves, rate: str, per_bit: bool = False) -> None:
    """`rate` is "fer" or "ber"."""
    for link, channel, points in curves:
        label = str(link) if _limit_db(channel) is None else f"{link}, reduced"
        Curve(link, points).draw(axes, rate, label, per_bit)
    for index, bits in enumerate({round(link.bits_per_symbol, 2) for link, *_ in curves}):
        style = {"color": "black", "linestyle": ("--", ":", "-.")[index % 3]}
        limit = channel.capacity_snr(bits) - (10 * math.log10(bits) if per_bit else 0)
        axes.axvline(limit, label=f"capacity, {bits:g} bit", **style)
    axes.set(xlabel=f"{_axis(isinstance(channel, PeakLimited), per_bit)} (dB)")
    output.legend_below(axes)
