# SPDX-License-Identifier: GPL-3.0-or-later
"""shaping.measure beside OptiCommPy's monteCarloGMI; its memory; its margin beside the decoder."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, shaping

from .measure import one_core, report, rng

PEER = Path(__file__).resolve().parents[1] / "build/opticommpy/bin/python3"
CASES = ((16, 0.08, 8.0), (64, 0.03, 13.01), (64, 0, 15.0), (256, 0.008, 19.0))


def beside_peer(folder, size, tilt, snr_db):
    """On one core, in processor time, taking turns. Only `measure` also looks for the delay."""
    path, side = folder / "symbols.npz", Path(__file__).with_name("opticommpy_side.py")
    words = [PEER, "-I", side, path, *map(str, (size, tilt, snr_db))]
    options = {"text": True, "env": os.environ | {"NUMBA_NUM_THREADS": "1", "MPLBACKEND": "agg"}}
    ours, theirs = [], []
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as peer:
        for _ in range(3):
            print(file=peer.stdin, flush=True)
            their_gmi, seconds = map(float, peer.stdout.readline().split())
            theirs.append(seconds)
            data = dict(np.load(path))
            for _ in range(3):
                start = time.process_time()
                gmi = shaping.measure(data["sent"], data["received"], data["points"]).gmi
                ours.append(time.process_time() - start)
    theory = shaping.bit_metric_rate(data["p"], snr_db, shaping.Constellation(data["points"]))
    speeds = (len(data["sent"]) / statistics.median(own) for own in (ours, theirs))
    name = f"{size}-QAM, {'shaped' if tilt else 'uniform'}"
    report(name, *speeds, "Msymbol/s", "OptiCommPy", 50)
    print(f"    at {snr_db:g} dB: GMI {gmi:.4f}, OptiCommPy {their_gmi:.4f}, theory {theory:.4f}")


def noise(shape):
    return rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0] * 0.5**0.5


def memory(folder):
    sent = rng.choice(shaping.Constellation("qam64").points, 10**6).astype(np.complex64)
    paths = folder / "sent.cf32", folder / "received.cf32"
    program = (
        "import sys; from gnuradio.shaping.cli import main; main(sys.argv[1:]);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    for millions in (1, 40):
        for path, symbols in zip(paths, (sent, sent + noise(sent.shape)), strict=True):
            with path.open("wb") as file:
                for _ in range(millions):
                    symbols.tofile(file)
        words = [sys.executable, "-c", program, "measure", *paths, "--points", "64"]
        kilobytes = int(subprocess.check_output(words).split()[-1])
        print(
            f"  gr_shaping measure on {millions} million symbols: {kilobytes / 1e3:.0f} MB at most"
        )


def blocks_alone():
    """In processor time of all threads, with the sources'."""
    link = shaping.Link(64, 4.0, "steered")
    data = rng.integers(0, 256, (50, link.payload_bits // 8), np.uint8)
    symbols = link.modulate(np.unpackbits(data, axis=1)).ravel()
    received, data = symbols + 0.2 * noise(symbols.shape), data.ravel()
    for name, block, streams in (
        ("Meter", shaping.meter(link), (symbols, received)),
        ("Meter, searching in vain", shaping.meter(link), (symbols, received[::-1])),
        ("Error Counter", shaping.error_counter(link), (data, data)),
        ("Error Counter, all wrong", shaping.error_counter(link), (data, data[::-1])),
    ):
        flowgraph, items = gr.top_block(), 10**7
        for port, stream in enumerate(streams):
            source = blocks.vector_source_b if stream.itemsize == 1 else blocks.vector_source_c
            head = blocks.head(stream.itemsize, items)
            flowgraph.connect(source(stream, True), head, (block, port))
        start = time.process_time()
        flowgraph.run()
        print(f"  {name}: {items / (time.process_time() - start) / 1e6:.1f} million items a second")


def margin(link, frames):
    """The measured margin at the SNR where the decoder, on other noise, fails one frame in ten."""
    bits = rng.integers(0, 2, (frames, link.payload_bits), np.uint8)
    sent = link.modulate(bits)
    added = noise(sent.shape)
    threshold_db = shaping.measure(sent, sent + 0.1 * added, link).threshold_db
    low, high = threshold_db - 0.64, threshold_db + 0.64
    while high - low > 0.03:
        middle = (low + high) / 2
        variance = 10 ** (-middle / 10)
        found, ok = link.demodulate(sent + variance**0.5 * added, variance)
        wrong = ~ok | (found != bits).any(1)
        low, high = (middle, high) if wrong.mean() > 0.1 else (low, middle)
    snr_db = (low + high) / 2
    margin_db = shaping.measure(sent, sent + 10 ** (-snr_db / 20) * added, link).margin_db
    print(f"  {link}, code {link.fec}: at {snr_db:.2f} dB the margin is {margin_db:+.2f} dB")


def run():
    with tempfile.TemporaryDirectory() as folder:
        if PEER.exists():
            with one_core():
                for case in CASES:
                    beside_peer(Path(folder), *case)
        else:
            print("  OptiCommPy is not installed, so its comparison is left out")
        memory(Path(folder))
    blocks_alone()
    margin(shaping.Link(64, 4.0, "steered"), 60)
    margin(shaping.Link(64, 4.0, "steered", code="nr", symbols=256), 600)
    margin(shaping.Link(256, 6.0, "uniform", "short"), 200)
    margin(shaping.Link(shaping.Constellation("ook"), 0.5, "steered", "short"), 100)
    margin(shaping.Link(shaping.Constellation("32apsk-3/4"), 3.3, "steered", "short"), 200)
