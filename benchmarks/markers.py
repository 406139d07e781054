# SPDX-License-Identifier: GPL-3.0-or-later
"""Find Marker in the stock Fading Model, beside a receiver that is told the gain; and its speed."""

import tempfile

import numpy as np
from gnuradio import blocks, channels, digital, filter, gr, shaping

from . import measure

DOPPLER = 1e-4  # of the symbol rate
VARIANCE = 10 ** (-25 / 10)
RICIAN_FACTOR = 4
SEEDS = range(1, 6)
SYMBOLS = 650_000  # for each seed
SPACING = 32


def through(samples, block):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_c(samples), block, sink)
    flowgraph.run()
    return np.array(sink.data(), np.complex64)


def noise(count):
    return (VARIANCE / 2) ** 0.5 * measure.rng.standard_normal(2 * count).view(complex)


def count_right(sent, received):
    return len({row.tobytes() for row in sent} & {row.tobytes() for row in received})


def found_frames(link, y, spacing):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    finder = shaping.find_marker_cc(link.symbols, pilots=spacing)
    demodulator = shaping.link_demodulator_cb(link, 1.0)
    finder.set_log_level("error")
    demodulator.set_log_level("error")
    flowgraph.connect(blocks.vector_source_c(y), finder, demodulator, sink)
    flowgraph.connect((finder, 1), (demodulator, 1))
    flowgraph.run()
    return np.array(sink.data(), np.uint8).reshape(-1, link.payload_bits)


def fade(link, rician, seed):
    """Frames that were sent, and those that came back: told the gain, with pilots, without."""
    bits = measure.rng.integers(0, 2, (SYMBOLS // link.symbols, link.payload_bits), np.uint8)
    data = link.modulate(bits).ravel()
    piloted = through(data, shaping.add_marker_cc(link.symbols, pilots=SPACING))
    plain = through(data, shaping.add_marker_cc(link.symbols))
    fading = channels.fading_model(8, DOPPLER, rician, RICIAN_FACTOR, seed)
    gain = through(np.ones(len(piloted)), fading)
    y = gain * piloted + noise(len(piloted))

    places = 64 + np.arange(link.symbols) + np.arange(link.symbols) // SPACING
    data_gain, data_y = (part.reshape(len(bits), -1)[:, places] for part in (gain, y))
    told, _ = link.demodulate(data_y / data_gain, VARIANCE / abs(data_gain) ** 2)
    with_pilots = found_frames(link, y, SPACING)
    without = found_frames(link, gain[: len(plain)] * plain + noise(len(plain)), 0)
    return len(bits), *(count_right(bits, back) for back in (told, with_pilots, without))


def compare_in_fading():
    print(f"  {'frames':<28}{'sent':>6}{'told':>6}{'pilots':>8}{'none':>6}")
    for frame in ("normal", "short"):
        link = shaping.Link(64, 4.0, "steered", frame, crc=True)
        for name, rician in (("Rayleigh", False), ("Rician", True)):
            sent, told, piloted, plain = np.sum([fade(link, rician, s) for s in SEEDS], axis=0)
            label = f"qam64-4.0 {frame}, {name}"
            print(f"  {label:<28}{sent:6}{told:6}{piloted:8}{plain:6}")


def compare_speed():
    length, symbols = 1024, 2_000_000
    data = np.exp(0.5j * np.pi * (measure.rng.integers(4, size=100 * length) + 0.5))
    taps = filter.firdes.root_raised_cosine(32, 128, 1, 0.35, 1440)
    pulse = filter.firdes.root_raised_cosine(4, 4, 1, 0.35, 45)
    with tempfile.TemporaryDirectory() as folder, measure.one_core():
        shaped = through(data, filter.interp_fir_filter_ccf(4, pulse))
        cases = {
            "no pilots": (through(data, shaping.add_marker_cc(length)), 0),
            "pilots": (through(data, shaping.add_marker_cc(length, pilots=SPACING)), SPACING),
            "searching": (data.astype(np.complex64), 0),
        }

        def finder(spacing):
            block = shaping.find_marker_cc(length, pilots=spacing)
            block.set_log_level("error")
            return [block]

        def synchroniser():
            return [digital.pfb_clock_sync_ccf(4, 0.01, taps, 32, 16, 1.5, 1)]

        jobs = {"clock": (measure.stream_job(shaped, 4 * symbols, synchroniser, folder), symbols)}
        for name, (y, spacing) in cases.items():
            job = measure.stream_job(y, symbols, lambda s=spacing: finder(s), folder)
            jobs[name] = job, symbols
        speed = measure.rates(jobs, 3)
    for name in cases:
        label = f"Find Marker, {name}"
        measure.report(label, speed[name], speed["clock"], "Msymbol/s", "Polyphase Clock Sync")


def run():
    compare_in_fading()
    compare_speed()
