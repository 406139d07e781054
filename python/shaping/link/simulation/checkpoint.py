# SPDX-License-Identifier: GPL-3.0-or-later
"""The file from which an interrupted simulation goes on."""

import hashlib
import json
import os
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...files import decode_text, write_atomically
from ...measurement.error_rates import Point

FORMAT = "gr-shaping simulation"
VERSION = 1


class Checkpoint:
    """Holds `curves`, a list of points for each link, for one set of `settings`.

    Without a path the file lies in the user's cache, under a name made from the settings, and
    finish() removes it.
    """

    def __init__(self, settings: dict[str, Any], links: int, path: str | None = None) -> None:
        self._head = {"format": FORMAT, "version": VERSION, "settings": settings}
        self._temporary, self._saved = path is None, time.monotonic()
        self.curves: list[list[Point]] = [[] for _ in range(links)]
        self.path = Path(path) if path else self._in_cache()
        try:
            if self.path.exists() and self.path.stat().st_size:
                self._load()
        except ValueError:
            if not self._temporary:
                raise
        self.save()

    def _in_cache(self) -> Path:
        name = hashlib.sha256(json.dumps(self._head).encode()).hexdigest()[:16]
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return cache / "gr-shaping" / f"simulation-{name}.json"

    def _load(self) -> None:
        try:
            content = json.loads(decode_text(self.path.read_bytes()))
            same = all(content[key] == value for key, value in self._head.items())
            curves = [[Point(**point) for point in curve] for curve in content["curves"]]
            counts = (list(asdict(point).values())[1:] for curve in curves for point in curve)
            if not all(isinstance(count, int) and count >= 0 for row in counts for count in row):
                raise TypeError
        except (ValueError, KeyError, TypeError, RecursionError):
            raise ValueError(f"{self.path} is damaged or not a simulation's state") from None
        if not same or len(curves) != len(self.curves):
            raise ValueError(
                f"{self.path} belongs to a simulation with other settings or of a newer release; "
                "give the same arguments again, or another --state"
            )
        self.curves = curves

    def save(self) -> None:
        curves = [[asdict(point) for point in curve] for curve in self.curves]
        try:
            if self._temporary:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path, json.dumps(self._head | {"curves": curves}) + "\n")
        except OSError:
            if not self._temporary:  # a read-only home costs only the ability to resume
                raise
        self._saved = time.monotonic()

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved > 1:
            self.save()

    def finish(self) -> None:
        if self._temporary and self.path.exists():
            self.path.unlink()
