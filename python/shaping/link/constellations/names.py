# SPDX-License-Identifier: GPL-3.0-or-later
"""The constellations that have names."""

import math
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...targets.points import MAX_POINTS, Points, constellation_points
from .quadrant import Quadrant, mirrored

EXAMPLES = "'ook', 'pam4', 'ask8', '8psk', 'qam64', 'cross32' or '32apsk-3/4'"

_ALIASES = {"ook": "pam2", "bpsk": "psk2", "psk4": "qpsk", "psk8": "8psk"}
_TITLES = {"pam2": "OOK", "psk2": "BPSK", "8psk": "8-PSK"}


class Named(NamedTuple):
    title: str
    points: Points
    labels: list[int]


def named(name: str) -> Named | None:
    """None if this is no name. Case does not matter, and "4-PAM" is "pam4"."""
    key = re.sub(r"^dvb-?s2x?[- ]", "", name.strip().lower())
    key = re.sub(r"(?<=\d)[- ](?=[a-z])|(?<=[a-z])[- ](?=\d+$)", "", key).replace(" ", "-")
    key = re.sub(r"^(\d+)(pam|ask|psk|qam)$", r"\2\1", key)
    key = _ALIASES.get(key, key)
    if key in _dvbs2():
        points = _dvbs2()[key]
        title = re.sub(r"(?<=\d)apsk-", "-APSK ", key) if "apsk" in key else key.upper()
        return Named(_TITLES.get(key, title), points, list(range(len(points))))
    if family := re.fullmatch(r"([\d+]+apsk)(?:-[\d/]+s?)?", key):
        kin = [own for own in _dvbs2() if own.startswith(family[1])]
        names = kin or {own.partition("-")[0]: own for own in _dvbs2()}.values()
        raise ValueError(f"points {name!r:.40} needs DVB's code rate; use {', '.join(names)}")
    found = re.fullmatch(r"(pam|ask|psk|qam|apsk|cross)(\d{1,9})", key)
    if not found:
        return None
    kind, size = found[1], int(found[2])
    title = _TITLES.get(key, f"cross {size}-QAM" if kind == "cross" else f"{size}-{kind.upper()}")
    if kind in ("apsk", "cross") or key == "qam36":
        quadrant = Quadrant(constellation_points(kind, size))
        return Named(title, *mirrored(quadrant.points, quadrant.labels))
    step = 2 if kind == "qam" else 1
    sizes = [1 << bits for bits in range(step, MAX_POINTS.bit_length(), step)]
    if size not in sizes:
        raise ValueError(f"points {name!r:.40} needs a size of {', '.join(map(str, sizes))}")
    return Named(title, *_gray(kind, size))


def _gray(kind: str, size: int) -> tuple[Points, list[int]]:
    if kind == "qam":
        side = math.isqrt(size)
        labels = _gray("ask", side)[1]
        return _square(side), [i * side + q for q in labels[::-1] for i in labels]
    labels = [index ^ (index >> 1) for index in range(size)]
    steps = np.arange(size, dtype=complex)
    if kind == "psk":  # rounded, so that machines agree
        return np.round(np.exp(2j * np.pi * steps / size), 9), labels
    if kind == "pam":
        return steps, labels
    half = labels[: size // 2]  # the sign, 1 for negative, and the amplitude's Gray code
    levels = np.arange(1 - size, size, 2, dtype=complex)
    return levels, [size // 2 + label for label in half[::-1]] + half


def _square(side: int) -> Points:
    """Row by row from the top left, as constellation_points() has it."""
    steps = np.arange(1 - side, side, 2, dtype=complex)
    return (steps - 1j * steps[:, None]).ravel()


@cache
def _dvbs2() -> dict[str, Points]:
    _, *sections = Path(__file__).with_name("dvbs2_points.txt").read_text().split("\n\n")
    table = {}
    for section in sections:
        names, _, numbers = section.partition("\n")
        for name in names.split():
            table[name] = np.array(numbers.split(), float).view(complex)
    return table
