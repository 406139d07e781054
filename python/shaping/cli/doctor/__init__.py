# SPDX-License-Identifier: GPL-3.0-or-later
"""check the installation, and say how to cure what is wrong

It opens no radio, but sees which are plugged in and who holds them. The exit status is 1 if
there is a problem.

examples:
  gr_shaping doctor
  gr_shaping doctor station.grc
  gr_shaping doctor --register
"""

# This package uses the standard library alone, and nothing else of the module: the command loads
# it by itself, so that it works when nothing else can be imported.

import argparse
import json
import sys

from . import registration
from .examination import Examination


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "flowgraph", nargs="?", metavar="FLOWGRAPH", help="also check the radios of this .grc file"
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--register", action="store_true", help="show this installation to your GRC and Python")
    add("--unregister", action="store_true", help="undo that")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")


def run(arguments: argparse.Namespace) -> int:
    if arguments.register or arguments.unregister:
        for change in registration.change(arguments.register):
            print(change, file=sys.stderr)
        if arguments.unregister:
            return 0
    found = Examination(arguments.flowgraph)
    if arguments.json:
        problems = [{"problem": problem, "cure": cure} for problem, cure in found.problems]
        print(json.dumps(found.facts | {"problems": problems}, indent=2))
    else:
        for name, fact in found.facts.items():
            lines = (fact or ["none"]) if isinstance(fact, list) else [fact]
            print(f"{name:<16}" + f"\n{'':<16}".join(lines))
        for problem, cure in found.problems:
            print(f"\nPROBLEM: {problem}\n   cure: {cure}")
        if not found.problems:
            print("\nAll is well.")
    return 1 if found.problems else 0


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "gr_shaping doctor", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add_arguments(parser)
    try:
        return run(parser.parse_args(words))
    except (OSError, ValueError) as error:
        print(f"gr_shaping doctor: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
