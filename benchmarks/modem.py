# SPDX-License-Identifier: GPL-3.0-or-later
"""qam64-4.0 at 2 samples a symbol, 2 dB above threshold, in flowgraphs on all cores."""

import tempfile
import time

import numpy as np
from gnuradio import analog, blocks, digital, gr, shaping
from gnuradio import filter as filters

from . import measure

MODE = shaping.modes()["qam64-4.0"]
FRAMES, PASSES = 100, 10


def run():
    speeds(MODE)
    noise_only()


def speeds(mode):
    samples = received(mode)
    total, stock_total = PASSES * len(samples), 2 * len(samples)
    qpsk = stock_signal(len(samples))
    with tempfile.TemporaryDirectory() as folder:
        samples.tofile(f"{folder}/frames")
        jobs = {
            "stock": (measure.stream_job(qpsk, stock_total, stock_receiver, folder), stock_total),
            "receiver": (lambda: receive(f"{folder}/frames", total), total),
            "transmitter": (lambda: transmit(mode), PASSES * FRAMES * 2 * mode.frame_symbols),
        }
        speed = measure.rates(jobs, 5)
    for name in ("receiver", "transmitter"):
        measure.report(f"{mode} {name}", speed[name], speed["stock"], "MS/s", "stock QPSK receiver")


def sender(mode, frames):
    block, packet = shaping.transmitter(mode.name), measure.rng.bytes(mode.packet_bytes)
    for _ in range(frames):
        block.send(packet)
    block.close()
    return block


def run_chain(*chain):
    flowgraph = gr.top_block()
    flowgraph.connect(*chain)
    flowgraph.run()


def received(mode):
    sink = blocks.vector_sink_c()
    run_chain(sender(mode, FRAMES), shaping.channel(mode.threshold_db + 2, 2, "offsets"), sink)
    return np.array(sink.data(), np.complex64)


def transmit(mode):
    run_chain(sender(mode, PASSES * FRAMES), blocks.null_sink(8))


def receive(path, total):
    receiver = shaping.receiver()
    run_chain(blocks.file_source(8, path, True), blocks.head(8, total), receiver)
    if receiver.report()["good"] != PASSES * FRAMES:
        raise RuntimeError(f"frames were lost: {receiver.report()}")


def pulse():
    return filters.firdes.root_raised_cosine(1, 2, 1, 0.25, 45)


def stock_signal(count):
    spread = np.zeros(count, complex)
    spread[::2] = 1j ** (measure.rng.integers(0, 4, len(spread[::2])) + 0.5)
    noise = measure.rng.standard_normal(2 * count).view(complex)
    return (2 * np.convolve(spread, pulse(), "same") + 0.15 * noise).astype(np.complex64)


def stock_receiver():
    qpsk = digital.constellation_qpsk().base()
    algorithm = digital.adaptive_algorithm_cma(qpsk, 1e-4, 1).base()
    return [
        analog.agc_cc(1e-4, 1, 1),
        filters.fir_filter_ccf(1, pulse()),
        digital.symbol_sync_cc(digital.TED_GARDNER, 2, 0.01, 1, 1, 0.01, 1, qpsk),
        digital.linear_equalizer(11, 1, algorithm, True, [], ""),
        digital.costas_loop_cc(0.02, 4),
        digital.constellation_decoder_cb(qpsk),
    ]


def noise_only():
    modem, frames, sizes, start = shaping.ModemRx(), [], [], time.perf_counter()
    for piece in range(1, 1001):
        frames += modem.feed(measure.rng.standard_normal(2_000_000, np.float32).view(np.complex64))
        if piece in (100, 1000):
            sizes.append(measure.resident_megabytes())
    packets = sum(len(frame.packets) for frame in frames)
    print(
        f"  1e9 samples of noise ({time.perf_counter() - start:.0f} s): {len(frames)} frames, "
        f"{packets} packets, memory {sizes[1] / sizes[0]:.3f} x that after 1e8"
    )
