# SPDX-License-Identifier: GPL-3.0-or-later
"""Points from the named columns of a table, or from the named arrays of a file."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_ROLES = {
    "i": r"i|re|real|in ?phase",
    "q": r"q|y|im|imag|imaginary|quadrature",
    "point": r"x|z|iq|points?|constellation|const|complex|values?|levels?|amplitudes?|amp"
    r"|volts?|voltage|intensity",
    "radius": r"r|rho|radius|radii|magnitude|mag|abs|modulus",
    "angle": r"angles?|phases?|phi|theta|azimuth|arg|deg|degrees|rad|radians",
    "bit": r"(?:b|bit) ?\d+",
    "label": r"l|labels?|label+ing|bits|binary|gray|word|code|code ?word|mapping|decimal|pattern",
    "index": r"|index|idx|id|n|k|no|nr|number|unnamed 0",
    "probability": r"p|px|p x|prob|probs|probability|probabilities|pmf|prior|target|distribution",
    "symbol": r"s|symbols?",
}


@dataclass(frozen=True)
class PointTable:
    points: Array
    """Real or complex numbers, or rows of I and Q."""
    labels: Array | None = None
    probabilities: Array | None = None


def role_of(name: str) -> str | None:
    """What a column holds. Its name may have other words too, as "x_re" and "radius (V)" do."""
    words = re.findall(r"[a-z0-9]+", name.lower())
    axes = [word for word in words if re.fullmatch(f"{_ROLES['i']}|{_ROLES['q']}", word)]
    for text in (" ".join(words), " ".join(words[:2]), *axes, *reversed(words)):
        for role, pattern in _ROLES.items():
            if re.fullmatch(pattern, text):
                return role
    return None


def from_columns(columns: list[tuple[str, Array]]) -> PointTable:
    """Each column is its name and its values. Rows are sorted by an index, if there is one."""
    by_role: dict[str, Array] = {}
    names: dict[str, str] = {}
    bits = [values for name, values in columns if role_of(name) == "bit"]
    for name, values in [("label", np.transpose(bits))] * bool(bits) + columns:
        role = role_of(name)
        if role == "symbol":  # some tables number their points under this name
            is_numbering = len(columns) > 1 and _could_be_labels(values)
            role = "point" if not is_numbering else "index" if counts_rows(values) else "label"
        if role is None or role == "bit":
            continue
        if role in by_role:
            raise ValueError(f"both {names[role]!r} and {name!r} hold the {role}; keep one")
        by_role[role], names[role] = values, name

    points = _points(by_role, names)
    labels = whole_labels(by_role["label"], len(points)) if "label" in by_role else None
    shares = by_role["probability"].ravel() if "probability" in by_role else None
    for role, own in (("label", labels), ("probability", shares), ("index", by_role.get("index"))):
        if own is not None and len(own) != len(points):
            raise ValueError(f"there are {len(points)} points, but {len(own)} of {names[role]!r}")
    if "index" not in by_role:
        return PointTable(points, labels, shares)
    if len(np.unique(by_role["index"])) < len(points):
        raise ValueError(f"the index {names['index']!r} has a number twice; number the points")
    order = np.argsort(by_role["index"].real)
    return PointTable(
        points[order],
        None if labels is None else labels[order],
        None if shares is None else shares[order],
    )


def counts_rows(values: Array) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ... in any order."""
    ordered = np.sort(values.ravel())
    return any(np.array_equal(ordered, np.arange(len(values)) + first) for first in (0, 1))


def _could_be_labels(values: Array) -> bool:
    try:
        return values.ndim == 1 and counts_rows(whole_labels(values, len(values)))
    except ValueError:
        return False


def has_labels(values: Array) -> bool:
    """Whether a column of no known name holds each label once, and not in their order."""
    return _could_be_labels(values) and bool((np.diff(values.real) < 0).any())


def whole_labels(values: Array, count: int) -> Array:
    """From numbers that start at 0 or 1, from strings of bits read as numbers, or rows of bits."""
    if values.ndim == 2 and np.isin(values, (0, 1)).all():
        rows = values if len(values) == count else values.T
        return rows.real.astype(float) @ 2.0 ** np.arange(rows.shape[1])[::-1]
    values = values.ravel()
    if values.imag.any() or not np.isfinite(values).all() or (values.real % 1).any():
        raise ValueError("labels must be whole numbers such as 5, or bits such as 0101")
    texts = [str(int(value)) for value in values.real]
    if all(set(text) <= {"0", "1"} and len(text) < 32 for text in texts):
        return np.array([int(text, 2) for text in texts])
    return values.real - values.real.min() if counts_rows(values) else values.real


def _points(by_role: dict[str, Array], names: dict[str, str]) -> Array:
    def pair(first: str, second: str) -> tuple[Array, Array]:
        if first not in by_role:  # "x" beside "y", or "amplitude" beside "phase"
            first = "point"
        if first not in by_role or by_role[first].shape != by_role[second].shape:
            raise ValueError(f"{names[second]!r} lacks its partner; give I,Q or radius,angle")
        if by_role[first].imag.any() or by_role[second].imag.any():
            raise ValueError(f"{names[first]!r} and {names[second]!r} must be real numbers")
        return by_role[first].real.ravel(), by_role[second].real.ravel()

    if "q" in by_role:
        return np.column_stack(pair("i", "q"))
    if "angle" in by_role:
        radii, angles = pair("radius", "angle")
        return radii * np.exp(1j * angles * _angle_unit(names["angle"], angles))
    for role in ("point", "i"):
        if role in by_role:
            values = by_role[role]
            if values.ndim == 2 and values.shape[1] != 2:
                return values.T if len(values) == 2 else values.ravel()
            return values if values.imag.any() else values.real
    raise ValueError("no column holds the points; name them I,Q or radius,angle or point")


def _angle_unit(name: str, angles: Array) -> float:
    """In radians. Unless the name tells, angles beyond a turn of radians are degrees."""
    name = name.lower()
    if re.search("(?<![a-z])pi(?![a-z])|\u03c0", name):
        return math.pi
    if "rad" in name:
        return 1
    in_degrees = "deg" in name or "\u00b0" in name or abs(angles).max() > 2 * math.pi + 0.01
    return math.pi / 180 if in_degrees else 1
