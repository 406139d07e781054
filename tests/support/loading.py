# SPDX-License-Identifier: GPL-3.0-or-later
"""Carriers for loaded links, and a slow link that follows docs/definitions/loading.md."""

import hashlib

import numpy as np
from gnuradio import shaping

from . import noisy
from .second_modem import sequence

# TDL-C300, in ns and dB
DELAYS = 0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595
POWERS = -6.9, 0, -7.7, -2.5, -2.4, -9.9, -8, -6.6, -7.1, -13, -14.2, -16


def selective_db(carriers, seed=0):
    """Gains over 8 MHz, whose mean is 0 dB."""
    paths = np.random.default_rng(seed).normal(size=(12, 2)) @ [1, 1j] * 10 ** (np.r_[POWERS] / 20)
    turns = np.outer(np.arange(carriers) * 8e6 / carriers, np.r_[DELAYS] * 1e-9)
    gains = abs(np.exp(-2j * np.pi * turns) @ paths) ** 2
    return 10 * np.log10(gains / gains.mean())


def over_carriers(rng, x, snr_db):
    """As received, and the variances."""
    variances = np.resize(10 ** (-np.clip(snr_db, -100, None) / 10), x.shape).astype(np.float32)
    return noisy(rng, x, variances), variances


def amplitude_shares(design):
    blocks = -(-(2**17) // design.n)
    data = np.frombuffer(hashlib.shake_128().digest(-(-blocks * design.m // 8)), np.uint8)
    sample = design.encode(np.unpackbits(data)[: blocks * design.m].reshape(blocks, -1))
    counts = np.bincount(sample.ravel(), minlength=design.alphabet).clip(1)
    return counts / counts.sum()


def frame_of(file, code, payload):
    """`file` is the link's JSON, and `code` one of DVB-S2."""
    rows, count = file["rows"], len(file["powers"])
    bits = iter(payload ^ sequence(2 << 32, len(payload)))
    planes, shares = {}, {}
    for index, group in enumerate(file["groups"]):
        levels, values = len(group["sections"]), 2 * rows * len(group["carriers"])
        size = 2 ** (levels - 1)
        shares[index] = np.ones(size) / size
        planes |= {(index, level): np.full(values, -1) for level in range(levels)}
        if m := group["matched_bits"]:
            target = shaping.maxwell_boltzmann(size, parameter=1 / size**2)
            design = shaping.B2B(target, values, m=m, overflow="steer")
            shares[index] = amplitude_shares(design)
            amplitudes = design.encode(np.fromiter(bits, np.uint8, m))
            for level in range(1, levels):
                planes[index, level][:] = (
                    (amplitudes ^ (amplitudes >> 1)) >> (levels - 1 - level)
                ) & 1
    order = [
        (*key, value)
        for key in sorted(planes, key=lambda key: file["groups"][key[0]]["sections"][key[1]])
        for value in range(len(planes[key]))
    ]
    zeros, runs = code.n - len(order), np.arange(65)
    places = np.arange(len(order))
    places += (runs * zeros // 64)[
        (runs[:-1] * (code.k - zeros) // 64).searchsorted(places, "right")
    ]
    data = np.zeros(code.k, np.uint8)
    for place, (index, level, value) in zip(places[places < code.k], order, strict=False):
        fixed = planes[index, level][value]
        data[place] = fixed if fixed >= 0 else next(bits, 0)
    for bit, (index, level, value) in zip(code.encode(data)[places], order, strict=True):
        planes[index, level][value] = bit

    frame, powers = np.zeros((rows, count), complex), np.zeros(count)
    for index, group in enumerate(file["groups"]):
        amplitudes, binary = 0, 0
        for level in range(1, len(group["sections"])):
            binary = binary ^ planes[index, level]
            amplitudes = 2 * amplitudes + binary
        values = (2.0 * amplitudes + 1) * (1 - 2 * planes[index, 0])
        power = 2 * shares[index] @ (2 * np.arange(len(shares[index])) + 1) ** 2
        frame[:, group["carriers"]] = (values / power**0.5).view(complex).reshape(rows, -1)
        powers[group["carriers"]] = 10 ** (np.array(file["powers"])[group["carriers"]] / 200)
    return (frame * np.sqrt(powers / powers.mean())).ravel()
