# SPDX-License-Identifier: GPL-3.0-or-later
"""A slow link and transmitter that follow link.md and frames.md in docs/definitions."""

import zlib
from types import SimpleNamespace

import numpy as np
from gnuradio import shaping
from gnuradio.filter import firdes

from .second_implementation import mix

PREAMBLE = "0fbd6a9e57197a434104d9dc"


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def sequence(seed, count):
    words = b"".join(mix(seed, i).to_bytes(8, "big") for i in range(count // 64 + 1))
    return bits_of(words)[:count]


def quadrant_symbols(link, bits):
    quadrant, count, size = link.quadrant, link.symbols, link.quadrant.label_bits
    if design := link.design:
        blocks, points = count // design.n, np.zeros(count, int)
        points[: blocks * design.n] = design.encode(
            bits[: blocks * design.m].reshape(blocks, -1)
        ).ravel()
        planes = [
            np.array(quadrant.labels)[points] >> size - level & 1 for level in link.bit_order[:-1]
        ]
        bits = np.concatenate([*planes, bits[blocks * design.m :]])
    word = link.fec.encode(bits).astype(int)
    rows = iter(np.r_[word, word[2 * len(word) - (size + 2) * count :]].reshape(-1, count))
    planes = {level: next(rows) if level else (next(rows), next(rows)) for level in link.bit_order}
    labels = sum(planes[level] << size - level for level in range(1, size + 1))
    x = np.array([quadrant.points[quadrant.labels.index(label)] for label in labels])
    x = x.real * (1 - 2 * planes[0][0]) + 1j * x.imag * (1 - 2 * planes[0][1])
    return x / (link.distribution @ abs(quadrant.points) ** 2) ** 0.5


def spread(count):
    step = next(s for s in range(count * 618 // 1000, count + 1) if np.gcd(s, count) == 1)
    return np.arange(count) * step % count


def constellation_symbols(link, bits):
    points, shaped, size = link.constellation, link.shaped_symbols, link.constellation.label_bits
    if design := link.design:
        signs = (len(points) // design.alphabet).bit_length() - 1
        blocks = shaped // design.n
        groups = design.encode(bits[: blocks * design.m].reshape(blocks, -1)).ravel()
        labels = np.array([points.labels[group[0]] for group in points.groups(signs)])[groups]
        planes = [labels >> size - 1 - level & 1 for level in link.bit_order[: size - signs]]
        bits = np.concatenate([*planes, bits[blocks * design.m :]])
    k, n = link.fec.k, link.fec.n
    if not points.has_twins:
        word = link.fec.encode(bits).astype(int)
    elif design:
        word = link.fec.encode(bits[np.argsort(spread(k))]).astype(int)
        word = word[np.r_[spread(k), k + spread(n - k)]]
    else:
        word = link.fec.encode(bits).astype(int)[spread(n)]
    plain_levels = [level for level in link.bit_order if level or len(points) == 1 << size]
    room = shaped * size + (link.symbols - shaped) * len(plain_levels)
    filled = np.r_[word, word[2 * len(word) - room :]]

    def numbers(part, levels):
        return (1 << size - 1 - np.array(levels)) @ part.reshape(len(levels), -1)

    ranks = numbers(filled[shaped * size :], plain_levels)
    labels = np.r_[numbers(filled[: shaped * size], link.bit_order), np.sort(points.labels)[ranks]]
    by_label = dict(zip(points.labels, points.points, strict=True))
    x = np.array([by_label[label] for label in labels])
    return x / (link.distribution @ abs(points.points) ** 2) ** 0.5


def link_symbols(link, payload):
    if link.constellation:
        return constellation_symbols(link, payload ^ sequence(2 << 32, len(payload)))
    if link.quadrant:
        return quadrant_symbols(link, payload ^ sequence(2 << 32, len(payload)))
    bits, values, levels = (
        payload ^ sequence(2 << 32, len(payload)),
        2 * link.symbols,
        link.bit_order,
    )
    if design := link.design:
        blocks = values // design.n
        amplitudes = np.zeros(values, int)
        matched = design.encode(bits[: blocks * design.m].reshape(blocks, -1))
        amplitudes[: matched.size] = matched.ravel()
        gray = amplitudes ^ amplitudes >> 1
        planes = [gray >> len(levels) - 1 - level & 1 for level in levels[:-1]]
        bits = np.concatenate([*planes, bits[blocks * design.m :]])
    planes = dict(zip(levels, link.fec.encode(bits).reshape(-1, values).astype(int), strict=True))
    gray = sum((planes[level] << len(levels) - 1 - level for level in range(1, len(levels))), 0)
    indices = np.arange(1 << len(levels) - 1)
    amplitudes = 2 * np.argsort(indices ^ indices >> 1)[gray] + 1
    power = 2 * link.distribution @ (2 * indices + 1) ** 2
    return ((1 - 2 * planes[0]) * amplitudes / power**0.5).view(complex)


def qpsk(bits):
    return ((1 - 2.0 * np.array(bits)) / 2**0.5).view(complex)


def header_bits(packed):
    crc = 0xFF
    for bit in f"{packed:032b}":
        crc = (crc << 1 & 0xFF) ^ (0x07 if crc >> 7 != int(bit) else 0)
    recent, bits = 0, []
    for step, bit in enumerate(f"{packed:026b}{crc:08b}000000"):
        recent = recent << 1 & 127 | int(bit)
        for place, generator in enumerate((0o117, 0o127, 0o155, 0o171)):
            bits.append(((recent & generator).bit_count() ^ mix(6 << 32, step) >> 63 - place) & 1)
    return bits


def data_symbols(mode, counter, fragments, version=1):
    body = fragments.ljust(mode.link.payload_bits // 8 - 4, b"\0")
    crc = zlib.crc32(body) ^ (version << 23 | mode.id << 16 | counter)
    bits = bits_of(body + crc.to_bytes(4, "big"))
    return link_symbols(mode.link, bits ^ sequence((3 << 32) + counter, len(bits)))


def frame_symbols(mode, counter, fragments, version=1):
    return frame_around(mode, counter, data_symbols(mode, counter, fragments, version), version)


def frame_around(mode, counter, data, version=1):
    groups = data.reshape(-1, mode.pilot_spacing)
    randoms = (mix((4 << 32) + counter, i) for i in range(len(groups)))
    pilots = qpsk([bit for random in randoms for bit in (random >> 63, random >> 62 & 1)])
    head = [
        qpsk(bits_of(bytes.fromhex(PREAMBLE)).repeat(2)),
        qpsk(header_bits(version << 23 | mode.id << 16 | counter)),
    ]
    turn = 1j ** (mix(5 << 32, counter) >> 62)
    return turn * np.concatenate([*head, np.c_[groups, pilots].ravel()])


def fitted_link(quarters, symbols, bits, shaped):
    limits = (5, 10, 17, 25) if shaped else (6, 12, 18, 26)
    levels = 1 + sum(quarters > limit for limit in limits)
    n, size = 2 * levels * symbols, 1 << levels - 1
    words = -(-(n - symbols if shaped else bits) // 8448)
    k = (n - symbols) // words if shaped else -(-bits // words)
    word = shaping.NrLdpc(k, -(-n // words), 1 if shaped else None)

    def encode(data):
        unsent_first = np.roll(data, words * word.unsent)
        return word.encode(unsent_first.reshape(-1, words).T).T.ravel()[:n]

    code = SimpleNamespace(encode=encode)
    link = SimpleNamespace(
        symbols=symbols, fec=code, constellation=None, quadrant=None, design=None
    )
    link.bit_order, link.distribution, link.bits = range(levels), np.ones(size) / size, k * words
    if shaped:
        m, target = (
            bits - k * words + n - 2 * symbols,
            shaping.maxwell_boltzmann(size, parameter=size**-2),
        )
        link.design = shaping.B2B(target, 2 * symbols, m, overflow="steer")
        blocks = -(-65536 // (2 * symbols))
        tried = link.design.encode(sequence(17 << 32, blocks * m).reshape(blocks, m))
        link.distribution = (np.bincount(tried.ravel(), minlength=size) + 1) / (tried.size + size)
        link.bit_order, link.bits = range(levels)[::-1], bits
    return link


def fitted_frame(mode, counter, fragments, rate, size):
    count, field = 16 + size % 16 << size // 16 + 1, rate << 11 | size << 4 | counter % 16
    least = -(-32 * count // (rate + 1))
    pilots = 4 + least // 48
    own = SimpleNamespace(id=mode.id, pilot_spacing=-(-least // pilots))
    shaped = mode.matcher != "uniform" and mode.peak_limit_db is None and rate >= 5
    link = fitted_link(rate + 1, pilots * own.pilot_spacing, 8 * count, shaped)
    body = (counter.to_bytes(2, "big") + fragments).ljust(count - 4, b"\0")
    bits = bits_of(body + (zlib.crc32(body) ^ (2 << 23 | mode.id << 16 | field)).to_bytes(4, "big"))
    payload = np.pad(bits ^ sequence((3 << 32) + field, len(bits)), (0, link.bits - len(bits)))
    return frame_around(own, field, link_symbols(link, payload), 2)


def fragment(data, first=True, last=True):
    return (first << 15 | last << 14 | len(data)).to_bytes(2, "big") + data


def burst(symbols, sps=2, amplitude=0.3):
    """Shaped by GNU Radio's own root-raised-cosine filter."""
    taps = np.array(firdes.root_raised_cosine(1, sps, 1, 0.25, 16 * sps + 1))
    spread = np.zeros((len(symbols) + 96) * sps, complex)
    spread[: len(symbols) * sps : sps] = symbols
    shaped = np.convolve(spread, taps * (sps / (taps @ taps)) ** 0.5)[: len(spread)]
    return (amplitude * shaped).astype(np.complex64)
