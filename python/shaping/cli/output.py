# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables, JSON and plots, the same way in every verb."""

import argparse
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..files import PathLike


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, default=lambda array: array.tolist()))


def print_table(rows: Iterable[Sequence[Any]]) -> None:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def shares(distribution: Iterable[float]) -> str:
    return " ".join(f"{p:.4f}" if p == 0 or p >= 0.001 else f"{p:.2e}" for p in distribution)


@contextmanager
def plot(path: PathLike, columns: int = 1, width: float = 6.0) -> Iterator[Any]:
    """Yields a row of axes and then saves them, in the format of the file's extension."""
    from matplotlib.figure import Figure  # slow to import

    figure = Figure(figsize=(width * columns, 4.4), layout="constrained")
    row = figure.subplots(1, columns, squeeze=False)[0]
    yield row
    for axes in row:
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
        if axes.get_legend_handles_labels()[0] and not axes.get_legend():
            axes.legend(fontsize="small")
    figure.savefig(path, dpi=110)
