# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a parity-check matrix, or a table of shifts, as people have them."""

import io
import re
import unicodedata
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ...files import PathLike, decode_text
from .alist import Line, from_alist, is_alist

MAX_FILE_BYTES = 64 << 20

_MATLAB_ASSIGNMENT = re.compile(r"^\s*\w+\s*=\s*(?=\[)")
_NO_BLOCK = re.compile(r"(?<!\S)-+(?!\S)")  # standards print a dash where others write -1


def read_matrix(path: PathLike) -> Any:
    """A dense array or a scipy.sparse matrix. The content tells the format."""
    with Path(path).open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise ValueError("a file may have at most 64 MB; save the matrix as alist, or sparse")
    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("version 7.3 of .mat cannot be read; in MATLAB, save with '-v7'")
    is_mat = data.startswith(b"MATLAB") or (Path(path).suffix.lower() == ".mat" and 0 in data[:4])
    if is_mat or data.startswith((b"\x93NUMPY", b"PK\x03\x04")):
        return _only_matrix(_variables(data, is_mat))
    lines = _lines_of_numbers(decode_text(data))
    if Path(path).suffix.lower() == ".alist" or is_alist(lines):
        return from_alist(lines)
    return _table(lines)


def _variables(data: bytes, is_mat: bool) -> dict[str, Any]:
    from scipy import io as scipy_io  # slow to import
    from scipy import sparse

    try:
        if is_mat:
            return dict(scipy_io.loadmat(io.BytesIO(data)))
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {"H": loaded}
        if "format" in loaded and "shape" in loaded:
            return {"H": sparse.load_npz(io.BytesIO(data))}
        return dict(loaded)
    except (
        *(ValueError, TypeError, LookupError, OSError, EOFError, MemoryError, SyntaxError),
        *(zipfile.BadZipFile, zlib.error, scipy_io.matlab.MatReadError),
    ) as error:
        raise ValueError(f"not a readable .mat, .npy or .npz file ({error})") from None


def _only_matrix(variables: dict[str, Any]) -> Any:
    if "H" in variables:
        matrix = variables["H"]
    else:
        shapes = {name: getattr(value, "shape", ()) for name, value in variables.items()}
        names = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
        if len(names) != 1:
            found = ", ".join(names) or "none"
            raise ValueError(f"the file must hold one matrix, or one named H; it holds {found}")
        matrix = variables[names[0]]
    if hasattr(matrix, "check_format"):  # SciPy trusts a file's indices
        matrix.check_format(full_check=True)
    return matrix


def _lines_of_numbers(text: str) -> list[Line]:
    """Without comments, empty lines, and titles before the first numbers."""
    text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x200B: None})
    text = _MATLAB_ASSIGNMENT.sub("", re.sub(r"[#%][^\r\n]*", "", text))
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
            lines.append(Line(number, values))
    if not lines:
        raise ValueError("the file holds no matrix; it must be alist, .mat, .npy, .npz or a table")
    return lines


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True


def _is_title(cells: list[str]) -> bool:
    """False for a damaged row of numbers, which must not be passed over."""
    return 2 * sum(map(_is_number, cells)) <= len(cells)


def _table(lines: list[Line]) -> Any:
    width = len(lines[0].values)
    for line in lines:
        if len(line.values) != width:
            raise ValueError(
                f"line {line.number} has {len(line.values)} numbers, but line {lines[0].number} "
                f"has {width}; each row must be whole, with -1 for an empty block of shifts"
            )
    return np.array([line.values for line in lines])
