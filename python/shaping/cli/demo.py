# SPDX-License-Identifier: GPL-3.0-or-later
"""send a file over a simulated channel and show what shaping gains

example:
  gr_shaping demo photo.jpg
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from . import demo_matcher, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: a sample text")
    output.add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = folder / "source"
        with source.open("wb") as copy:
            if arguments.file is None:
                copy.writelines(b"%d bottles of beer on the wall\n" % i for i in range(30000))
            else:
                with Path(arguments.file).open("rb") as original:
                    shutil.copyfileobj(original, copy)
        size = source.stat().st_size
        matcher = demo_matcher.measure(source, folder)
    if arguments.json:
        output.print_json({"bytes": size, "matcher": matcher})
    else:
        print(f"{arguments.file or 'A sample text'}: {size:,} bytes\n")
        demo_matcher.show(matcher)
    return 0 if matcher["identical"] else 1
