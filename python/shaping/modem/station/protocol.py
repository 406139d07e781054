# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's state machine. It knows frames as bytes, and time as a count of symbols."""

import enum
import math
import secrets
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from .rates import RateControl, Rung
from .report import HISTORY, NOTE_BYTES, Ability, Report, unwrapped
from .streams import WIDE_WINDOW, WINDOW, Incoming, Outgoing, Segment

BEACON_SYMBOLS = 16_000
"""The longest gap between two frames."""
SILENCE_SYMBOLS = 72_000
"""Without a good frame for this long, the other end counts as gone. It is two of the longest."""
FITTED_SYMBOLS = 1024
"""The shortest frame. No more than a report answers for then pass during the longest."""
_FADE_SYMBOLS = 3_000_000  # for which frames that are too fast for the SNR put the silence off
_UNFED_SYMBOLS = 4_000_000  # sent while nothing at all is received
_MOST_UNANSWERED = 1 << 13  # frames; far fewer than their numbers wrap in


class State(enum.Enum):
    CALLING = "calling"
    """No other station has been heard yet."""
    LINKED = "linked"
    ONE_WAY = "one way"
    """The other end is heard, but does not hear this one."""
    SILENT = "silent"


class Outbound(NamedTuple):
    rung: Rung
    note: bytes
    packets: list[bytes]


class _Sent(NamedTuple):
    frame: int
    start: int
    """In symbols sent."""
    rung: Rung
    segments: list[Segment]
    floor: int
    is_call: bool


