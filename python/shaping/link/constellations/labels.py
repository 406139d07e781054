# SPDX-License-Identifier: GPL-3.0-or-later
"""Labels that are close to Gray, for any points.

They fix mappings, so the search keeps to the arithmetic of exact.py: its sums are of integers.
"""

from collections.abc import Sequence

import numpy as np

from ...arguments import Floats
from ...targets.points import Points


def gray_labels(points: Points) -> tuple[int, ...]:
    """Near points get labels that differ in few bits. A square grid gets its exact Gray code.

    Halving the points by turns, along I and Q or by angle and size, gives a start. Then the two
    labels whose exchange helps most change places, while any does (binary switching).
    """
    bits = (len(points) - 1).bit_length()
    if not bits:
        return (0,)
    re, im = points.real, points.imag
    squares = np.subtract.outer(re, re) ** 2 + np.subtract.outer(im, im) ** 2
    np.fill_diagonal(squares, np.inf)
    ratio = np.sqrt(np.multiply.outer(squares.min(1), squares.min(1))) / squares
    weights = np.zeros((1 << bits, 1 << bits))  # labels to spare have points without neighbours
    weights[: len(points), : len(points)] = np.rint(1000 * (ratio * ratio) ** 2)
    distances = np.array(
        [[(a ^ b).bit_count() for b in range(1 << bits)] for a in range(1 << bits)]
    )
    starts = ((re, im), (im, re), (im / re, re * re + im * im), (re * re + im * im, im / re))
    found = [_switched(halved(keys, bits), weights, distances) for keys in starts]
    cost, labels = min(found, key=lambda one: one[0])
    for turn in range(min(40_000 // len(labels) ** 2 * 8, 400)):  # shaken, to leave a local optimum
        first = turn * 7 % len(points)
        near = np.argsort(squares[first], kind="stable")[
            : min(2 + turn % 7, len(points) - 1)
        ].tolist()
        shaken = labels.copy()
        for one, other in zip([first, *near], [*near, first], strict=True):
            shaken[one] = labels[other]
        if (better := _switched(shaken, weights, distances))[0] < cost:
            cost, labels = better
    return tuple(labels[: len(points)])


def halved(keys: Sequence[Floats], bits: int) -> list[int]:
    """A reflected binary code: each bit halves the points, by the two keys in turn."""
    labels = [0] * len(keys[0])

    def halve(members: list[int], depth: int, signs: tuple[int, int]) -> None:
        if depth == bits:
            return
        own, other = depth % 2, 1 - depth % 2
        members.sort(key=lambda i: (signs[own] * keys[own][i], keys[other][i]))
        middle = (len(members) + 1) // 2
        for member in members[middle:]:
            labels[member] |= 1 << bits - 1 - depth
        halve(members[:middle], depth + 1, signs)
        mirrored = (signs[0], -signs[1]) if own else (-signs[0], signs[1])
        halve(members[middle:], depth + 1, mirrored)

    halve(list(range(len(labels))), 0, (1, 1))
    return labels + sorted(set(range(1 << bits)) - set(labels))


def _switched(labels: list[int], weights: Floats, distances: Floats) -> tuple[float, list[int]]:
    while True:
        apart = distances[np.ix_(labels, labels)]
        moved = weights @ apart  # what point i would cost with the label of point j
        change = moved - moved.diagonal()[:, None]
        change = change + change.T + 2 * weights * apart
        if change.min() >= 0:
            return moved.trace(), labels
        first, second = divmod(int(change.argmin()), len(labels))
        labels[first], labels[second] = labels[second], labels[first]
