# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that take the carriers' SNR from messages: one saves it, and one loads a link for it."""

import sys
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...arguments import Floats, choice, integer, real
from ...files import PathLike
from ...link.carrier_snrs import checked_snrs, write_carrier_snrs
from ...link.link import Link
from ...link.loaded import MARGIN_DB, LoadedLink
from .links import link_message

_SNR, _LINK, _KEY = map(pmt.intern, ("snr", "link", "carrier_snr_db"))
_SAME_BITS = 0.12  # a mean change of the carriers' capacity that needs no new link
_LONGEST = 64800  # symbols that any transmitter has room for
_SAVED_EVERY = 1024  # frames


def snrs_in(message: Any) -> Floats:
    """Of a dictionary with "carrier_snr_db", or of a vector."""
    values = pmt.dict_ref(message, _KEY, pmt.PMT_NIL) if pmt.is_dict(message) else message
    if not (pmt.is_f32vector(values) or pmt.is_f64vector(values)):
        raise TypeError("a message has no vector of floats under 'carrier_snr_db'")
    return checked_snrs(pmt.to_python(values))


class _SnrBlock(gr.basic_block):
    def __init__(self, name: str, frames: int) -> None:
        gr.basic_block.__init__(self, name, None, None)
        self._recent: deque[Floats] = deque(maxlen=integer("frames", frames, 1, 10000))
        self._frames = 0
        self._said = ""
        self.message_port_register_in(_SNR)
        self.set_msg_handler(_SNR, self.take)

    def take(self, message: Any) -> None:
        try:
            snrs = 10 ** (snrs_in(message) / 10)
            if self._recent and len(snrs) != len(self._recent[0]):
                self._recent.clear()
            self._recent.append(snrs)
            self._frames += 1
            self._follow()
        except (OSError, TypeError, ValueError) as error:
            self._say(str(error))

    def _follow(self) -> None:
        raise NotImplementedError

    def _say(self, text: str) -> None:
        """Once for each run of alike texts."""
        if text[:12] != self._said:
            print(f"{self.name()}: {text}", file=sys.stderr)
        self._said = text[:12]

    def snr_db(self) -> Floats | None:
        """Each carrier's mean over the last frames; None before the first."""
        recent = list(self._recent.copy())
        return 10 * np.log10(np.mean(recent, 0).clip(1e-20)) if recent else None


class carrier_snr_sink(_SnrBlock):
    """Averages the carriers' SNR from the port "snr", and saves it as CSV for Link.loaded().

    >>> sink = shaping.carrier_snr_sink("snr.csv")
    >>> sink.take(pmt.to_pmt(np.float32([21, 9, 15])))  # as a message does
    >>> sink.save()
    >>> shaping.Link.loaded("snr.csv").carrier_snr_db.tolist()
    [21.0, 9.0, 15.0]

    path: is written after the first frames, now and then, and when the flowgraph stops.
    frames: how many of the last are averaged.
    """

    def __init__(self, path: PathLike = "", frames: int = 32) -> None:
        super().__init__("carrier_snr_sink", frames)
        if path and (Path(path).is_dir() or not Path(path).resolve().parent.is_dir()):
            raise ValueError(f"path must be a file in a folder that exists, not {str(path)!r:.80}")
        self._path = path

    def save(self, path: PathLike = "") -> None:
        snr_db = self.snr_db()
        if snr_db is None:
            raise ValueError("no frame has arrived, so there is no SNR to save")
        if not (path or self._path):
            raise ValueError("give a path, such as 'snr.csv'")
        write_carrier_snrs(path or self._path, snr_db)

    def _follow(self) -> None:
        if self._path and (self._frames - len(self._recent)) % _SAVED_EVERY == 0:
            self.save()

    def stop(self) -> bool:
        try:
            if self._path:
                self.save()
        except (OSError, ValueError) as error:
            self._say(str(error))
        return True


class loader(_SnrBlock):
    """Plans a loaded link whenever the carriers' SNR on the port "snr" has changed.

    >>> loader = shaping.loader("steered", frames=1)
    >>> loader.take(pmt.to_pmt(np.float32([21, 9, 15])))  # as a message does
    >>> round(loader.link().bits_per_symbol)
    5

    Connect its port "link" to that of the ofdm_receiver, and the receiver's "accepted" to the
    transmitter's "link". Then no frame is in a link that the receiver lacks.

    matcher, margin_db: as for Link.loaded(). The rate is the highest that the SNRs bear.
    frames: how many are averaged for each decision.
    """

    def __init__(
        self, matcher: str = "steered", margin_db: float = MARGIN_DB, frames: int = 8
    ) -> None:
        super().__init__("loader", frames)
        self._matcher = choice("matcher", matcher, ("steered", "uniform"))
        self._link: LoadedLink | None = None
        self._planned_for: tuple[float, Floats] | None = None
        self.set_margin_db(margin_db)
        self.message_port_register_out(_LINK)

    def set_margin_db(self, margin_db: float) -> None:
        self._margin_db = real("margin_db", margin_db, -10, 60)

    def link(self) -> LoadedLink | None:
        """The last one planned."""
        return self._link

    def _follow(self) -> None:
        # Messages that have waited while the last link was planned are only averaged.
        is_due = self._frames >= (self._recent.maxlen or 1) and not self.nmsgs(_SNR)
        if not is_due or (snr_db := self.snr_db()) is None:
            return
        self._frames, margin_db = 0, self._margin_db
        bits = np.log2(1 + 10 ** (snr_db / 10))
        if self._planned_for:
            old_margin_db, old = self._planned_for
            is_alike = len(old) == len(bits) and np.mean(abs(bits - old)) < _SAME_BITS
            if is_alike and old_margin_db == margin_db:
                return
        self._planned_for = margin_db, bits
        link = Link.loaded(snr_db, None, self._matcher, margin_db=margin_db)
        if link.symbols > _LONGEST:
            link = Link.loaded(snr_db, None, self._matcher, "short", margin_db=margin_db)
        self._link, self._said = link, ""
        self.message_port_pub(_LINK, link_message(link))
