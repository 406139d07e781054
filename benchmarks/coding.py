# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC decoder and the soft demapper, one core."""

import os
import re
import statistics
import subprocess
import tempfile

import numpy as np
from gnuradio import digital, shaping

from . import measure

PEER = "XDSOPL_TESTBENCH"
FRAMES = 64


def run():
    if not os.environ.get(PEER):
        print(f"  for the comparison, set {PEER} to a testbench built from xdsopl/LDPC")
    with measure.one_core():
        best = shaping.simd_target()
        for target in dict.fromkeys(t for t in (best, "AVX2") if t in shaping.simd_targets()):
            shaping.set_simd_target(target)  # the peer has no code for AVX-512
            decoder("3/4", "B7", 4.3)
            decoder("5/6", "B9", 5.5)
        shaping.set_simd_target(best)
        demapper()


def noisy_frames(link, snr_db, frames):
    variance = 10 ** (-snr_db / 10)
    bits = measure.rng.integers(0, 2, (frames, link.payload_bits), np.uint8)
    noise = measure.rng.standard_normal((frames, 2 * link.symbols), np.float32).view(np.complex64)
    return link.modulate(bits) + (variance / 2) ** 0.5 * noise, variance


def decoder(rate, table, snr_db):
    link = shaping.Link(4, code=rate)
    ours, theirs, failed, their_wrong_bits = [], [], 0, 0
    for _ in range(7):
        llr = link.demap(*noisy_frames(link, snr_db, FRAMES))
        failed += np.sum(~link.fec.decode(llr)[1])
        job = (lambda llr=llr: link.fec.decode(llr), FRAMES * link.fec.k)
        ours.append(measure.rates({"ours": job}, 3)["ours"])
        if peer := os.environ.get(PEER):
            words = [peer, str(snr_db), "S2", table, "QPSK", str(FRAMES)]
            text = subprocess.run(words, capture_output=True, text=True, check=True).stderr
            theirs.append(1e3 * int(re.search(r"(\d+) kilobit", text)[1]))
            their_wrong_bits += int(re.search(r"(\d+) errors uncorrected", text)[1])
    label, speed = f"{rate} at {snr_db} dB, {shaping.simd_target()}", statistics.median(ours)
    errors = f"    {failed} of {7 * FRAMES} frames failed"
    if theirs:
        measure.report(label, speed, statistics.median(theirs), "Mbit/s", "xdsopl/LDPC", 1.5)
        print(f"{errors}; the peer left {their_wrong_bits} bits wrong in as many")
    else:
        print(f"  {label:<26}{speed / 1e6:9.1f} Mbit/s\n{errors}")


def demapper():
    link, side = shaping.Link(64, 4.0), np.arange(-7, 8, 2) / 42**0.5
    points = (side[:, None] + 1j * side).ravel().tolist()
    stock = digital.constellation_calcdist(points, [], 4, 1).base()
    stock.gen_soft_dec_lut(8)  # its quickest setting
    y, variance = noisy_frames(link, 12.5, 16)
    with tempfile.TemporaryDirectory() as folder:

        def job(symbols, make):
            return measure.stream_job(y, symbols, lambda: [make()], folder), symbols

        speed = measure.rates(
            {
                "ours": job(4000 * link.symbols, lambda: shaping.soft_demapper_cf(link, variance)),
                "stock": job(2_000_000, lambda: digital.constellation_soft_decoder_cf(stock)),
                "call": (lambda: link.demap(y, variance), y.size),
            },
            5,
        )
    for label, name in (("soft_demapper_cf", "ours"), ("Link.demap", "call")):
        baseline = "constellation_soft_decoder_cf with its table"
        measure.report(f"{label}, 64-QAM", speed[name], speed["stock"], "Msymbol/s", baseline)
