# SPDX-License-Identifier: GPL-3.0-or-later
"""The Error Counter: gives each sent frame one verdict, in order.

Both backlogs start where the last anchor ended. Frames before the next anchor are wrong or lost
whichever way they are paired, so a long run of them is counted without waiting for it. They stay in
the backlogs, since the anchor may yet turn up among the received items.
"""

import numpy as np

from .anchors import Anchor, Frames, Integers
from .comparison import Backlog, Comparison, Report

COUNTS = ("frames", "frame_errors", "lost", "bit_errors", "squared_bit_errors")

_PATIENCE = 16  # frames without an anchor, before they are counted
_LONGEST_GAP = 2  # wrong frames between right ones, that are not looked for elsewhere
_LOST = -1  # in place of a number of wrong bits


class FrameComparison(Comparison):
    def __init__(self, frames: Frames, max_delay: int) -> None:
        self.frames, self._max_delay = frames, max_delay
        self._patience = _PATIENCE * frames.length
        self.lead = max_delay + 2 * self._patience
        self.restart()

    def restart(self) -> None:
        self.sent, self.received = Backlog(np.uint8), Backlog(np.uint8)
        self.delay: int | None = None
        """Received item i + delay was sent item i, at the last anchor."""
        self._counted = 0  # frames since the restart that have their verdict
        self._next_search = (0, 0)
        self._verdicts: list[Integers] = []

    def advance(self, is_last: bool = False) -> list[Report]:
        first, length = self._counted, self.frames.length
        while min(len(self.sent), len(self.received)) >= length:
            is_due = is_last or any(
                own.total >= due
                for own, due in zip((self.sent, self.received), self._next_search, strict=True)
            )
            if not is_due:
                break
            if self._take_exact():
                continue
            if not is_last and min(len(self.sent), len(self.received)) < self._patience:
                break
            if not self._take_anchor():
                self._wait_for_anchor(is_last)
                break
        return self._reports(first)

    def _take_exact(self) -> bool:
        """Up to the last frame that is right where it is expected."""
        errors = self.frames.errors(self.sent.items, self.received.items[: self._reach()])[1]
        (exact,) = (errors == 0).nonzero()
        # Data that repeats comes back into step after some losses, so a gap needs a closer look.
        exact = exact[np.logical_and.accumulate(np.diff(exact, prepend=-1) <= _LONGEST_GAP + 1)]
        if len(exact):
            self._settle(errors[: exact[-1] + 1], (int(exact[-1]) + 1) * self.frames.length)
        return bool(len(exact))

    def _reach(self) -> int:
        """Of the received items, how many to look at. After an anchor the next is mostly near."""
        return 4 * self._patience if self._next_search == (0, 0) else len(self.received)

    def _take_anchor(self) -> bool:
        sent, received, length = self.sent.items, self.received.items, self.frames.length
        near = 4 * self._patience
        for x, y in ((sent[: 4 * near], received[:near]), (sent, received)):
            _, errors, is_sure = self.frames.recognised(x, y, 0)
            anchor = self.frames.moved_anchor(x, y)
            if anchor:
                is_sure = is_sure[: min(anchor.at // length, anchor.frame)]
                is_sure = is_sure & (errors[: len(is_sure)] == 0)
            if is_sure.any():
                count = int(is_sure.nonzero()[0][-1]) + 1
                self._settle(errors[:count], count * length)
                return True
            if anchor:
                self._settle(self._up_to(anchor), anchor.at + length)
                return True
            if len(x) == len(sent) and len(y) == len(received):
                break
        return False

    def _up_to(self, anchor: Anchor) -> Integers:
        """Each frame before it is paired as the last anchor or as this one has it, if it can be."""
        length, count = self.frames.length, anchor.frame
        sent, received = self.sent.items[: count * length], self.received.items[: anchor.at]
        unpaired = self.frames.bits + 1
        verdicts = np.full(count, unpaired)
        for shift in (0, count * length - anchor.at):
            first, errors = self.frames.errors(sent, received, shift)
            own = verdicts[first : first + len(errors)]
            np.minimum(own, errors, out=own)
        missing = max(count - anchor.at // length, 0)
        verdicts[verdicts.argsort(kind="stable")[count - missing :]] = unpaired
        return np.append(np.where(verdicts == unpaired, _LOST, verdicts), anchor.errors)

    def _wait_for_anchor(self, is_last: bool) -> None:
        sent, received, length = self.sent, self.received, self.frames.length
        self._next_search = (
            sent.total + max(len(sent) // 4, self._patience),
            received.total + max(len(received) // 4, self._patience),
        )
        errors = self.frames.errors(sent.items, received.items)[1]
        # Before the first anchor, up to max_delay items may be what a delay put in front.
        unsure = self._patience if self.delay is not None else self._max_delay + length
        overdue = min(len(received) - unsure, len(sent) - self._patience) // length
        self._judge(errors if is_last else errors[: max(overdue, 0)])
        stale = max(min(len(sent), len(received)) - self.lead, 0) // length * length
        sent.drop(stale)
        received.drop(stale)

    def _settle(self, verdicts: Integers, received_items: int) -> None:
        self._judge(verdicts)
        self.sent.drop(len(verdicts) * self.frames.length)
        self.received.drop(received_items)
        self.delay, self._next_search = self.received.first - self.sent.first, (0, 0)

    def _judge(self, verdicts: Integers) -> None:
        """Of the first frames in the backlog. Those that have one keep it."""
        new = verdicts[self._counted - self.sent.first // self.frames.length :]
        self._verdicts.append(new)
        self._counted += len(new)

    def give_up_sent(self, count: int) -> list[Report]:
        first, length = self._counted, self.frames.length
        frames = min(-(-count // length), len(self.sent) // length)
        self._judge(np.full(frames, _LOST))
        self.sent.drop(frames * length)
        return self._reports(first)

    def ended(self) -> list[Report]:
        return self.give_up_sent(len(self.sent))

    def _reports(self, first: int) -> list[Report]:
        verdicts, self._verdicts = self._verdicts, []
        if self._counted == first:
            return []
        found = np.concatenate(verdicts)
        wrong = np.where(found == _LOST, self.frames.bits // 2, found).astype(float)
        counts = (
            len(found),
            np.count_nonzero(found),
            (found == _LOST).sum(),
            wrong.sum(),
            wrong @ wrong,
        )
        report = dict(zip(COUNTS, map(int, counts), strict=True))
        return [report | {"first_frame": first, "frame_bits": self.frames.bits}]
