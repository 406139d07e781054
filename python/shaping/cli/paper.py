# SPDX-License-Identifier: GPL-3.0-or-later
"""redraw both figures of Böcherer and Amjad's paper

example:
  gr_shaping paper --out figures --blocks 100000
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from ..arguments import integer
from ..matchers.b2b.design import B2B
from ..matchers.b2b.fixed_to_variable import FixedToVariable
from ..matchers.shells import OneToOne
from ..matchers.variable_to_fixed import VariableToFixed
from ..targets.target import entropy
from . import output

TARGET = (0.2, 0.8)
N = 58320
COLOURS = {5: "C3", 10: "C0"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", "-o", default=".", metavar="FOLDER", help="where the figures go (default: here)")
    add("--blocks", type=int, default=30000, help="simulated blocks for each point (30000)")
    add("--seed", type=int, default=0, help="of the simulated data")
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    blocks = integer("--blocks", arguments.blocks, 1, 10**9)
    rng = np.random.default_rng(integer("--seed", arguments.seed, 0, 2**63))
    folder = Path(arguments.out)
    folder.mkdir(parents=True, exist_ok=True)
    files = [folder / "paper-figure-1.png", folder / "paper-figure-2.png"]

    divergence = [
        {
            "m": m,
            "one_to_one": OneToOne(TARGET, m).divergence,
            "fixed_to_variable": FixedToVariable(TARGET, m).divergence,
            "variable_to_fixed": VariableToFixed(TARGET, m).divergence,
            "steered": _beside_optimum(m)["steered"],
        }
        for m in range(1, 17)
    ]
    long_blocks = [_beside_optimum(1 << power) for power in range(4, 13)]
    _plot_divergence(divergence, long_blocks, files[0])
    points = [_design(j, max_error=p) for j in COLOURS for p in (1e-1, 3e-2, 1e-2, 3e-3, 1e-3)]
    overflow = [
        _simulate(design, blocks, rng) for design in tqdm(points, leave=False, disable=None)
    ]
    _plot_overflow(overflow, files[1])

    if arguments.json:
        output.print_json(
            {
                "divergence": divergence,
                "long_blocks": long_blocks,
                "overflow": overflow,
                "files": list(map(str, files)),
            }
        )
        return 0
    print("Figure 1: divergence in bit per output symbol")
    header = ("m", "one-to-one", "fixed-to-variable", "variable-to-fixed", "steered")
    output.print_table([header, *([f"{x:.5g}" for x in row.values()] for row in divergence)])
    print("\nLonger blocks; above 62 symbols, the steered figure is an upper bound")
    rows = ([f"{x:.5g}" for x in row.values()] for row in long_blocks)
    output.print_table([("m", "n", "one-to-one", "steered"), *rows])
    print(f"\nFigure 2: overflow at n={N}")
    header2 = ("j", "k", "gap (%)", "exact", "simulated", "blocks")
    output.print_table([header2, *([f"{x:.6g}" for x in row.values()] for row in overflow)])
    print(f"\nwrote {files[0]} and {files[1]}")
    return 0


def _beside_optimum(m: int) -> dict[str, Any]:
    best = OneToOne(TARGET, m)
    steered = B2B(TARGET, best.n, m, overflow="steer")
    return {"m": m, "n": best.n, "one_to_one": best.divergence, "steered": steered.divergence}


def _design(j: int, **size: Any) -> B2B:
    return B2B(TARGET, N, j=j, overflow="error", scramble=False, **size)


def _gap_percent(design: B2B) -> float:
    return 100 * (1 - design.rate / entropy(TARGET))


def _simulate(design: B2B, blocks: int, rng: np.random.Generator) -> dict[str, Any]:
    overflows = 0
    for start in range(0, blocks, 64):
        size = (min(64, blocks - start), design.m)
        data = rng.bit_generator.random_raw(size[0] * size[1] // 64 + 1).view(np.uint8)
        _, ok = design.encode(
            np.unpackbits(data, count=size[0] * size[1]).reshape(size), return_ok=True
        )
        overflows += int(np.count_nonzero(~ok))
    return {
        "j": design.j,
        "k": design.k,
        "gap_percent": _gap_percent(design),
        "exact": design.error_probability,
        "simulated": overflows / blocks,
        "blocks": blocks,
    }


def _plot_divergence(rows: list[dict[str, Any]], longer: list[dict[str, Any]], path: Path) -> None:
    curves = {
        "one_to_one": "C3o-",
        "fixed_to_variable": "C0o-",
        "variable_to_fixed": "C2.--",
        "steered": "kx:",
    }
    with output.plot(path, 2) as (short, long):
        for axes, shown in ((short, rows), (long, longer)):
            for name in filter(shown[0].__contains__, curves):
                values = [row[name] for row in shown]
                axes.plot(
                    [row["m"] for row in shown], values, curves[name], label=name.replace("_", "-")
                )
            axes.set(ylabel="divergence (bit per output bit)")
        short.axhline(0, color="k", linestyle=":", label="entropy bound")
        short.set(xlabel="m: input bits (variable-to-fixed: output bits)")
        short.set(title="Optimal matchers for (0.8, 0.2)")
        long.set(
            xscale="log",
            yscale="log",
            xlabel="m: input bits",
            title="Steered b2b beside the optimum",
        )


def _plot_overflow(rows: list[dict[str, Any]], path: Path) -> None:
    with output.plot(path) as (axes,):
        for j, colour in COLOURS.items():
            fewest, most = (_design(j, max_error=p).k for p in (3e-5, 0.4))
            designs = [_design(j, k=k) for k in range(fewest, most, 3)]
            axes.semilogy(
                list(map(_gap_percent, designs)),
                [design.error_probability for design in designs],
                colour,
                label=f"j={j}, divergence ≤ {designs[0].divergence:.4f} bit",
            )
            seen = [row for row in rows if row["j"] == j and row["simulated"]]
            gaps, rates = ([row[key] for row in seen] for key in ("gap_percent", "simulated"))
            axes.plot(gaps, rates, "o", color=colour, fillstyle="none", label=f"j={j}, simulated")
        axes.axvline(0, color="k", linestyle=":", label="entropy bound")
        output.legend_below(axes)
        axes.set(xlim=(-5, 5), ylim=(1e-4, 0.3), title=f"Overflow at n={N}")
        axes.set(xlabel="gap from the rate to the entropy (%)", ylabel="probability of error")
