# SPDX-License-Identifier: GPL-3.0-or-later
"""A block joined to a radio: opening it, watching it run, and counting what it lost."""

import math
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import pmt
from gnuradio import blocks, gr

from ..blocks.modem import transmitter
from ..modem.modem import ModemRx
from ..modem.modes import mode_named
from . import streaming
from .breaks import BreakClock
from .causes import why_not_open
from .devices import Radio
from .driver_log import DriverLog
from .ends import Tap
from .soapy import open_soapy, signal_offset
from .usrp import open_usrp

_START_SECONDS = 30  # a LimeSDR calibrates itself first
_SETTLING_SECONDS = 0.05
_RECEIVE_BUFFER = 1 << 22  # samples
_PIECE_SECONDS = 0.02  # the least that the receiver takes at a time
_FRAMES_WAITING = 1024


@contextmanager
def _killable() -> Iterator[None]:
    """Python hears no signal while a driver opens, and there is nothing to save yet."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    for number, handler in before.items():
        signal.signal(number, handler if handler == signal.SIG_IGN else signal.SIG_DFL)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _open(radio: Radio) -> list[gr.basic_block]:
    try:
        with _killable():
            return [open_usrp(radio)] if radio.kind == "usrp" else open_soapy(radio)
    except ImportError as error:
        raise ValueError(f"this GNU Radio cannot drive {radio.preset.name}: {error}") from None
    except (RuntimeError, LookupError) as error:
        cause = why_not_open(radio, " ".join(str(error).split())[:160])
        raise ValueError(f"cannot open the {radio.kind} radio: {cause}") from None


class _Session:
    def __init__(self, radio: Radio, log: DriverLog) -> None:
        self._radio, self._log, self._flowgraph = radio, log, gr.top_block()
        self._chain = _open(radio)
        self._device = self._chain[0]
        self.offset = (radio.offset or 0) if radio.kind == "usrp" else signal_offset(radio)
        """Where the signal lies among the radio's samples, in symbol rates."""
        self._samples, self._moved, self._started = 0, time.monotonic(), False
        self._watch(False)

    @property
    def samples(self) -> int:
        """That the radio had moved at the last pause."""
        return self._samples

    def _watch(self, started: bool) -> None:
        self._log.poll()
        if self._log.failure:
            raise OSError(
                f"the radio {'failed' if started else 'does not start'}: {self._log.failure}"
            )
        now, device = time.monotonic(), self._device
        if started:
            samples = device.nitems_read(0) if self._radio.transmit else device.nitems_written(0)
            if samples != self._samples or not self._started:
                self._samples, self._moved = samples, now
        self._started = started
        if now - self._moved > (limit := streaming.STALL_SECONDS if started else _START_SECONDS):
            cause = f" ({self._log.stream_error})" if self._log.stream_error else ""
            raise OSError(f"the radio has moved no samples for {limit} s{cause}; is it unplugged?")


class Input(_Session):
    """A radio that receives, for any block."""

    def __init__(self, radio: Radio, log: DriverLog) -> None:
        super().__init__(radio, log)
        self._device.set_min_output_buffer(_RECEIVE_BUFFER)
        # A source tags its first sample, and the first after each overflow that it is told of.
        self._starts = blocks.tag_debug(
            self._device.output_signature().sizeof_stream_item(0), "", "rx_rate"
        )
        self._starts.set_display(False)
        self._starts.set_save_all(True)
        self._flowgraph.connect(self._device, self._starts)
        self._clock = BreakClock(radio.sample_rate, radio.backlog)

    def connect(self, sink: gr.basic_block, buffer: bool = False) -> None:
        """With `buffer`, the sink may take large pieces also behind a converter."""
        if buffer:
            self._chain[-1].set_min_output_buffer(_RECEIVE_BUFFER)
        self._flowgraph.connect(*self._chain, sink)

    def _observe(self, started: bool) -> None:
        self._watch(started)
        if self._radio.kind != "usrp":  # UHD tells of every overflow
            self._clock.observe(self._samples, time.monotonic())

    @contextmanager
    def running(self) -> Iterator[Callable[[], bool]]:
        with streaming.running(self._flowgraph, self._observe) as pause:
            yield pause

    @property
    def overflows(self) -> int:
        return max(len(self._starts.current_tags()) - 1, self._log.overflows, self._clock.count)


