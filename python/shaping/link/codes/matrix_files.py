# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a parity-check matrix, or a table of shifts, as people have them."""

import io
import re
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np

from ...files import PathLike, decode_text
from ...targets.array_files import variables_in
from ...targets.point_text import SHEET_ERROR
from .alist import Line, from_alist, is_alist

MAX_FILE_BYTES = 64 << 20
MAX_UNPACKED_BYTES = 1 << 30

_MATLAB_ASSIGNMENT = re.compile(r"^\s*\w+\s*=\s*(?=\[)")
_COMMENT = re.compile(rf"(?!{SHEET_ERROR})(?:[#%]|```)[^\r\n]*", re.IGNORECASE)
_NO_BLOCK = re.compile(r"(?<!\S)-+(?!\S)")  # standards print a dash where others write -1


def read_matrix(path: PathLike, of_shifts: bool) -> Any:
    """A dense array or a scipy.sparse matrix. The content tells the format."""
    with Path(path).open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise ValueError("a file may have at most 64 MB; save the matrix as alist, or sparse")
    if data.startswith(b"\x93NUMPY"):
        return _from_npy(data)
    if (variables := variables_in(data, MAX_UNPACKED_BYTES)) is not None:
        return _only_matrix(variables)
    lines = _lines_of_numbers(decode_text(data))
    if Path(path).suffix.lower() == ".alist" or is_alist(lines):
        return from_alist(lines)
    return _without_numbering(lines, of_shifts)


def _from_npy(data: bytes) -> Any:
    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, SyntaxError) as error:
        raise ValueError(f"not a readable .npy array ({error})") from None


def _only_matrix(variables: dict[str, Any]) -> Any:
    names = [name for name in variables if name.rpartition(".")[2] == "H"] or [
        name for name, value in variables.items() if len(value.shape) == 2 and min(value.shape) > 1
    ]
    if len(names) != 1:
        found = ", ".join(names) or "none"
        raise ValueError(f"the file must hold one matrix, or one named H; it holds {found}")
    matrix = variables[names[0]]
    return matrix[None] if len(matrix.shape) == 1 else matrix


def _lines_of_numbers(text: str) -> list[Line]:
    """Without comments, empty lines, and titles before the first numbers."""
    text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x200B: None})
    text = _MATLAB_ASSIGNMENT.sub("", _COMMENT.sub("", text))
    if text.lstrip().startswith("["):  # JSON's rows end at a bracket, and MATLAB's at a semicolon
        rows_are_bracketed = text.count("[") > 1
        text = re.sub(r"[\];]", "\n", re.sub(r"\s+", " ", text) if rows_are_bracketed else text)
    lines: list[Line] = []
    for number, line in enumerate(text.splitlines(), 1):
        if re.search(r"[;\t]", line):  # then a comma marks decimals
            line = re.sub(r",(?=\d)", ".", line)
        cells = _NO_BLOCK.sub("-1", re.sub(r"[,;|\"'\[]", " ", line)).split()
        try:
            values = np.array(cells, np.float64)
        except ValueError:
            if lines or not _is_title(cells):
                wrong = next(cell for cell in cells if not _is_number(cell))
                raise ValueError(f"line {number} has {wrong[:20]!r} for a number") from None
            continue
        if cells:
            lines.append(Line(number, values, _cells_in_use(line)))
    if not lines:
        raise ValueError("the file holds no matrix; it must be alist, .mat, .npy, .npz or a table")
    return lines


def _cells_in_use(line: str) -> tuple[int, ...]:
    """Empty if no cell before the last value is empty, as is usual."""
    if not re.search(r"(?:^|[,;\t])[ \"']*[,;\t].*[\d-]", line) or "[" in line:
        return ()
    cells = re.split(r"[,;]" if re.search("[,;]", line) else r"\t", line)
    return tuple(place for place, cell in enumerate(cells) if cell.strip(" \t\"'"))


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True


def _is_title(cells: list[str]) -> bool:
    """False for a damaged row of numbers, which must not be passed over."""
    return 2 * sum(map(_is_number, cells)) <= len(cells)


def _without_numbering(lines: list[Line], of_shifts: bool) -> Any:
    """pandas and spreadsheets number the columns in a first line, and may number the rows too."""
    first = lines[0].values
    if len(lines) < 2 or len(first) < 4 or not _counts(first):
        return _table(lines)
    rest = _table(lines[1:])
    if rest.shape[1] == len(first) + 1 and _counts(rest[:, 0]):
        return rest[:, 1:]
    if of_shifts:
        raise ValueError(
            f"line {lines[0].number} may number the columns; remove it. If these are shifts, "
            "give the table as an array"
        )
    return rest if rest.shape[1] == len(first) else _table(lines)


def _counts(values: Any) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _table(lines: list[Line]) -> Any:
    width = len(lines[0].values)
    for line in lines:
        if line.cells != lines[0].cells or (np.diff(line.cells) > 1).any():
            gapped = max(line, lines[0], key=lambda own: own.cells[-1:])
            raise ValueError(
                f"line {gapped.number} has an empty cell; write 0, or -1 in a table of shifts"
            )
        if len(line.values) != width:
            raise ValueError(
                f"line {line.number} has {len(line.values)} numbers, but line {lines[0].number} "
                f"has {width}; each row must be whole, with -1 for an empty block of shifts"
            )
    return np.array([line.values for line in lines])
