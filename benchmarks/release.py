# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of this build and that of release 1.0, each in a process of its own.

As a script it is such a process: it answers each line of JSON with one.
"""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, shaping

ROOT = Path(__file__).resolve().parents[1]
COMMIT = "e1fbfb0"


def released_packages():
    """Builds the release once. None without its commit, as in an exported tree."""
    folder = ROOT / "build" / f"release-{COMMIT}"
    if not (folder / "built").exists():
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
        if archive.returncode:
            print(f"  this checkout lacks the commit {COMMIT}, so its comparison is left out")
            return None
        folder.mkdir(exist_ok=True)
        subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
        for words in (["-B", "build", "-G", "Ninja", "-Wno-dev"], ["--build", "build", "-j", "2"]):
            subprocess.run(["cmake", *words], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        (folder / "built").touch()
    return folder / "build/python"


@contextlib.contextmanager
def process(packages=None):
    """Yields ask(name, **arguments), which calls that function of this file in the process."""
    path = os.pathsep.join(filter(None, (packages and str(packages), os.environ["PYTHONPATH"])))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, __file__], env=os.environ | {"PYTHONPATH": path}, **pipes
    ) as child:

        def ask(name, **arguments):
            print(json.dumps([name, arguments]), file=child.stdin, flush=True)
            return json.loads(child.stdout.readline())

        yield ask


def in_arrays(path, **options):
    """(seconds, good frames) with ModemRx, in pieces of 4 million samples."""
    samples, modem = np.fromfile(path, np.complex64), shaping.ModemRx(**options)
    start, pieces = time.perf_counter(), np.split(samples, range(1 << 22, len(samples), 1 << 22))
    good = sum(frame.ok for piece in pieces for frame in modem.feed(piece))
    return time.perf_counter() - start, good + sum(frame.ok for frame in modem.finish())


def in_flowgraph(path, **options):
    """The same with the block, from a File Source with a large buffer, which suits both."""
    flowgraph, source, receiver = (
        gr.top_block(),
        blocks.file_source(8, path),
        shaping.receiver(**options),
    )
    source.set_min_output_buffer(1 << 18)
    flowgraph.connect(source, receiver)
    start = time.perf_counter()
    flowgraph.run()
    return time.perf_counter() - start, receiver.report()["good"]


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.off)  # it would go to standard output
    for line in sys.stdin:
        name, arguments = json.loads(line)
        print(json.dumps(globals()[name](**arguments)), flush=True)
