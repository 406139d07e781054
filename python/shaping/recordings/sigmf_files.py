# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF pairs, archives and collections.

The sigmf package makes and interprets the metadata. The samples are streamed here, as it would map
a whole recording into memory and refuse one that is cut mid-sample.
"""

import json
import math
import re
import tarfile
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..files import decode_text
from .layout import Description, Layout

_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_DATA, _META = ".sigmf-data", ".sigmf-meta"
COLLECTION = ".sigmf-collection"
_MAX_META_BYTES = 64 << 20
_EXTENSION = {"name": "shaping", "version": "1.0.0", "optional": True}

Opened = tuple[IO[bytes], Layout]


def is_sigmf(path: str) -> bool:
    return path.lower().endswith((*_ARCHIVES, _DATA, _META, COLLECTION))


def files_of(path: str) -> list[Path]:
    """An archive; a collection and its recording; or the data and the metadata.

    Those two have extensions in the case of the one given.
    """
    if path.lower().endswith(_ARCHIVES):
        return [Path(path)]
    if path.lower().endswith(COLLECTION):
        return [Path(path), *(files_of(_member_of(path)) if Path(path).is_file() else [])]
    upper = Path(path).suffix.isupper()
    return [Path(path).with_suffix(end.upper() if upper else end) for end in (_DATA, _META)]


def is_lone_data(path: str) -> bool:
    return path.lower().endswith(_DATA) and not files_of(path)[1].exists()


def _package() -> Any:
    try:
        import sigmf
    except ImportError:
        raise ValueError(
            "SigMF needs the Python package sigmf, and 'gr_shaping doctor' tells how to get it; "
            ".cf32, .cs16 and .cs8 work without it"
        ) from None
    return sigmf


def _several(path: str, names: list[str], cure: str) -> ValueError:
    listed = ", ".join(f"{name!r:.80}" for name in names[:4]) + ", ..." * (len(names) > 4)
    return ValueError(f"{path} is a SigMF collection of {len(names)} recordings ({listed}); {cure}")


def _member_of(path: str) -> str:
    """The metadata of a collection's only recording."""
    with Path(path).open("rb") as file:
        text = file.read(_MAX_META_BYTES)
    try:
        streams = json.loads(decode_text(text))["collection"].get("core:streams", [])
        # Each is an object, or the older pair of name and hash.
        stems = [each["name"] if isinstance(each, dict) else each[0] for each in streams]
        names = [stem.removesuffix(_META) + _META for stem in stems]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"{path} is damaged or not a SigMF collection: {error!r:.100}") from None
    if not names:
        raise ValueError(f"{path} is a SigMF collection without recordings")
    if len(names) > 1:
        raise _several(path, names, "name one of them")
    return str(Path(path).parent / names[0])


@contextmanager
def reading(path: str) -> Iterator[Opened]:
    if path.lower().endswith(COLLECTION):
        path = _member_of(path)
    try:
        with _reading_archive(path) if len(files_of(path)) == 1 else _reading_pair(path) as opened:
            yield opened
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        cause = str(error).splitlines()[0].rstrip(":")
        raise ValueError(f"{path} is damaged or not a SigMF archive: {cause}") from None


@contextmanager
def _reading_pair(path: str) -> Iterator[Opened]:
    data, meta = files_of(path)
    if data.exists() and not meta.exists():
        raise ValueError(f"{meta} is missing; without it, give the samples' --format")
    with meta.open("rb") as file:
        dataset, layout = _interpret(file, path)
    with (meta.parent / dataset if dataset else data).open("rb") as file:
        yield file, layout


@contextmanager
def _reading_archive(path: str) -> Iterator[Opened]:
    zipped = path.lower().endswith(".zip")
    archive: Any
    with zipfile.ZipFile(path) if zipped else tarfile.open(path) as archive:
        names = archive.namelist() if zipped else [m.name for m in archive if m.isfile()]
        extract = archive.open if zipped else archive.extractfile
        metas = [name for name in names if name.endswith(_META) and "/._" not in f"/{name}"]
        if len(metas) > 1 and any(name.endswith(COLLECTION) for name in names):
            raise _several(path, metas, "unpack it and name one")
        if len(metas) != 1:
            raise ValueError(f"{path} holds {len(metas)} recordings; unpack it and name one")
        dataset, layout = _interpret(extract(metas[0]), path)
        data = Path(metas[0]).with_name(dataset) if dataset else Path(metas[0]).with_suffix(_DATA)
        name = next((name for name in names if Path(name) == data), None)
        if name is None:
            raise ValueError(f"{path} is damaged: it lacks {data}")
        with extract(name) as file:
            yield file, layout


