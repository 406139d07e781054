# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_shaping design --compare: what each matcher loses against the block length."""

import argparse
import sys
from typing import Any

from ...arguments import Floats, integer
from ...matchers.catalogue import NAMES, make_design
from ...matchers.design import MAX_N
from .. import output

# Longer blocks work, but take too long to analyse for a table.
_LONGEST = {"ess": 1024, "one-to-one": 16384, "typical-set": 16384}


def run(target: Floats, arguments: argparse.Namespace) -> int:
    longest = integer("n", 65536 if arguments.n is None else arguments.n, 16, MAX_N)
    lengths = sorted({longest, *(1 << power for power in range(5, longest.bit_length()))})
    rows = [row for name in NAMES for n in lengths if (row := _row(name, target, n))]
    if arguments.json:
        output.print_json(rows)
    else:
        formats = ("", "", "", ".4f", ".5f", ".3f")
        header = ("matcher", "n", "m", "rate", "rate loss (bit)", "energy gap (dB)")
        output.print_table([header, *(list(map(format, row.values(), formats)) for row in rows)])
    if arguments.plot:
        _plot(rows, arguments.plot)
        print(f"wrote {arguments.plot}", file=sys.stderr)
    return 0


def _row(name: str, target: Floats, n: int) -> dict[str, Any] | None:
    if n > _LONGEST.get(name, MAX_N) or (name == "ess" and n * len(target) > 4096):
        return None
    try:
        # A typical set keeps to half a standard deviation of the rare symbol's count.
        spread = 0.5 * (max(target) / (n * max(min(target), 1e-9))) ** 0.5
        options = {"epsilon": min(spread, 1.0)} if name == "typical-set" else {}
        design = make_design(name, target, n, **options)
    except ValueError:  # this matcher does not take such a target or length
        return None
    columns = ("n", "m", "rate", "rate_loss", "energy_gap")
    return {"matcher": name} | {column: getattr(design, column) for column in columns}


def _plot(rows: list[dict[str, Any]], path: str) -> None:
    panels = {"rate_loss": "rate loss (bit/symbol)", "energy_gap": "energy gap (dB)"}
    with output.plot(path, 2) as row_of_axes:
        for axes, (column, label) in zip(row_of_axes, panels.items(), strict=True):
            for name in NAMES:
                points = [(row["n"], row[column]) for row in rows if row["matcher"] == name]
                if points:
                    axes.plot(*zip(*points, strict=True), "o-", label=name)
            positive = all(row[column] > 1e-9 for row in rows)
            axes.set(xscale="log", yscale="log" if positive else "linear")
            axes.set(xlabel="block length n", ylabel=label)
