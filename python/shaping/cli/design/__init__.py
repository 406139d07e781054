# SPDX-License-Identifier: GPL-3.0-or-later
"""make a matcher, show its figures, plot it and save it

examples:
  gr_shaping design 0.8,0.2 -n 58320 --matcher steered --save ook.json --plot ook.png
  gr_shaping design 0.2,0.8 -n 58320 -j 10 --overflow error --max-error 1e-4
  gr_shaping design --amplitudes 4 --entropy 1.5 --compare --plot matchers.png
  gr_shaping design --qam 64 --snr 12 --matcher ccdm -n 21600
  gr_shaping design --load ook.json
"""

import argparse
import sys
from typing import Any

import numpy as np

from ...arguments import Floats
from ...files import write_atomically
from ...link.rates import AMPLITUDES, best_target
from ...matchers.b2b.design import OVERFLOWS
from ...matchers.catalogue import NAMES, make_design
from ...matchers.design import Design
from ...matchers.design_file import load
from ...targets.maxwell_boltzmann import maxwell_boltzmann
from ...targets.target import entropy
from ...targets.text import read_target
from .. import output
from . import compare

_OPTIONS = ("j", "k", "overflow", "max_error", "max_energy", "epsilon", "scramble", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("target, one of").add_argument
    add("words", nargs="*", metavar="TARGET", help="such as 0.8,0.2 or 80%% 20%%, or a file")
    add("--target", nargs="+", default=[], help="the same, as a flag")
    add("--amplitudes", type=int, help="Maxwell-Boltzmann on this many amplitudes, with --entropy")
    add("--entropy", type=float, help="in bit")
    add("--qam", type=int, choices=AMPLITUDES, help="the best target for this QAM, with --snr")
    add("--snr", type=float, help="Es/N0 in dB")
    add("--load", metavar="FILE", help="a saved design")
    add = parser.add_argument_group("matcher").add_argument
    add("--matcher", choices=NAMES, default="b2b", help="default: b2b")
    add("-n", "--n", type=int, help="symbols in a block (b2b and ccdm: 58320 unless given)")
    add("-m", "--m", type=int, help="bits in a block (picked unless given)")
    add("-j", "--j", type=int, help="b2b: bits in a word")
    add("-k", "--k", type=int, help="b2b: words in a block")
    add("--overflow", choices=OVERFLOWS, help="b2b: steer loses least; default: guard")
    add("--max-error", type=float, help="b2b with --overflow error: picks k")
    add("--max-energy", type=int, help="ess: the bound on a block's energy")
    add("--epsilon", type=float, help="typical-set: the relative tolerance")
    add("--scramble", action=argparse.BooleanOptionalAction, help="default: on, but off for ess")
    add("--seed", type=int, help="of the scrambler and the padding")
    add = parser.add_argument_group("output").add_argument
    add("--compare", action="store_true", help="all matchers against n, up to -n if given")
    add("--save", "-o", metavar="FILE", help="write a design file")
    add("--tables", metavar="FILE", help="write the codec's tables, for C++ programs")
    add("--plot", metavar="FILE", help="write a plot (.png, .pdf or .svg)")
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    options = {name: getattr(arguments, name) for name in _OPTIONS}
    sized = any(value is not None for value in (arguments.m, *options.values()))
    target = _target(arguments)
    if arguments.compare:
        if sized or arguments.save or arguments.tables:
            raise ValueError("--compare picks its own designs; give only a target and perhaps -n")
        return compare.run(target, arguments)
    if arguments.load:
        if sized or arguments.n:
            raise ValueError("--load shows a design as it is; leave out the matcher's options")
        design = load(arguments.load)
    else:
        default = 58320 if arguments.matcher in ("steered", "b2b", "ccdm") else None
        n = default if arguments.n is None else arguments.n
        design = make_design(arguments.matcher, target, n, arguments.m, **options)

    if arguments.json:
        output.print_json(figures(design))
    else:
        _print(design)
    for path, write in (
        (arguments.save, Design.save),
        (arguments.tables, lambda design, path: write_atomically(path, design.tables())),
        (arguments.plot, _plot),
    ):
        if path:
            write(design, path)
            print(f"wrote {path}", file=sys.stderr)
    return 0


def _target(arguments: argparse.Namespace) -> Floats:
    text = " ".join(arguments.words + arguments.target)
    boltzmann = (arguments.amplitudes, arguments.entropy)
    channel = (arguments.qam, arguments.snr)
    ways = [bool(text), bool(arguments.load), boltzmann != (None, None), channel != (None, None)]
    if sum(ways) != 1 or 1 in (boltzmann.count(None), channel.count(None)):
        raise ValueError(
            "give one target: 0.8,0.2, or --amplitudes 4 --entropy 1.5, or --qam 64 --snr 12, "
            "or --load FILE"
        )
    if text:
        return read_target(text)
    if arguments.load:
        return load(arguments.load).target
    return best_target(*channel) if arguments.qam else maxwell_boltzmann(*boltzmann)


def figures(design: Design) -> dict[str, Any]:
    names = (
        "m n rate target distribution divergence divergence_is_exact error_probability rate_loss "
        "mean_energy energy_gap fingerprint"
    )
    words = {"k": design.k} if hasattr(design, "k") else {}
    own = {name: getattr(design, name) for name in names.split()}
    return {"matcher": design.name, **design.arguments, **words, **own}


def _print(design: Design) -> None:
    settings = (f"{key}={value}" for key, value in design.arguments.items() if key != "target")
    bound = "" if design.divergence_is_exact else "at most "
    chance = f"{design.error_probability:.4g}" if design.error_probability else "0 (cannot happen)"
    output.print_table(
        [
            ("matcher", f"{design.name}: {', '.join(settings)}"),
            (
                "target",
                f"{output.shares(design.target)} (entropy {entropy(design.target):.5f} bit)",
            ),
            ("distribution", output.shares(design.distribution)),
            ("rate", f"{design.rate:.5f} bit/symbol"),
            ("rate loss", f"{design.rate_loss:.5f} bit/symbol"),
            ("divergence", f"{bound}{design.divergence:.6f} bit/symbol"),
            ("energy gap", f"{design.energy_gap:.3f} dB as amplitudes 1, 3, ..."),
            ("overflow probability", chance),
            ("fingerprint", design.fingerprint),
        ]
    )


def _plot(design: Design, path: str) -> None:
    with output.plot(path) as (axes,):
        symbols = np.arange(design.alphabet)
        axes.bar(symbols - 0.2, design.distribution, 0.4, label="this design")
        axes.bar(symbols + 0.2, design.target, 0.4, label="target")
        title = f"{design.label}: {design.m} bits in {design.n} symbols"
        axes.set(xlabel="symbol", ylabel="probability", title=title)
        axes.set_xticks(symbols[:: 1 + design.alphabet // 17])
