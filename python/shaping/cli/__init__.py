# SPDX-License-Identifier: GPL-3.0-or-later
"""The command gr_shaping. Each verb is a module with add_arguments() and run()."""

import argparse
import sys
from collections.abc import Sequence

from .. import __version__
from . import demo, design, paper

VERBS = (design, paper, demo)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="gr_shaping", description="Probabilistic shaping for GNU Radio."
    )
    parser.add_argument("--version", action="version", version=f"gr-shaping {__version__}")
    verbs = parser.add_subparsers(title="verbs", dest="verb", metavar="VERB", required=True)
    for module in VERBS:
        summary, _, details = (module.__doc__ or "").partition("\n\n")
        verb = verbs.add_parser(
            module.__name__.rpartition(".")[2],
            help=summary,
            description=summary,
            epilog=details,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(verb)
        verb.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    try:
        return arguments.run(arguments)
    except KeyboardInterrupt:
        print(f"gr_shaping {arguments.verb}: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 141
    except (ValueError, TypeError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        cause = f"{error.filename}: {error.strerror}" if named else error  # type: ignore[union-attr]
        print(f"gr_shaping {arguments.verb}: {cause}", file=sys.stderr)
        return 2