class Listening(Input):
    """A radio and the modem's receiver."""

    def __init__(self, radio: Radio, log: DriverLog) -> None:
        super().__init__(radio, log)
        # Unlike the receiver block, ModemRx gives the notes that place a live stream's bytes.
        self.frames = Tap(ModemRx(radio.sps, self.offset).feed, _FRAMES_WAITING)
        self.frames.set_output_multiple(min(math.ceil(_PIECE_SECONDS * radio.sample_rate), 1 << 18))
        self.connect(self.frames, buffer=True)


class Output(_Session):
    """A radio that sends, for any block that ends after `padding` zeros."""

    def __init__(self, radio: Radio, log: DriverLog) -> None:
        super().__init__(radio, log)
        # A slow radio has no use for seconds of zeros: only a HackRF behind UHD holds that many.
        most = max(int(2 * radio.sample_rate), 1 << 19) if radio.kind == "usrp" else 1 << 30
        self.padding = min(radio.preset.padding, most)
        self._clock, self._reported = BreakClock(radio.sample_rate), 0
        self._events = streaming.Inbox(pmt.write_string)
        if radio.kind == "usrp":
            self._flowgraph.msg_connect(self._device, "async_msgs", self._events, "in")

    def connect(self, source: gr.basic_block, *before: gr.basic_block) -> None:
        """`before` are the blocks that lead to the source of samples."""
        self._source = source
        self._flowgraph.connect(*before, source, *self._chain[::-1])

    def settle(self, pause: Callable[[], bool]) -> None:
        """Lets idle frames go first, while the radio's oscillator and amplifiers settle."""
        samples = _SETTLING_SECONDS * self._radio.sample_rate
        while self._source.nitems_written(0) < samples and pause():
            pass

    def _observe(self, started: bool) -> None:
        self._watch(started)
        self._clock.observe(self._samples, time.monotonic())
        self._reported += sum("underflow" in event for event in self._events.drain())

    @property
    def underflows(self) -> int:
        return max(self._reported, self._log.underflows, self._clock.count)

    @contextmanager
    def running(self) -> Iterator[Callable[[], bool]]:
        """Pause until the flowgraph has ended. The exit waits until all has left the driver."""
        with streaming.running(self._flowgraph, self._observe) as pause:
            start = time.monotonic()
            yield pause
            self._clock.finish()
            written = self._source.nitems_written(0)
            if self._device.nitems_read(0) < written:
                raise OSError("the radio stopped before all was sent")
        # A USRP plays what it holds until it is closed, and an X3xx may hold more than the padding.
        if self._radio.kind == "usrp":
            end = start + (written - self.padding) / self._radio.sample_rate + 0.1
            time.sleep(max(end - time.monotonic(), 0))


class Sending(Output):
    """The modem's transmitter and a radio."""

    def __init__(
        self, radio: Radio, log: DriverLog, mode: str, amplitude: float, peak: float | None = None
    ) -> None:
        super().__init__(radio, log)
        self._modem = transmitter(mode, radio.sps, amplitude, True, self.padding, self.offset, peak)
        self._modem.set_min_output_buffer(0, 1 << 19)
        self.connect(self._modem)
        self.packets_gone = 0
        """Those that have surely left the driver."""
        self._queued, self._packet_bytes = 0, mode_named(mode).packet_bytes
        # The sample by which, and how many, have left.
        self._in_driver: deque[tuple[int, int]] = deque()

    def _observe(self, started: bool) -> None:
        super()._observe(started)
        if not started:
            return
        framed = self._queued - math.ceil(self._modem.queued() / (self._packet_bytes + 2))
        self._in_driver.append((self._modem.nitems_written(0) + self.padding, framed - 1))
        while self._in_driver[0][0] <= self._samples:
            self.packets_gone = max(self._in_driver.popleft()[1], 0)

    def _counted(self, packets: Iterable[bytes]) -> Iterator[bytes]:
        for packet in packets:
            yield packet
            self._queued += 1

    def send(self, packets: Iterable[bytes]) -> None:
        """Each packet fills a frame. Returns only when the last has left the driver."""
        with self.running() as pause:
            self.settle(pause)
            streaming.send_all(self._modem, self._counted(packets), pause)
        self.packets_gone = self._queued
