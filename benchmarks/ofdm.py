# SPDX-License-Identifier: GPL-3.0-or-later
"""The Shaped OFDM Receiver: its speed, and dB more than the link needs with the channel known.

Both are the SNR at which one frame in a hundred fails. The samples pass echoes, the Radio Channel's
offsets and 8 bits. "all" is the Radio Channel's own, with phase noise, IQ imbalance and DC.
"""

import functools
import os
import tempfile
import time

import numpy as np
from gnuradio import blocks, channels, digital, gr, shaping
from gnuradio.shaping.blocks.channel import ECHOES, echo_taps, profile_taps
from gnuradio.shaping.link.simulation.delay_profiles import PROFILES

from tests.support import noisy, through
from tests.support.ofdm import eight_bits, received, response, sent

from .loading import SEEDS, gains_of, threshold_db
from .measure import report, rng

FRAMES, STEP_DB = 200, 0.05
CYCLE = 20_000  # samples


def echo_cases(cp_len):
    """Taps, none of them later than the prefix."""
    yield "no echoes", np.ones(1)
    yield "one of size 1, 4 samples within", np.r_[1, np.zeros(cp_len - 5), 1j]
    for size in (1, 0.5, 2, 0.1):
        yield f"one of size {size} at the prefix's end", np.r_[1, np.zeros(cp_len - 1), 1j * size]
    for seed in (0, 1):
        yield (
            "one at each sample",
            np.random.default_rng(seed).normal(size=(cp_len + 1, 2)) @ [1, 1j],
        )
    for seed in (0, 1):  # its last path is then at 0.8 of the prefix
        yield "TDL-C300", np.array(profile_taps(PROFILES["tdl-c300"], cp_len / 3.25e-6, 1, seed))


@functools.cache
def droop():
    """The Radio Channel's clock offset is a stock resampler, whose gain falls at the band's edges.

    This is that gain in the course of one sample of drift, for 65 frequencies up to half the rate.
    """
    tones = np.exp(1j * np.pi * np.outer(np.linspace(0, 1, 65), np.arange(CYCLE + 100)))
    gains = [through(tone, channels.channel_model(0, 0, 1 + 1 / CYCLE)) for tone in tones]
    return abs(np.array(gains)[:, 50 : CYCLE + 50]) ** 2


