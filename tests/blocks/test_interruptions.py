# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawn chains under drawn sequences of set, lock, stop, start and run again.

Every block that comes out is right, what is missing is counted, and nothing hangs.
"""

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping

from support.chains import CHAINS, Chain
from support.messages import wait_until

pytestmark = pytest.mark.native


class Source(gr.sync_block):
    """Random bytes, a few a call, until it is told to end. It goes on in the next run."""

    def __init__(self, seed, most=3000):
        gr.sync_block.__init__(self, "source", None, [np.uint8])
        self.rng, self.most, self.sent, self.ends = np.random.default_rng(seed), most, [], False

    def work(self, _, outputs):
        if self.ends:
            return -1
        piece = self.rng.bytes(min(len(outputs[0]), self.rng.integers(1, self.most)))
        outputs[0][: len(piece)] = np.frombuffer(piece, np.uint8)
        self.sent.append(piece)
        return len(piece)


class Sink(gr.sync_block):
    """Keeps what comes between two starts apart."""

    def __init__(self, kind=np.uint8):
        gr.sync_block.__init__(self, "sink", [kind], None)
        self.runs, self.calls = [], 0

    def start(self):
        self.runs.append(bytearray())
        return True

    def work(self, inputs, _):
        self.runs[-1] += inputs[0].tobytes()
        self.calls += 1
        return len(inputs[0])


def interrupt(flowgraph, source, how, meanwhile=lambda: None):
    if how == "lock":
        flowgraph.lock()
        meanwhile()
        flowgraph.unlock()
        return
    source.ends = how == "run again"
    if how == "stop":
        flowgraph.stop()
    flowgraph.wait()
    meanwhile()
    source.ends = False
    flowgraph.start()


def progress(sink):
    before = sink.calls
    wait_until(lambda: sink.calls > before)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", CHAINS)
def test_what_comes_out_is_right_and_what_does_not_is_counted(name, seed):
    rng = np.random.default_rng([seed, CHAINS.index(name)])
    chain = Chain(name, pad=True, start_tag="go" if seed == 1 else "")
    flowgraph, source, sink = gr.top_block(), Source(seed), Sink()
    flowgraph.connect(source, *chain.blocks, sink)

    def give_some():
        for _ in range(rng.integers(6)):
            block, design = (rng.integers(len(x)) for x in (chain.switching, chain.designs))
            chain.give(chain.switching[block], chain.designs[design])

    ways = ["run again"] if seed == 2 else ["lock", "stop", "run again"]
    flowgraph.start()
    try:
        for _ in range(14):
            give_some()
            if rng.random() < 0.6:
                progress(sink)
            if rng.random() < 0.5:
                interrupt(flowgraph, source, rng.choice(ways), give_some)
    finally:
        source.ends = True
        flowgraph.wait()

    sent, place = b"".join(source.sent), 0
    for run in sink.runs:
        place = sent.index(run, place) + len(run)
    missing = 8 * (len(sent) - sum(map(len, sink.runs)))
    assert chain.counted("errors") == 0
    # dropped() counts bits and symbols, and no symbol carries more than 4 bits.
    assert missing <= 4 * chain.counted("dropped") and (missing == 0 or seed != 2)


@pytest.mark.parametrize("seed", range(3))
def test_the_stream_pair_counts_what_its_senders_interruptions_lose(seed):
    rng = np.random.default_rng(seed)
    flowgraph, source, air = gr.top_block(), Source(seed, 300), Sink(np.complex64)
    flowgraph.connect(source, shaping.stream_transmitter("qam64-4.0-short"), air)
    flowgraph.start()
    for _ in range(6):
        progress(air)
        interrupt(flowgraph, source, rng.choice(["lock", "stop"]))
    source.ends = True
    flowgraph.wait()

    receiver, arrived = shaping.stream_receiver(threads=1), Sink()
    flowgraph = gr.top_block()
    samples = np.frombuffer(b"".join(air.runs), np.complex64)
    flowgraph.connect(blocks.vector_source_c(samples), receiver, arrived)
    flowgraph.run()
    assert receiver.lost() == sum(map(len, source.sent)) - len(arrived.runs[0])