def _headers(captures: list[Any], first_index: int) -> tuple[tuple[int, int], ...]:
    """Some tools count a capture's start from core:offset, and others from the file's start."""
    found = sorted(
        (int(c.get("core:sample_start", 0)), int(c.get("core:header_bytes", 0))) for c in captures
    )
    base = first_index if found and found[0][0] >= first_index else 0
    return tuple((max(start - base, 0), size) for start, size in found if size > 0)


def _interpret(meta: IO[bytes], path: str) -> tuple[str, Layout]:
    """The data file's name if it is unusual, and its layout."""
    text = meta.read(_MAX_META_BYTES + 1)
    if len(text) > _MAX_META_BYTES:
        raise ValueError(f"the metadata of {path} are larger than 64 MB")
    try:
        content = json.loads(decode_text(text))
        fields = content["global"]
        datatype, channels = str(fields["core:datatype"]), int(fields.get("core:num_channels", 1))
        dataset = Path(fields.get("core:dataset", "")).name
        headers = _headers(content.get("captures") or [], int(fields.get("core:offset") or 0))
        sps, offset = (
            float(fields[k]) if k in fields else None for k in ("shaping:sps", "shaping:offset")
        )
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as e:
        raise ValueError(f"the metadata of {path} are damaged or not SigMF: {e!r:.100}") from None
    if datatype[:1] == "r" and channels == 2:  # I and Q
        datatype, channels = "c" + datatype[1:], 1
    if not re.fullmatch(r"[cr](f64|f32|[iu](32|16|8))(_[lb]e)?", datatype):
        raise ValueError(f"{path} holds {datatype!r:.20}, not samples such as cf32_le or ri16_le")
    if channels != 1:
        raise ValueError(f"{path} holds {channels} channels; give a recording of one")
    part = _package().sigmffile.dtype_info(datatype)["component_dtype"]
    parts = 1 if datatype[0] == "r" else 2
    return dataset, Layout(part, headers, _rate_in(fields), sps, offset, parts)


def _rate_in(fields: dict[str, Any]) -> float | None:
    """It is optional, and the samples can be read without it."""
    try:
        rate = float(fields["core:sample_rate"])
    except (ValueError, LookupError, TypeError, OverflowError):
        return None
    return rate if 0 < rate < math.inf else None


@contextmanager
def writing(path: str, part: np.dtype[Any], about: Description) -> Iterator[IO[bytes]]:
    """Yields the file for the samples. Even an interrupted pair is a valid recording."""
    kind = ("r" if about.real else "c") + part.kind
    fields = {
        "core:datatype": f"{kind}{8 * part.itemsize}{'_le' if part.itemsize > 1 else ''}",
        "core:sample_rate": about.sample_rate,
        "core:recorder": "gr-shaping",
        "core:description": f"gr-shaping frames in the mode {about.mode}",
        "core:extensions": [_EXTENSION],
        "shaping:sps": about.sps,
    }
    if about.offset or about.sps % 1 or about.sps > 16:
        fields |= {
            "core:extensions": [_EXTENSION | {"version": "1.1.0"}],
            "shaping:offset": about.offset,
        }
    shift = about.offset * about.sample_rate / about.sps
    recording = _package().SigMFFile(global_info=fields)
    recording.add_capture(0, {"core:frequency": about.frequency - shift} if about.frequency else {})
    recording.validate()
    data, *meta = files_of(path)
    with data.open("wb") as file:
        if meta:
            meta[0].write_text(recording.dumps() + "\n")
            yield file
            return
    with tempfile.NamedTemporaryFile(dir=data.parent, suffix=_DATA) as samples:
        yield samples
        samples.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            recording.set_data_file(samples.name)
        recording.archive(path, overwrite=True)
