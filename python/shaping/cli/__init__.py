# SPDX-License-Identifier: GPL-3.0-or-later
"""The command gr_shaping. Each verb is a module with add_arguments() and run()."""

import argparse
import math
import os
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from .. import __version__
from ..radio import streaming
from . import demo, design, doctor, measure, modes, paper, simulate, sweep
from .air import rx, tx

VERBS = (demo, design, paper, simulate, measure, modes, tx, rx, sweep, doctor)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl-C, kill and timeout all stop the radio and keep what has been done.

    A repeat within a second, as timeout sends, does not cut that short.
    """
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > 1:
            last = time.monotonic()
            raise KeyboardInterrupt

    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    for number, handler in before.items():
        signal.signal(number, handler if handler == signal.SIG_IGN else interrupt)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _joined(words: Sequence[str]) -> list[str]:
    """argparse would take the value in --offset -600k for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--offset"]:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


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
    status = _run(parser.parse_args(_joined(sys.argv[1:] if argv is None else argv)))
    if streaming.abandoned:
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    return status


def _run(arguments: argparse.Namespace) -> int:
    try:
        with _interruptible():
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
