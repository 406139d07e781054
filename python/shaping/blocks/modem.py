# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem as blocks."""

from collections.abc import Sequence

from .. import _native
from ..arguments import flag, integer, real
from ..modem.modem import AMPLITUDE, receiving, sending
from ..modem.modes import DEFAULT_MODE, Mode


def _bursts(continuous: bool, padding: int, fit: bool) -> tuple[bool, int, bool]:
    return flag("continuous", continuous), integer("padding", padding, 0, 1 << 30), flag("fit", fit)


def transmitter(
    mode: str | Mode = DEFAULT_MODE,
    sps: float = 2,
    amplitude: float = AMPLITUDE,
    continuous: bool = False,
    padding: int = 0,
    offset: float = 0.0,
    peak: float | None = None,
    modes: Sequence[Mode] = (),
    fit: bool = False,
) -> _native.transmitter:
    """A block that turns PDUs of 1 byte to 1 MiB on its port "in" into complex samples.

    >>> sender, receiver = shaping.transmitter("qam64-4.0"), shaping.receiver()
    >>> sender.send(b"hello")
    >>> sender.close()  # so that the flowgraph ends
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(sender, receiver)
    >>> flowgraph.run()
    >>> receiver.report()["good"]
    1

    mode: a name from modes(), or a Mode. set_mode(), or a name sent to the port "mode",
        changes it.
    sps: samples a symbol, any number from 1.5 to 1024.
    amplitude: the samples' RMS. I and Q are clipped at 1.
    continuous: whether idle frames fill the gaps between packets; otherwise bursts end.
    padding: zero samples after each burst. A HackRF needs 131072 to let a burst out, and 3145728
        if the flowgraph then ends.
    offset: where the signal's centre lies, in symbol rates.
    peak: sets the level in place of `amplitude`: the size that one sample in 10,000 exceeds.
    modes: further ones from Mode.of(), to change to by name.
    fit: a frame that is not full is only as long as its packets; if `continuous`, it has at least
        2048 symbols. It needs 0.5 dB more than the mode's threshold.
    """
    return _native.transmitter(
        *sending(mode, sps, amplitude, offset, peak, modes), *_bursts(continuous, padding, fit)
    )


def stream_transmitter(
    mode: str | Mode = DEFAULT_MODE,
    sps: float = 2,
    amplitude: float = AMPLITUDE,
    continuous: bool = False,
    padding: int = 0,
    offset: float = 0.0,
    latency: float = 0.02,
    peak: float | None = None,
    modes: Sequence[Mode] = (),
    fit: bool = False,
) -> _native.stream_transmitter:
    """A block that turns a stream of bytes into complex samples, and ends after the last.

    >>> source, sink = blocks.vector_source_b(list(b"hello")), blocks.vector_sink_b()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, shaping.stream_transmitter(), shaping.stream_receiver(), sink)
    >>> flowgraph.run()
    >>> bytes(sink.data())
    b'hello'

    It takes bytes only as fast as its samples leave. They wait at most `latency` seconds for others
    to fill their frame, and not at all if `continuous`. The other arguments are transmitter()'s.
    """
    return _native.stream_transmitter(
        *sending(mode, sps, amplitude, offset, peak, modes),
        *_bursts(continuous, padding, fit),
        real("latency, in seconds,", latency, 0, 3600),
    )


def receiver(
    sps: float = 2, offset: float = 0.0, threads: int = 0, modes: Sequence[Mode] = ()
) -> _native.receiver:
    """A block that finds frames of any mode in complex samples.

    >>> sender, receiver = shaping.transmitter("qam64-4.0"), shaping.receiver()
    >>> sender.send(b"hello")
    >>> sender.close()  # so that the flowgraph ends
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(sender, receiver)
    >>> flowgraph.run()
    >>> receiver.report()["good"]
    1

    sps: samples a symbol, any number from 1.5 to 1024.
    offset: where the signal's centre lies, in symbol rates.
    threads: how many decode frames; 0 takes one for each core, up to 8. The output is the same.
    modes: the user's own, from Mode.of(), beside those of modes().

    Its port "out" gives the packets as PDUs. For each frame, "status" gives a dictionary with the
    fields of Frame, and "symbols" the equalised data symbols.
    """
    return _native.receiver(*receiving(sps, offset, threads, modes))


def stream_receiver(
    sps: float = 2,
    offset: float = 0.0,
    threads: int = 0,
    end_with_stream: bool = False,
    modes: Sequence[Mode] = (),
) -> _native.stream_receiver:
    """A block that turns complex samples into the bytes that a stream_transmitter() took.

    >>> source, sink = blocks.vector_source_b(list(b"hello")), blocks.vector_sink_b()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, shaping.stream_transmitter(), shaping.stream_receiver(), sink)
    >>> flowgraph.run()
    >>> bytes(sink.data())
    b'hello'

    The first byte after a gap has the tag "shaping_gap", with the number of bytes lost; gaps() and
    lost() count them. It ends with its input, or with `end_with_stream` after the sender's last
    byte. All else is as in receiver().
    """
    return _native.stream_receiver(
        *receiving(sps, offset, threads, modes), flag("end_with_stream", end_with_stream)
    )
