# SPDX-License-Identifier: GPL-3.0-or-later
"""What OFDM receivers report of their carriers and their throughput, for a plot."""

import time
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ...arguments import Floats
from ..curve_sink import checked_labels

_FRAMES = 32  # that are averaged
_LINKS = 64  # that are remembered, as by a receiver
_STALE = 2.0  # seconds without a frame


class Reading(NamedTuple):
    snr_db: Floats
    entropy: Floats | None
    """Of the link that the last frame was in, if a message has told it."""
    throughput: float
    """In bit a symbol, of the code words that arrived."""


class _Chain:
    def __init__(self) -> None:
        self.frames: deque[dict[str, Any]] = deque(maxlen=_FRAMES)
        self.entropies: dict[str, Floats] = {}
        self.heard = 0.0

    def take(self, message: Any) -> None:
        fields = {}
        for key in ("link", "carrier_entropy", "carrier_snr_db", "bits", "symbols", "missed"):
            if pmt.is_dict(message) and pmt.dict_has_key(message, pmt.intern(key)):
                fields[key] = pmt.to_python(pmt.dict_ref(message, pmt.intern(key), pmt.PMT_NIL))
        if fields.keys() >= {"link", "carrier_entropy"}:
            kept = list(self.entropies.items())[1 - _LINKS :]
            self.entropies = dict([*kept, (str(fields["link"]), fields["carrier_entropy"])])
        elif len(fields) == 5 and "carrier_entropy" not in fields:
            self.frames.append(fields)
            self.heard = time.monotonic()

    def reading(self) -> Reading | None:
        frames = self.frames.copy()
        if not frames or time.monotonic() - self.heard > _STALE:
            return None
        snrs = [10 ** (frame["carrier_snr_db"] / 10) for frame in list(frames)[-8:]]
        missed = max(frames[-1]["missed"] - frames[0]["missed"], 0)
        symbols = np.mean([frame["symbols"] for frame in frames]) * (len(frames) + missed)
        return Reading(
            10 * np.log10(np.mean(snrs, 0)),
            self.entropies.get(frames[-1]["link"]),
            sum(frame["bits"] for frame in frames) / symbols,
        )


class loading_display(gr.basic_block):
    """Shows each carrier's SNR and entropy, and the measured throughput, of OFDM receivers.

    >>> display = shaping.loading_display(["entropy loading", "bit loading"])
    >>> display.readings()
    {'entropy loading': None, 'bit loading': None}

    There is a port "in0", "in1", ... for each label; "in" if there is only one. Connect a
    receiver's "status" and its "accepted" to it. widget() makes the plot.
    """

    def __init__(self, labels: Sequence[str] = ("link",)) -> None:
        gr.basic_block.__init__(self, "loading_display", None, None)
        self._chains = {label: _Chain() for label in checked_labels(labels)}
        for index, chain in enumerate(self._chains.values()):
            port = pmt.intern(f"in{index}" if len(self._chains) > 1 else "in")
            self.message_port_register_in(port)
            setattr(self, f"take{index}", _named(chain.take, f"take{index}"))
            self.set_msg_handler(port, getattr(self, f"take{index}"))

    def readings(self) -> dict[str, Reading | None]:
        """By label, over the last frames. None if none has come for two seconds."""
        return {label: chain.reading() for label, chain in self._chains.items()}

    def widget(self, title: str = "") -> Any:
        from ..widgets.loading import LoadingWidget

        return LoadingWidget(self, title)


def _named(function: Any, name: str) -> Any:
    """GNU Radio finds a handler by its name, as an attribute of the block."""

    def handler(message: Any) -> None:
        function(message)

    handler.__name__ = name
    return handler