def loss_db(make_link, taps, impairments="offsets", fft_len=64, cp_len=16):
    grid = {"fft_len": fft_len, "cp_len": cp_len}
    carriers = shaping.ofdm_receiver(shaping.Link(4, 1), **grid).occupied_carriers
    band = np.r_[-carriers[-1] : 0, 1 : carriers[-1] + 1]
    sps = fft_len / len(band)
    if impairments == "all":
        gains = abs(response(echo_taps(ECHOES, sps), carriers, fft_len)) ** 2
    else:
        taps = taps / np.sqrt(np.mean(abs(response(taps, band, fft_len)) ** 2))
        gains = abs(response(taps, carriers, fft_len)).clip(1e-6) ** 2
    edges = droop()[np.rint(128 * np.abs(carriers) / fft_len).astype(int)]
    edges = np.ones_like(edges) if impairments == "none" else edges
    link = make_link(10 * np.log10(gains * edges.mean(1)))
    rows, columns = np.divmod(np.arange(link.symbols), len(carriers))
    times = rng.integers(0, CYCLE, (FRAMES, 1)) + rows * (fft_len + cp_len) * 25 // 24
    data = rng.bytes(FRAMES * max(link.payload_bits // 8 - 23, 256))
    samples = np.convolve(sent(link, data, **grid), taps)
    known = threshold_db(link, gains, FRAMES, edges[columns, times % CYCLE])
    for snr_db in known + np.arange(0, 3, STEP_DB):
        for part in (samples[: len(samples) // 20], samples):  # most steps fail at once
            chain = shaping.channel(snr_db, sps, impairments), *eight_bits()
            lost = len(data) * len(part) / len(samples) - len(
                received(link, part, *chain, **grid).data
            )
            if lost > len(data) / 100:
                break
        else:
            return f"{snr_db - known:.2f} over {known:4.1f}"
    return f"> 3 over {known:4.1f}"


def losses():
    links = {
        "loaded at 4 bit": lambda snr_db: shaping.Link.loaded(snr_db, 4.0),
        "64-QAM at 4 bit": lambda _: shaping.Link(64, 4.0, "steered", code="3/4"),
    }
    print(f"  {'':<40}{''.join(f'{name:>17}' for name in links)}   goal: 0.8")
    cases = [(name, taps, "offsets") for name, taps in echo_cases(16)]
    cases += [("size 1 at the end, without offsets", cases[2][1], "none"), ("all", [1], "all")]
    for name, *case in cases:
        print(f"  {name:<40}" + "".join(f"{loss_db(own, *case):>17}" for own in links.values()))
    _, taps = list(echo_cases(16))[-1]
    for name, make in {
        "loaded at 1.5 bit": lambda snr_db: shaping.Link.loaded(snr_db, 1.5),
        "loaded, 5G, 576 symbols": lambda snrs: shaping.Link.loaded(
            snrs, 4, code="nr", symbols=576
        ),
        "loaded at 6 bit": lambda snr_db: shaping.Link.loaded(snr_db, 6.0),
    }.items():
        print(f"  TDL-C300, {name:<30}{loss_db(make, taps):>17}")
    found = loss_db(lambda snr_db: shaping.Link.loaded(snr_db, 6.0), taps, "none")
    print(f"  TDL-C300, {'the same without offsets':<30}{found:>17}")
    for fft_len in (256, 1024):
        _, taps = list(echo_cases(fft_len // 8))[-1]
        found = loss_db(links["loaded at 4 bit"], taps, "offsets", fft_len, fft_len // 8)
        print(f"  TDL-C300, {f'fft_len {fft_len}':<30}{found:>17}")


def detection():
    link = shaping.Link(16, 2.0, code="nr", symbols=1056)
    bursts = np.tile(np.r_[sent(link, b"one frame"), np.zeros(321)], 1000)
    for title, taps in (("no echoes", [1]), list(echo_cases(16))[-1]):
        samples = np.convolve(bursts, taps / np.sqrt(np.mean(abs(response(taps)) ** 2)))
        shares = [
            len(received(link, samples, shaping.channel(snr_db, 64 / 52, "offsets")).reports) / 1000
            for snr_db in (1, 3, 5, 7)
        ]
        print(f"  single frames found at 1, 3, 5 and 7 dB, {title}: {shares}")


def rate_of(samples, *chain):
    with tempfile.NamedTemporaryFile() as file:
        samples.astype(np.complex64).tofile(file.name)
        flowgraph, count = gr.top_block(), 40_000_000
        source = blocks.file_source(8, file.name, True), blocks.head(8, count)
        flowgraph.connect(*source, *chain, blocks.null_sink(1))
        start = time.perf_counter()
        flowgraph.run()
        return count / (time.perf_counter() - start)


def speeds():
    """The baseline is the stock pair on uncoded QPSK, in its longest packets."""
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(
        blocks.vector_source_b(list(rng.bytes(100_000))),
        blocks.stream_to_tagged_stream(1, 1, 500, "packet_length"),
        digital.ofdm_tx(bps_payload=2, scramble_bits=True),
        sink,
    )
    flowgraph.run()
    stock = rate_of(
        noisy(rng, np.array(sink.data()), 0.1), digital.ofdm_rx(bps_payload=2, scramble_bits=True)
    )
    for fft_len in (64, 256, 1024):
        grid = {"fft_len": fft_len, "cp_len": max(fft_len // 8, 16)}
        count = len(shaping.ofdm_receiver(shaping.Link(4, 1), **grid).occupied_carriers)
        link = shaping.Link.loaded(np.full(count, 14.0), 4.0)
        samples = sent(link, rng.bytes(500_000), **grid)
        receiver = shaping.ofdm_receiver(link, **grid)
        ours = rate_of(noisy(rng, samples, 0.09 * 64 / 52 / 10**1.35), receiver)
        assert receiver.report()["good"] > 50 * receiver.report()["bad"]
        report(f"receiver, fft_len {fft_len}", ours, stock, "MS/s", "stock at 64")
    noise = noisy(rng, np.zeros(1 << 22), 0.01)
    report(
        "on noise alone",
        rate_of(noise, shaping.ofdm_receiver(shaping.Link(4, 1))),
        stock,
        "MS/s",
        "stock at 64",
    )
    flowgraph, count = gr.top_block(), 100_000_000
    sender = shaping.ofdm_transmitter(shaping.Link.loaded(np.linspace(25, 5, 48), 4.0))
    flowgraph.connect(blocks.null_source(1), sender, blocks.head(8, count), blocks.null_sink(8))
    start = time.perf_counter()
    flowgraph.run()
    rate = count / (time.perf_counter() - start)
    print(f"  transmitter: {rate / 1e6:.0f} MS/s; the receiver's goal is 10")


def beside_one_carrier():
    """One carrier gets an ideal linear equaliser, and neither pays for pilots or a prefix."""

    def peak_db(samples):
        powers = abs(samples[: np.flatnonzero(samples)[-1]]) ** 2
        return 10 * np.log10(np.quantile(powers, 1 - 1e-4) / powers.mean())

    data = rng.bytes(500_000)
    link = shaping.Link.loaded(np.linspace(25, 5, 48), 4.0)
    ofdm_peak = peak_db(sent(link, data, amplitude=0.1))
    needs = {}
    for name in ("qam64-4.0", "qam64-4.0-peak"):
        mode = shaping.modes()[name]
        needs[name] = mode.threshold_db, peak_db(shaping.ModemTx(name, 4, 0.1).send(data))
    print(
        f"  peak to mean: OFDM {ofdm_peak:.1f} dB; "
        + "; ".join(f"{name} {own[1]:.1f}" for name, own in needs.items())
    )
    for title, draws in (("flat", [np.ones(240)]), ("TDL-C300", list(map(gains_of, SEEDS)))):
        loaded = np.mean(
            [threshold_db(shaping.Link.loaded(10 * np.log10(g), 4.0), g) for g in draws]
        )
        print(f"  {title}: OFDM needs {loaded:.1f} dB, and a peak of {loaded + ofdm_peak:.1f}")
        snrs_db = np.arange(0, 40, 0.01)
        for name, (least_db, peak) in needs.items():
            each = [1 / np.mean(1 / (1 + np.outer(10 ** (snrs_db / 10), g)), 1) - 1 for g in draws]
            mean = np.mean([np.interp(10 ** (least_db / 10), own, snrs_db) for own in each])
            print(f"    {name} needs {mean:.1f} dB, and a peak of {mean + peak:.1f}")


def run():
    gr.logging().set_default_level(gr.log_levels.err)  # each search loses frames
    for part in (speeds, beside_one_carrier, detection, losses):
        if part.__name__ in os.environ.get("OFDM_PARTS", part.__name__):
            part()
