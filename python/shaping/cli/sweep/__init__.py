# SPDX-License-Identifier: GPL-3.0-or-later
"""measure the gain of shaping over a cable or the air

The transmitter steps its level down, with a shaped mode and its uniform twin taking turns. Set the
path so that the top level has an SNR about half the span above the mode's threshold; if it does
not, the receiver says which way to move.

examples:
  gr_shaping sweep receive --radio hackrf --frequency 2.45e9 --plot gain.pdf
  gr_shaping sweep send --radio usrp --frequency 2.45e9 --mode qam64-4.0 --span 8
  gr_shaping sweep loop --radio usrp --frequency 2.45e9 --mode qam64-4.0-peak --tx-gain 10
"""

import argparse

from . import loop, receive, send


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ends = parser.add_subparsers(title="ends", dest="end", metavar="END", required=True)
    for module in (send, receive, loop):
        summary, _, details = (module.__doc__ or "").partition("\n\n")
        end = ends.add_parser(
            module.__name__.rpartition(".")[2],
            help=summary,
            description=summary,
            epilog=details,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(end)
        end.set_defaults(run_end=module.run)


def run(arguments: argparse.Namespace) -> int:
    return arguments.run_end(arguments)
