# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables, JSON and plots, the same way in every verb."""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import Any

from gnuradio import gr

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


def progress_bar(**options: Any) -> Any:
    """On standard error, if that is a terminal. It leaves no trace."""
    from tqdm import tqdm

    # Its own descriptor keeps the bar on the terminal while a radio's log is captured.
    if sys.stderr.isatty():
        options["file"] = os.fdopen(os.dup(sys.stderr.fileno()), "w")
    return tqdm(disable=None, leave=False, dynamic_ncols=True, miniters=0, **options)


def byte_bar(total: int | None) -> Any:
    return progress_bar(total=total, unit="B", unit_scale=True)


def results(on_stderr: bool) -> AbstractContextManager[Any]:
    """Moves what is printed aside when standard output carries data."""
    return redirect_stdout(sys.stderr) if on_stderr else nullcontext()


@contextmanager
def quiet_gnuradio() -> Iterator[None]:
    """GNU Radio logs to standard output, which is for results. Blocks made here log only errors."""
    logging = gr.logging()
    level = logging.default_level()
    logging.set_default_level(gr.log_levels.err)
    try:
        yield
    finally:
        logging.set_default_level(level)


def check_paths(*paths: str | None, plot: str | None = None) -> None:
    """Refuses, before a long run, the outputs that could not be written after it."""
    for path in filter(None, (*paths, plot)):
        if Path(path).is_dir() or not os.access(Path(path).parent, os.X_OK):
            raise ValueError(f"cannot write {path}: give a file's name in a folder that exists")
    if plot and Path(plot).suffix.lower() not in (".png", ".pdf", ".svg", ".jpg", ".eps"):
        raise ValueError(f"cannot draw {plot}: its name must end in .png, .pdf or .svg")


def legend_below(axes: Any) -> None:
    """For a full plot: left to itself, a legend avoids curves but covers their error bars."""
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncol=3, fontsize="small")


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
