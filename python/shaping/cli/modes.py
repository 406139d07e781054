# SPDX-License-Identifier: GPL-3.0-or-later
"""list the modem's modes, with their rates and measured thresholds

The threshold is the Es/N0 at which the whole modem loses one frame in a hundred, with carrier and
clock offsets. Net bits are what is left of a symbol after preamble, header, pilots and CRC. The
peak SNR is the threshold plus the ratio of peak to average power, which counts on a radio whose
peaks are the limit.

example:
  gr_shaping modes --json
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..modem.modes import Mode, modes
from ..modem.station.rates import ladder
from . import output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ladder",
        choices=("mean", "peak"),
        nargs="?",
        const="mean",
        help="the modes that a station picks among",
    )
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    listed = [mode for mode in modes().values() if arguments.json or not mode.is_rung]
    with ThreadPoolExecutor() as pool:  # each mode's peaks are measured
        rows = list(pool.map(_figures, ladder(arguments.ladder) if arguments.ladder else listed))
    if arguments.json:
        output.print_json(rows)
        return 0
    cells = {
        "mode": "{name}",
        "code": "{code}",
        "bit/symbol": "{bits_per_symbol:.2f}",
        "net": "{net_bits_per_symbol:.2f}",
        "bytes a frame": "{packet_bytes}",
        "threshold": "{threshold_db:5.2f} dB",
        "peak SNR": "{peak_snr_db:4.1f} dB",
    }
    output.print_table([list(cells), *([c.format(**row) for c in cells.values()] for row in rows)])
    if not arguments.ladder:
        print("\n--ladder and --ladder peak list the further modes that a station picks among")
    return 0


def _figures(mode: Mode) -> dict[str, Any]:
    names = ("name", "id", "qam", "matcher", "frame", "frame_symbols", "packet_bytes", "overhead")
    return {name: getattr(mode, name) for name in (*names, "threshold_db")} | {
        "peak_snr_db": mode.threshold_db + mode.peak_to_average_db,
        "peak_limit_db": mode.peak_limit_db,
        "code": mode.link.fec.rate,
        "bits_per_symbol": mode.link.bits_per_symbol,
        "net_bits_per_symbol": 8 * mode.packet_bytes / mode.frame_symbols,
    }
