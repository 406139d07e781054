# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR of each carrier, as an array or in a file. Text is never evaluated."""

import csv
import io
import json
import re
import unicodedata
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Floats
from ..files import PathLike, decode_text, read_small, write_atomically
from ..targets.array_files import named_arrays
from .planning.loading import MAX_CARRIERS

_MOST_DB = 200
_SNR = re.compile("snr|es.?n0")
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)")
_FOR_A_NUMBER = re.compile(r"n/?a|null|none|dead|off|[-?]|[+-]?\d[\w.,]{0,5}")  # and no title


def checked_snrs(snr_db: ArrayLike) -> Floats:
    wanted = f"snr_db must be 2 to {MAX_CARRIERS} numbers, one for each carrier, such as [20, 8]"
    try:
        values = np.asarray(snr_db)
    except ValueError:
        raise ValueError(wanted) from None
    if values.dtype.kind not in "uif":
        raise TypeError(f"{wanted}; not {values.dtype}")
    if values.ndim != 1 or not 2 <= len(values) <= MAX_CARRIERS:
        raise ValueError(f"{wanted}; not of shape {values.shape}")
    is_bad = np.isnan(values) | (values > _MOST_DB)
    if is_bad.any():
        raise ValueError(
            f"snr_db[{is_bad.argmax()}] is {values[is_bad.argmax()]}, but must be in dB and at "
            f"most {_MOST_DB}; -inf marks a dead carrier"
        )
    if values.max() < -_MOST_DB:
        raise ValueError("snr_db has no carrier that is alive")
    return values.astype(float)


def write_carrier_snrs(path: PathLike, snr_db: ArrayLike) -> None:
    rows = (f"{carrier},{snr:.2f}\n" for carrier, snr in enumerate(checked_snrs(snr_db)))
    write_atomically(path, "carrier,snr_db\n" + "".join(rows))


def read_carrier_snrs(path: PathLike) -> Floats:
    """From a row or a column in CSV, text, JSON, .npy, .npz or .mat."""
    data = read_small(path, "a file of SNRs")
    try:
        if arrays := named_arrays(data):
            return checked_snrs(_of_table(_named(arrays)))
        if data.startswith(b"\x93NUMPY"):
            return checked_snrs(_of_table(np.load(io.BytesIO(data), allow_pickle=False)))
        return checked_snrs(_of_text(decode_text(data)))
    except (TypeError, ValueError, EOFError, MemoryError, SyntaxError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None


def _named(values: dict[str, Any]) -> Any:
    names = [name for name in values if _SNR.search(name.lower())] or list(values)
    if len(names) != 1:
        raise ValueError(
            f"it has {', '.join(names)[:80] or 'nothing'}; name only one of them snr_db"
        )
    _refuse_ratios(names[0])
    return values[names[0]]


def _refuse_ratios(name: str) -> None:
    if re.search(r"(?<![a-z])lin(ear)?(?![a-z])", name.lower()):
        raise ValueError(f"its {name!r:.40} is not in dB; save 10 * log10 of it, as snr_db")


def _of_table(table: Any) -> Any:
    """One row or column, which the carriers' numbers or frequencies may precede."""
    table = np.asarray(table).squeeze()
    if table.ndim != 2:
        return table
    columns = table.T if table.shape[1] == 2 else table
    if len(columns) != 2 or not (np.diff(columns[0]) > 0).all():
        raise ValueError(
            "it must have one row or column of SNRs in the carriers' order, or else name it snr_db"
        )
    return columns[1]


def _of_text(text: str) -> Any:
    text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x200B: None}).strip()
    if "\0" in text:
        raise ValueError("this is not text; save the SNRs as CSV, JSON, .npy or .mat")
    if text.startswith("{"):
        try:
            fields = json.loads(text)
        except RecursionError:
            raise ValueError("its JSON is nested too deeply") from None
        if {"format", "fingerprint"} <= fields.keys():
            raise ValueError("this is a saved link, and not a list of SNRs; use Link.load()")
        return [-np.inf if snr is None else snr for snr in _named(fields)]
    text = re.sub(r"(?<=[\d.]) ?dB\b", "", text)
    lines = [line.partition("#")[0].strip(" ") for line in text.splitlines()]
    if text[:1] + text[-1:] == "[]":
        lines = [" ".join(re.split(r"[\s,;]+", text[1:-1].replace("null", "-inf"))).strip()]
    header, rows = _rows(lines)
    if len({len(row) for row in rows}) > 1:
        raise ValueError("its rows differ in length; with decimal commas, separate columns by ';'")
    if header in (["carrier"], ["frequency"]):
        raise ValueError(f"it has only the column {header[0]}, and no snr_db")
    table = np.array(rows)
    if len(header) == 1 and _SNR.match(header[0]):
        _refuse_ratios(header[0])
    if rows and len(header) == len(rows[0]) > 1 and len(rows) > 1:
        columns = dict(zip(header, table.T, strict=True))
        if (np.diff(columns.get("carrier", [])) <= 0).any():
            raise ValueError("its carriers are out of order; sort the lines by carrier")
        if any(map(_SNR.search, header)):
            return _named(columns)
    may_be_decimals = re.fullmatch(r"([+-]?\d+,\d+\s*){2,}", "\n".join(lines[-len(rows) :]))
    if may_be_decimals and len(header) != 2 and ((steps := np.diff(table[:, 0])) != 1).any():
        if not header and (steps > 0).all():
            raise ValueError(
                "its commas may be decimal ones or part two columns; put a first line "
                "'carrier,snr_db' before two columns, or 'snr_db' before one"
            )
        return np.array([float(line.replace(",", ".")) for line in may_be_decimals[0].split()])
    return _of_table(table)


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace(",", ".")))


def _rows(lines: list[str]) -> tuple[list[str], list[list[float]]]:
    """The last line before the first of numbers, and the numbers."""
    body = "\n".join(line for line in lines if re.match(r"""["'\s]*[+-]?[\d.]""", line))
    separator = next((mark for mark in ";\t|," if mark in body), " ")
    header: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate(lines, 1):
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        cells = [cell.strip().lower() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        is_named = len(header) > 1 and any(map(_SNR.search, header))
        is_first_value = len(cells) == 1 and _FOR_A_NUMBER.fullmatch(cells[0])
        if not (rows or is_first_value or any(map(_is_number, cells))):
            are_units = is_named and not any(map(_SNR.search, cells))
            header = header if are_units else cells or header
            continue
        if cells and is_named and len(cells) <= len(header):  # other columns may hold anything
            cells = [
                cell if _SNR.search(name) or name == "carrier" else "0"
                for name, cell in zip_longest(header, cells, fillvalue="")
            ]
        for cell in cells:
            if not _is_number(cell):
                raise ValueError(
                    f"line {number} has {cell!r:.40} where a number such as 12.5 belongs"
                )
        if cells:
            rows.append([float(cell.replace(",", ".")) for cell in cells])
    return header, rows
