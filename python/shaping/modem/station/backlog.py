# SPDX-License-Identifier: GPL-3.0-or-later
"""The bound on how long a packet may have to wait before it is sent."""

import time
from collections import deque
from itertools import pairwise
from statistics import median_low

from ... import arguments

TCP_SECONDS = 0.15
_LEAST_BYTES = 1 << 13  # may always wait, so that the longest frame can be filled
_PAUSE = 4  # times the usual time between two marks
_TCP = 6
_ETHERNET_BYTES, _ETHERNET_TYPES = 14, (b"\x08\x00", b"\x86\xdd")


def is_tcp(packet: bytes) -> bool:
    """Whether it is TCP in IPv4 or IPv6, as a TUN or a TAP device gives it."""
    if packet[12:_ETHERNET_BYTES] in _ETHERNET_TYPES and _is_tcp_in_ip(packet[_ETHERNET_BYTES:]):
        return True
    return _is_tcp_in_ip(packet)


def _is_tcp_in_ip(packet: bytes) -> bool:
    if len(packet) < 40:
        return False
    if packet[0] >> 4 == 4:
        return packet[9] == _TCP and int.from_bytes(packet[2:4], "big") == len(packet)
    length = 40 + int.from_bytes(packet[4:6], "big")
    return packet[0] >> 4 == 6 and packet[6] == _TCP and length == len(packet)


def _rate_of(marks: list[tuple[float, int]]) -> float | None:
    """Without pauses, as of a flowgraph that was stopped or locked."""
    steps = [(end - start, last - first) for (start, first), (end, last) in pairwise(marks)]
    if not steps:
        return None
    longest = _PAUSE * median_low(seconds for seconds, _ in steps)
    seconds, samples = map(sum, zip(*(step for step in steps if step[0] <= longest), strict=True))
    return float(samples / seconds) or None


class Backlog:
    """TCP fills any queue until it loses a packet, which it resends. So it always has a bound."""

    def __init__(self, seconds: float | None, sample_rate: float | None, sps: float) -> None:
        if seconds is not None:
            seconds = arguments.real("queue_seconds", seconds, 0.001, 3600)
        if sample_rate is not None:
            sample_rate = arguments.real("sample_rate", sample_rate, 1, 1e10)
        self._seconds, self._given_rate, self._sps = seconds, sample_rate, sps
        self._samples = 0
        self._measured_rate: float | None = None
        self._marks: deque[tuple[float, int]] = deque(maxlen=8)  # the time, and the samples by then

    @property
    def sample_rate(self) -> float | None:
        """As given, or else as the samples were taken in the last two seconds."""
        return self._given_rate or self._measured_rate

    def transmitted(self, samples: int) -> None:
        self._samples += samples
        now = time.monotonic()
        if not self._marks or now > self._marks[-1][0] + 0.25:
            self._marks.append((now, self._samples))
            self._measured_rate = _rate_of(list(self._marks))

    def check(self, packet: bytes, unsent: int, bytes_per_symbol: float) -> None:
        """Raises ValueError if the packet would wait too long behind `unsent` bytes."""
        if unsent < _LEAST_BYTES or not (sample_rate := self.sample_rate):
            return
        wait = unsent / bytes_per_symbol * self._sps / sample_rate
        if wait > (self._seconds or TCP_SECONDS) and (self._seconds or is_tcp(packet)):
            raise ValueError(
                f"a packet was refused, as it would wait for {wait:.2f} s; "
                "send less, or raise queue_seconds"
            )