class Protocol:
    """Selective repeat without timers. Frames never stop, and each report names the last that came,
    so any earlier one that it does not list is lost."""

    def __init__(
        self,
        rungs: Sequence[Rung],
        limit: int,
        identity: int = 0,
        start: int = 0,
        fit: bool = False,
    ) -> None:
        """`start` is the first frame's number, and the first byte's. `fit` offers fitted frames."""
        self._abilities = Ability.WIDE_WINDOW | (Ability.FITTED_FRAMES if fit else Ability.NONE)
        self.identity = identity or 1 + secrets.randbelow(2**32 - 1)
        self.control, self.outgoing = RateControl(rungs), Outgoing(limit, start)
        self.state, self.rung = State.CALLING, self.control.pick(0, 0)
        self.snr_db = -math.inf
        """At which the other end is heard."""
        self.delivered = self.lost_frames = 0
        self.peer_abilities = Ability.NONE
        """Those that both ends have."""
        self.round_trip: int | None = None
        """Symbols from the start of the last frame that was answered to its answer."""
        self._by_name = {rung.name: rung for rung in rungs}
        self._least_db = min(rung.needs_db for rung in rungs)
        self._frame, self._clock = start, 0
        self._unanswered: deque[_Sent] = deque()
        self._gap, self._owes_report = BEACON_SYMBOLS, False
        self._peer, self._former_peers = 0, deque[int](maxlen=16)
        self._incoming = Incoming(0)
        self._last_heard = self._history = 0
        self._silence = self._since_good = self._unfed = 0.0
        self._since_echo = math.inf

    @property
    def hears_only_itself(self) -> bool:
        alone = self.state in (State.CALLING, State.SILENT)
        return alone and self._since_echo <= SILENCE_SYMBOLS

    def next_frame(self) -> Outbound | None:
        """None if there is nothing to say; then call idle(), as after a fitted frame."""
        sends = self.state in (State.LINKED, State.CALLING)
        waiting = self.outgoing.waiting if sends else 0
        if not (waiting or self._owes_report or self._gap >= BEACON_SYMBOLS):
            return None
        fit = Ability.FITTED_FRAMES in self.peer_abilities and self.state == State.LINKED
        self.rung = self.control.pick(waiting, self.outgoing.tries if waiting else 0, fit)
        segments = self.outgoing.take(self.rung.room - NOTE_BYTES) if waiting else []
        heard, floor = (self._last_heard, self._history, self.snr_db), self.outgoing.announced
        offsets = tuple(segment.start for segment in segments)
        report = Report(
            self.identity, self._peer, self._frame, floor, *heard, offsets, self._abilities
        )
        packets = list(map(self.outgoing.content, segments))
        sent = _Sent(self._frame, self._clock, self.rung, segments, floor, not self._peer)
        self._unanswered.append(sent)
        if len(self._unanswered) > _MOST_UNANSWERED:
            self._take_back(self._unanswered.popleft())
        self._frame += 1
        self.idle(0 if self.rung.is_fitted else self.rung.symbols)
        self._gap, self._owes_report = 0, False
        return Outbound(self.rung, report.packed(), packets)

    def idle(self, symbols: int) -> None:
        self._clock += symbols
        self._gap += symbols
        self._unfed += symbols
        if self._unfed > _UNFED_SYMBOLS:
            self._fall_silent()

    def listened(self, symbols: float) -> None:
        """Tells of the time that has passed at the receiver."""
        self._silence, self._unfed = self._silence + symbols, 0
        self._since_good += symbols
        self._since_echo += symbols
        if self._silence > SILENCE_SYMBOLS:
            self._fall_silent()

    def _fall_silent(self) -> None:
        if self.state != State.CALLING:
            self.state = State.SILENT
        self.snr_db = self.control.snr_db = -math.inf
        self.round_trip = None

    def hear_bad(self, mode: str, snr_db: float) -> None:
        """An undecodable frame shows a fall at once. Its SNR is less sure than a good one's."""
        if (now := self._on_the_ladder(mode, snr_db)) < self.snr_db - 0.7:
            # Until a report comes, the other direction is taken to have fallen too. If it has, no
            # report would get through in either.
            self.control.snr_db -= self.snr_db - now
            self.snr_db, self._owes_report = now, True
        rung = self._by_name.get(mode)
        too_fast = rung is not None and self._least_db < self.snr_db < rung.needs_db
        if too_fast and self._since_good < _FADE_SYMBOLS:
            # The other end is there, and will slow down by itself once the report has reached it.
            self._silence = 0

    def hear(self, mode: str, snr_db: float, note: bytes, pieces: list[bytes]) -> list[bytes]:
        """Takes a good frame, and returns the packets that it completes."""
        report = Report.unpacked(note, len(pieces))
        if report and report.sender == self.identity:
            self._since_echo = 0
        if not report or report.sender in (0, self.identity, *self._former_peers):
            return []
        if report.sender != self._peer:
            self._meet(report)
        # Only a sender that knows this end can tell when it restarts, and so send nothing twice.
        # An end that has never transmitted is just listening, as to a recording.
        mine = report.addressee == self.identity or not (report.addressee or self._clock)
        stream = list(zip(report.offsets, pieces, strict=True)) if mine else []
        if (packets := self._incoming.add(report.floor, stream)) is None:
            return []
        self.delivered += len(packets)
        self._owes_report |= bool(pieces)
        age = self._last_heard - unwrapped(report.frame, 16, self._last_heard)
        taken = int(mine or not pieces)
        if age < 0 or (self.state == State.SILENT and age > HISTORY):
            self._follow(report, age, taken, self._on_the_ladder(mode, snr_db))
        elif age < HISTORY:  # late or repeated, so its own report is stale
            self._history |= taken << age
        return packets

    def _on_the_ladder(self, mode: str, snr_db: float) -> float:
        """The SNR on the scale of the thresholds."""
        rung = self._by_name.get(mode)
        return snr_db + (rung.needs_db - rung.reported_db if rung else 0)

    def _meet(self, report: Report) -> None:
        if self._peer:
            self._former_peers.append(self._peer)
            self._unanswered.clear()
            self.outgoing.drop_all_sent()
        self._peer, self._incoming = report.sender, Incoming(report.floor)
        self.peer_abilities = self._abilities & report.abilities
        self.outgoing.window = WIDE_WINDOW if Ability.WIDE_WINDOW in self.peer_abilities else WINDOW
        self._last_heard, self._history, self.snr_db = report.frame - 1, 0, -math.inf

    def _follow(self, report: Report, age: int, taken: int, snr_db: float) -> None:
        kept = self._history << -age if -HISTORY < age < 0 else 0
        self._last_heard, self._history = report.frame, (kept | taken) % 2**HISTORY
        # The mean follows a step at once, and otherwise takes some noise off.
        jumps = not abs(snr_db - self.snr_db) < 0.5
        self._owes_report |= not abs(snr_db - self.snr_db) < 3
        self.snr_db = snr_db if jumps else (self.snr_db + snr_db) / 2
        self._silence = self._since_good = 0
        answered = report.addressee == self.identity
        self.control.hear(report.snr_db if answered else -math.inf, self._clock, self.round_trip)
        self.state = State.LINKED if self.control.snr_db > -math.inf else State.ONE_WAY
        if answered:
            self._settle(unwrapped(report.last_heard, 16, self._frame), report.history)

    def _settle(self, last_heard: int, history: int) -> None:
        settled = []
        while self._unanswered and self._unanswered[0].frame <= last_heard < self._frame:
            sent = self._unanswered.popleft()
            arrived = bool((history >> (last_heard - sent.frame)) & 1)
            if sent.frame == last_heard:
                self.round_trip = self._clock - sent.start
            if sent.is_call and not arrived:
                self._take_back(sent)
                continue
            self.lost_frames += not arrived
            if not sent.rung.is_fitted:  # its threshold is not the rung's
                settled.append((sent.rung, arrived))
            if arrived:
                self.outgoing.confirm(sent.floor)
            for segment in sent.segments:
                self.outgoing.settle(segment, arrived)
        if settled:
            self.control.learn(settled)

    def _take_back(self, sent: _Sent) -> None:
        """Its data goes again, and this was no try."""
        for start, end, tries in sent.segments:
            self.outgoing.settle(Segment(start, end, tries - 1), False)
