# SPDX-License-Identifier: GPL-3.0-or-later
"""Each mode's Es/N0 for a frame error rate of 1e-2, with offsets; the tables of modes hold these.

MODES picks some by name.
"""

import os
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from gnuradio import blocks, gr, shaping
from gnuradio.shaping import _native
from gnuradio.shaping.measurement.error_rates import Point, snr_at
from gnuradio.shaping.modem.modem import AMPLITUDE

BURST, FRAMES, ERRORS = 150, 1500, 25
NOISE = np.random.default_rng(0).standard_normal(2**25, np.float32).view(np.complex64)


def run():
    wanted = os.environ.get("MODES", "").split()
    chosen = [mode for mode in shaping.modes().values() if mode.name in wanted or not wanted]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for mode, (found, reported) in zip(chosen, pool.map(threshold, chosen), strict=True):
            print(
                f"  {mode.name:<28}{found:6.2f} dB (listed: {mode.threshold_db:.2f}), reported as "
                f"{reported:.2f}; peak SNR {found + mode.peak_to_average_db:.2f}"
            )


def burst(mode):
    """Through the Radio Channel, at unit power and without noise. The note gets the exact SNR."""
    modem = _native.ModemTx([mode.codec], mode.name, _native.Sampling(2, 0), AMPLITUDE, 0)
    with tempfile.NamedTemporaryFile() as sent, tempfile.NamedTemporaryFile() as heard:
        np.concatenate([*(modem.frame(b"L") for _ in range(BURST)), modem.write(True)]).tofile(
            sent.name
        )
        flowgraph, sink = gr.top_block(), blocks.file_sink(8, heard.name)
        flowgraph.connect(
            blocks.file_source(8, sent.name), shaping.channel(100, 2, "offsets"), sink
        )
        flowgraph.run()
        sink.close()
        return 4 * np.fromfile(heard.name, np.complex64)


def threshold(mode, frames=FRAMES):
    """Also what the receiver reports there. Each burst takes another stretch of the noise."""
    samples, rng = burst(mode), np.random.default_rng(1)

    def receive(snr_db, count=samples.size):
        start, modem = (
            rng.integers(len(NOISE) - count),
            _native.ModemRx([mode.codec], _native.Sampling(2, 0), 1),
        )
        noisy = samples[:count] + np.float32(10 ** (-snr_db / 20)) * NOISE[start : start + count]
        return [f["snr_db"] for f in modem.feed(noisy) + modem.finish() if not f["error"]]

    snr_db = 10 * np.log10(2**mode.bits_per_symbol - 1) + 3.2
    for step in (1.6, 0.8, 0.4, 0.2, 0.1):  # to where a quarter of the frames are lost
        snr_db += -step if len(receive(snr_db, 2 * 8 * mode.frame_symbols + 200)) >= 6 else step
    points, snr_db = [], round(snr_db, 1)
    while not snr_at(points):
        points.append(point := Point(snr_db, 8 * mode.packet_bytes))
        while point.frames < frames and point.frame_errors < ERRORS:
            point.frames += BURST
            point.frame_errors += BURST - len(receive(snr_db))
        snrs = [point.snr_db for point in points]
        snr_db = max(snrs) + 0.1 if any(p.fer > 0.01 for p in points) else min(snrs) - 0.1
        if len(points) > 30:
            raise RuntimeError(f"{mode} has no threshold")
    return snr_at(points), statistics.mean(receive(snr_at(points)))
