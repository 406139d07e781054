# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's third part: the whole modem on an impaired channel, and a picture of the signal."""

import filecmp
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ...arguments import Samples
from ...blocks.channel import channel
from ...blocks.modem import receiver, transmitter
from ...modem.modem import ModemRx
from ...modem.modes import Mode, mode_named
from ...radio import streaming
from ...transfer.incoming import Incoming
from ...transfer.outgoing import Outgoing
from .. import output
from .link import show_both

MODES = {"shaped": "qam64-4.0", "uniform": "qam64-4.0-uniform"}
SNR_DB = 13.95  # between the two thresholds on this channel
_CLEAR_SNR_DB = 26


def measure(source: Path, picture: str) -> dict[str, Any]:
    results = {
        name: send(source, mode_named(mode), channel(SNR_DB)) for name, mode in MODES.items()
    }
    _draw(picture)
    return {"snr_db": SNR_DB, "picture": picture, **results}


def send(source: Path, mode: Mode, path: channel, peak: float | None = None) -> dict[str, Any]:
    sender, modem, inbox = transmitter(mode.name, peak=peak), receiver(), streaming.Inbox()
    flowgraph, target = gr.top_block(), source.with_name(f"{mode.name}, peak {peak}")
    flowgraph.connect(sender, path, modem)
    flowgraph.msg_connect(modem, "out", inbox, "in")
    incoming = Incoming(str(target))
    with (
        source.open("rb") as file,
        streaming.running(flowgraph) as pause,
    ):
        outgoing = Outgoing(file, str(source), mode.packet_bytes)
        frames = outgoing.count
        with output.progress_bar(total=frames, desc=mode.name, unit="frame") as bar:

            def attend() -> bool:
                alive = pause()
                for packet in inbox.drain():
                    incoming.add(packet)
                bar.update(sender.frames() - bar.n)
                return alive

            streaming.send_all(sender, outgoing.packets(), attend)
    incoming.close()
    return {
        "identical": target.exists() and filecmp.cmp(source, target, shallow=False),
        "frames": frames,
        "lost": frames - modem.report()["good"],
    }


def show(result: dict[str, Any]) -> None:
    print(
        f"Transmitter > echoes, offsets, phase noise, 8 bits, noise at {result['snr_db']} dB "
        "> receiver"
    )
    show_both(result)
    print(f"  constellation, histogram and spectrum are in {result['picture']}")


def _capture(name: str) -> tuple[Samples, Samples]:
    """The samples of some idle frames after the channel, and the receiver's symbols."""
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    chain = (transmitter(name, continuous=True), channel(_CLEAR_SNR_DB), blocks.head(8, 250_000))
    flowgraph.connect(*chain, sink)
    streaming.run(flowgraph)
    samples = np.array(sink.data(), np.complex64)
    return samples, np.concatenate([frame.symbols for frame in ModemRx().feed(samples)])


def _draw(path: str) -> None:
    captures = {name: _capture(mode) for name, mode in MODES.items()}
    edges = np.linspace(-2, 2, 201)
    with output.plot(path, 4, 4.2) as (*planes, histogram, spectrum):
        for plane, (name, (samples, symbols)) in zip(planes, captures.items(), strict=True):
            plane.hist2d(symbols.real, symbols.imag, edges, cmin=1, cmap="viridis", rasterized=True)
            title = f"{name}, equalised, at {_CLEAR_SNR_DB} dB"
            plane.set(title=title, xlabel="I", ylabel="Q", aspect="equal")
            histogram.hist(symbols.real, edges, density=True, alpha=0.6, label=name)
            spectrum.psd(samples, NFFT=512, Fs=2, label=name)
        histogram.set(title="histogram, at equal power", xlabel="I", ylabel="density")
        spectrum.set(title="spectrum before the receiver", xlabel="frequency / symbol rate")
        spectrum.set_ylabel("dB")
