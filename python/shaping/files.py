# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading small files as people save them, and writing files so that nothing is lost."""

import codecs
import os
from pathlib import Path

PathLike = str | os.PathLike[str]

MAX_BYTES = 1 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_small(path: PathLike, what: str) -> bytes:
    with Path(path).open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{path} is larger than 1 MB, so it is not {what}")
    return data


def encoding_of(start: bytes) -> str:
    """Of a text, from its first four bytes."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return encoding


def decode_text(data: bytes) -> str:
    """Text in UTF-8, -16 or -32. Other code pages lose only their non-ASCII characters."""
    text = data.decode(encoding_of(data), errors="replace")
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def write_atomically(path: PathLike, text: str) -> None:
    """Replaces the file only once the new text is all written."""
    final = Path(path)
    if final.exists() and not final.is_file():  # such as /dev/stdout
        final.write_text(text, encoding="utf-8")
        return
    final = final.resolve()
    draft = final.with_name(f".{final.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(final)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
