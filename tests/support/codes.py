# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices and data for the tests of codes. They depend on no random generator's version."""

import hashlib

import numpy as np
from scipy import sparse

# A table of shifts for a lifting size of 27 or more.
SHIFTS = [
    [0, 5, 11, -1, 20, 0, -1, -1],
    [7, -1, 2, 17, 0, 0, 0, -1],
    [13, 22, -1, 4, -1, -1, 0, 0],
    [-1, 9, 25, 14, 20, -1, -1, 0],
]


def fixed_bytes(count):
    return np.frombuffer(hashlib.shake_128(b"codes").digest(count), np.uint8)


def hash_of_a_word(code):
    return hashlib.sha256(code.encode(fixed_bytes(code.k) & 1).tobytes()).hexdigest()[:16]


def regular_matrix(columns, column_weight, row_weight):
    """Without structure. Where two ones meet, both are left out, so even weights stay even."""
    ones = columns * column_weight
    rows = np.argsort(fixed_bytes(8 * ones).view("<u8"), kind="stable") // row_weight
    matrix = sparse.csr_matrix((np.ones(ones, int), (rows, np.arange(ones) // column_weight)))
    matrix.data %= 2
    matrix.eliminate_zeros()
    return matrix


def lifted(shifts, size):
    """The matrix of a table of shifts."""
    identity = sparse.eye(size, dtype=int, format="csr")

    def block(shift):
        return identity[(np.arange(size) + shift) % size] if shift >= 0 else None

    blocks = [[block(shift) for shift in row] for row in shifts]
    return sparse.bmat(blocks, "csr")


def ratios(rng, word, snr_db):
    """Of BPSK, with the SNR of QPSK."""
    variance = 10 ** (-snr_db / 10)
    return 2 / variance * (2.0 * word - 1 + rng.normal(0, variance**0.5, word.shape))
