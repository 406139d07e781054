# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations at 20 dB behind the delay of each radio's driver, with the block's queue.

Fading is Rician with K = 10, independent each way. Its Doppler shift is in symbol rates.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio.shaping.blocks.transceiver import QUEUE_BYTES

from tests.support.air import NO_NAMESPACE, Air, finish, isolation
from tests.support.frame_link import DELAYS, FrameLink, fading, fix_margin, rician
from tests.support.stations import Stations

STEP = 4096  # symbols
MARGINS = (0.1, 0.5, 1, 2, 3, 4)
HACKRF_SAMPLES = """
import os, sys, time
import numpy as np
from gnuradio import blocks, gr, soapy
sink = soapy.sink("driver=hackrf", "fc32", 1, "", sys.argv[1], [""], [""])
sink.set_sample_rate(0, 2e6)
sink.set_frequency(0, 915e6)
flowgraph = gr.top_block()
flowgraph.connect(blocks.vector_source_c([0.5] * 4096, True), sink)
flowgraph.start()
time.sleep(2)
counts = []
for _ in range(100):
    counts.append((sink.nitems_read(0), os.path.getsize("air") // 2))
    time.sleep(0.013)
flowgraph.stop()
flowgraph.wait()
sent = np.cumsum(np.fromfile("air", np.int16) != 0)  # the driver adds zeros of its own
print(np.median([taken - sent[aired - 1] for taken, aired in counts]))
"""


def run():
    steady()
    hackrf()
    for driver in ("USRP", "HackRF"):
        faded(driver, 1e-6, (1, 3))
    modelled()


def share(pair, symbols, gain=np.ones_like):
    """Of capacity, in packets that are delivered in that time."""
    start, packets = pair.steps, 0
    for _ in range(symbols // STEP):
        while pair.ends[0].queued() < 30_000:
            pair.ends[0].send(bytes(1500))
        pair.step(20)
        packets += len(pair.got[0])
        pair.got[0].clear()
    gains = gain(STEP * np.arange(start, pair.steps))
    return 8 * 1500 * packets / STEP / np.log2(1 + 100 * abs(gains) ** 2).sum()


def steady():
    for driver, delay in DELAYS.items():
        pair = Stations(2 * STEP, 2 * delay, queue_bytes=QUEUE_BYTES)
        pair.run(2 * delay + 150_000, 20)
        start = pair.steps
        for i, end in enumerate(pair.ends):
            end.send(bytes(84))
            while not pair.got[i]:
                pair.step(20)
        ping = (pair.steps - start) * STEP
        share(pair, 2 * delay + 50_000)
        # A lost frame holds all later packets back for a round trip, so it takes many of those.
        found = share(pair, max(80 * delay, 4_000_000))
        print(f"  {driver}: {found:.1%} of capacity; an idle ping takes {ping:,} symbols")


def faded(driver, doppler, margins):
    gains, delay, shares = [rician(doppler, seed) for seed in (5, 6)], DELAYS[driver], {}
    for margin in (None, *margins):
        pair = Stations(2 * STEP, 2 * delay, gains, queue_bytes=QUEUE_BYTES)
        for end in pair.ends if margin else ():
            fix_margin(end._protocol, margin)
        share(pair, 8 * delay + 3_000_000, gains[0])
        found = share(pair, 16 * delay + 12_000_000, gains[0])
        shares[f"{margin} dB" if margin else "learnt"] = found
    listed = ", ".join(f"{name} {found:.1%}" for name, found in shares.items())
    print(f"  {driver}, Doppler {doppler:g}: {listed}")


def modelled(dopplers=(1e-7, 1e-6, 1e-5, 1e-4)):
    print("  On a model of frames, the learnt margin / the best fixed one:")
    for doppler in dopplers:
        cells = []
        for driver, delay in DELAYS.items():
            symbols = round(max(15e6, 30 * delay, 10 / doppler * (delay > 1e5)))
            snrs = [fading(doppler, seed, 2 * symbols) for seed in (5, 6)]
            shares = []
            for margin in (None, *MARGINS):
                link = FrameLink(delay, snrs, margin)
                link.run(symbols // 4)
                shares.append(link.run(symbols))
            cells.append(f"{driver} {shares[0]:.0%} / {max(shares[1:]):.0%}")
        print(f"    Doppler {doppler:g}: {', '.join(cells)}")


def hackrf():
    """The real SoapyHackRF and libhackrf, over a stand-in for libusb."""
    if not isolation():
        print(f"  the HackRF's driver is left out: {NO_NAMESPACE}")
        return
    for stream_args in ("", "buffers=2"):
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.closing(Air(Path(folder))) as air,
        ):
            script = air.folder / "hackrf_samples.py"
            script.write_text(HACKRF_SAMPLES)
            held = float(finish(air.start(sys.executable, script, stream_args))[1].split()[-1])
        print(f"  a HackRF's driver with '{stream_args}' holds {held:,.0f} samples")
