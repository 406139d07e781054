# SPDX-License-Identifier: GPL-3.0-or-later
"""send a file over a simulated channel and show what shaping gains

The file goes through the matcher alone, a coded link, the whole modem, and an amplifier.

example:
  gr_shaping demo photo.jpg
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from ...transfer.outgoing import opened
from .. import output
from . import amplifier, link, matcher, modem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: a sample text")
    parser.add_argument("--plot", default="shaping-demo.png", help="default: shaping-demo.png")
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    output.check_paths(plot=arguments.plot)
    if arguments.file and Path(arguments.file).resolve() == Path(arguments.plot).resolve():
        raise ValueError(f"the picture would overwrite {arguments.file}; give --plot another name")
    with tempfile.TemporaryDirectory() as name, output.quiet_gnuradio():
        source = Path(name) / "source"
        with source.open("wb") as copy:
            if arguments.file is None:
                copy.writelines(b"%d bottles of beer on the wall\n" % i for i in range(30000))
            else:
                with opened(arguments.file) as original:
                    shutil.copyfileobj(original, copy)
        size, results = source.stat().st_size, {}
        if not arguments.json:
            print(f"{arguments.file or 'A sample text'}: {size:,} bytes", flush=True)
        for part, measure, show in (
            ("matcher", matcher.measure, matcher.show),
            ("link", link.measure, link.show),
            ("modem", lambda path: modem.measure(path, arguments.plot), modem.show),
            ("amplifier", amplifier.measure, amplifier.show),
        ):
            results[part] = measure(source)
            if not arguments.json:
                print()
                show(results[part])
    if arguments.json:
        output.print_json({"bytes": size, **results})
    shaped = (
        results["matcher"],
        *(results[part]["shaped"] for part in ("link", "modem", "amplifier")),
    )
    return 0 if all(result["identical"] for result in shaped) else 1
