# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder on 5G codes and on a matrix without structure, one core."""

import itertools
import os
import time

import numpy as np
from gnuradio import shaping
from scipy import sparse

from tests.support.codes import regular_matrix

from . import measure, srsran

# k, n, the SNR of QPSK in dB, and the goal as a multiple of the peer's speed.
CASES = ((8448, 11520, 4.3, 2.5), (1056, 1440, 4.8, 1.5), (264, 360, 5.8, 1.5))
UNSTRUCTURED_SNR_DB = 5
MAX_ITERATIONS = 20
BATCH_BITS = 300_000  # small enough for the cache, which the peer gains most from
BATCHES = 40
PEER_SETTINGS = list(itertools.product((0.75, 0.8, 0.85), (2, 3, 4)))  # scaling, units in a nat


def run():
    library = os.environ.get(srsran.VARIABLE)
    if not library:
        print(f"  for the comparison, set {srsran.VARIABLE} to a shared library with the LDPC")
        print("  decoder and the CRC of srsRAN_4G")
    best = shaping.simd_target()
    if "AVX2" in shaping.simd_targets():
        shaping.set_simd_target("AVX2")  # as the peer
    with measure.one_core():
        for k, n, snr_db, goal in CASES:
            code = shaping.NrLdpc(k, n, 1, max_iterations=MAX_ITERATIONS)
            compare(code, snr_db, library, goal)
        for columns in (1440, 11520, 65536):
            unstructured(columns)
        preparing()
    shaping.set_simd_target(best)


def random_data(code, at_least=1):
    return measure.rng.integers(0, 2, (max(BATCH_BITS // code.k, at_least), code.k), np.uint8)


def ratios(code, bits, snr_db):
    variance = 10 ** (-snr_db / 10)
    noise = measure.rng.normal(0, variance**0.5, (len(bits), code.n))
    return (2 / variance * (2.0 * code.encode(bits) - 1 + noise)).astype(np.float32)


def timed(code, llr):
    start = time.thread_time()
    found, _ = code.decode(llr)
    return found, time.thread_time() - start


def timed_alone(code, llr):
    start = time.thread_time()
    found = [code.decode(frame)[0] for frame in llr]
    return np.array(found), time.thread_time() - start


class Score:
    """Each batch counts with the quicker of two runs."""

    def __init__(self):
        self.bits, self.seconds, self.frames, self.wrong = 0, 0.0, 0, 0

    def add(self, bits, decode, *arguments):
        (found, first), (_, second) = decode(*arguments), decode(*arguments)
        self.bits += bits.size
        self.seconds += min(first, second)
        self.frames += len(bits)
        self.wrong += np.sum((found != bits).any(1))

    @property
    def speed(self):
        return self.bits / self.seconds


def compare(code, snr_db, library, goal):
    settings = PEER_SETTINGS if library else []
    peers = [(srsran.Peer(library, code, scaling), units, Score()) for scaling, units in settings]
    ours, alone = Score(), Score()
    for _ in range(BATCHES):
        bits = random_data(code)
        if peers:
            peers[0][0].add_crc(bits)
        llr = ratios(code, bits, snr_db)
        ours.add(bits, timed, code, llr)
        alone.add(bits[:32], timed_alone, code, llr[:32])
        for peer, units, score in peers:
            score.add(bits, peer.decode, llr, units)
    label = f"({code.k}, {code.n}) at {snr_db} dB"
    errors = f"    {ours.wrong} of {ours.frames} frames wrong"
    if peers:
        fastest = max(score.speed for *_, score in peers)
        fewest = min(score.wrong for *_, score in peers)
        measure.report(label, ours.speed, fastest, "Mbit/s", "srsRAN_4G", goal)
        print(f"{errors}; the peer {fewest} with its best setting")
    else:
        print(f"  {label:<26}{ours.speed / 1e6:9.1f} Mbit/s\n{errors}")
    print(f"    one frame a call: {alone.speed / 1e6:.1f} Mbit/s")


def unstructured(columns):
    """Three ones in a column at rate 3/4, beside the longest 5G code."""
    ones = 3 * columns
    places = measure.rng.permutation(ones) // 12, np.arange(ones) // 3
    start = time.thread_time()
    code = shaping.Ldpc.from_matrix(sparse.csr_matrix((np.ones(ones), places)) > 0)
    seconds = time.thread_time() - start
    k, n, snr_db, _ = CASES[0]
    baseline, ours, theirs = shaping.NrLdpc(k, n, 1), Score(), Score()
    for _ in range(3):
        bits = random_data(code, 256)
        ours.add(bits, timed, code, ratios(code, bits, UNSTRUCTURED_SNR_DB))
        bits = random_data(baseline, 256)
        theirs.add(bits, timed, baseline, ratios(baseline, bits, snr_db))
    alone, bits = Score(), random_data(code)[:4]
    alone.add(bits, timed_alone, code, ratios(code, bits, UNSTRUCTURED_SNR_DB))
    label = f"{columns} columns at {UNSTRUCTURED_SNR_DB} dB"
    measure.report(label, ours.speed, theirs.speed, "Mbit/s", "5G", 0.25)
    print(f"    {ours.wrong} of {ours.frames} frames wrong; ready in {seconds:.2f} s")
    print(f"    one frame a call: {alone.speed / 1e6:.1f} Mbit/s")


def preparing():
    """At rate 1/2. The last one is too dense."""
    for weight in (3, 4, 5, 6, 8):
        matrix, start = regular_matrix(65536, weight, 2 * weight), time.thread_time()
        try:
            shaping.Ldpc.from_matrix(matrix)
            outcome = "ready"
        except ValueError:
            outcome = "refused"
        print(f"  65536 columns of {weight} ones: {outcome} in {time.thread_time() - start:.1f} s")
