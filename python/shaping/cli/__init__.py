# SPDX-License-Identifier: GPL-3.0-or-later
"""The command gr_shaping. Each verb is a module with add_arguments() and run()."""

import argparse
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .. import __version__
from . import demo, design, doctor, modes, paper, rx, simulate, tx

VERBS = (demo, design, paper, simulate, modes, tx, rx, doctor)


@contextmanager
def _terminating_like_ctrl_c() -> Iterator[None]:
    """So that kill and timeout also stop the radio and keep what has been done."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def main(argv: Sequence[str] | None = None) -> int:
    # An abbreviated flag would stop working when a later release adds one that starts like it.
    parser = argparse.ArgumentParser(
        prog="gr_shaping", description="Probabilistic shaping for GNU Radio.", allow_abbrev=False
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
            allow_abbrev=False,
        )
        module.add_arguments(verb)
        verb.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    try:
        with _terminating_like_ctrl_c():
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
