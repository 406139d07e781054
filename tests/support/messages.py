# SPDX-License-Identifier: GPL-3.0-or-later
"""Running flowgraphs that do not end by themselves."""

import contextlib
import time

import pmt
from gnuradio import blocks, gr

from . import messages_of


@contextlib.contextmanager
def running(flowgraph):
    flowgraph.start()
    try:
        yield
    finally:
        flowgraph.stop()
        flowgraph.wait()


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph did not get there"
        time.sleep(0.005)


def post(block, message, port="in"):
    block.to_basic_block()._post(pmt.intern(port), message)


def exchange(block, messages, outputs, reports=0):
    """Sends messages through one block: (what came out, what its status port said)."""
    flowgraph, out, status = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    flowgraph.msg_connect(block, "out", out, "store")
    flowgraph.msg_connect(block, "status", status, "store")
    with running(flowgraph):
        for message in messages:
            post(block, message)
        wait_until(lambda: out.num_messages() >= outputs and status.num_messages() >= reports)
    return messages_of(out), messages_of(status)
