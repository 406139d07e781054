# SPDX-License-Identifier: GPL-3.0-or-later
"""The OFDM signal: as docs/definitions/ofdm.md has it, and as the stock blocks have theirs."""

import zlib

import numpy as np
import pytest
from gnuradio import digital, gr, shaping
from gnuradio.blocks import vector_sink_c

from support import GOLDEN, tags_of
from support.ofdm import STOCK_CARRIERS, received
from support.second_implementation import mix
from support.second_modem import bits_of, fragment, header_bits, qpsk, sequence

pytestmark = pytest.mark.native

GOLDEN_DATA = bytes(range(256)) * 12


def random_qpsk(seed, indices):
    return qpsk([mix(seed, i) >> shift & 1 for i in indices for shift in (63, 62)])


def documented_rows(link, packet):
    """The data carriers of the first frame, of one segment."""
    name, count = int(link.fingerprint[:5], 16), 48
    words = -(-2048 // link.payload_bits)
    body = (bytes(2) + fragment(packet)).ljust(words * link.payload_bits // 8 - 4, b"\0")
    bits = bits_of(body + (zlib.crc32(body) ^ (name % 128) << 16).to_bytes(4, "big"))
    data = link.modulate((bits ^ sequence(3 << 32, len(bits))).reshape(words, -1)).ravel()
    data = np.r_[data, random_qpsk(14 << 32, range(len(data), -(-len(data) // count) * count))]

    def scattered(symbols):
        rows = symbols.reshape(-1, count).copy()
        for number, row in enumerate(rows):
            row[(29 * np.arange(count) + number) % count] = row.copy()
        return list(rows)

    header = (1 << 50) | (len(data) // count << 36) | (1 << 30) | name
    coded = np.c_[qpsk(header_bits(header >> 26)), qpsk(header_bits(header % (1 << 26)))].ravel()
    signs = [1 - 2 * (mix(13 << 32, place) >> 63) for place in range(160, 192)]
    rows = scattered(np.r_[coded, coded[:32] * signs])
    data_rows = scattered(data) if link.carriers == 1 else list(data.reshape(-1, count))
    for first in range(0, len(data_rows), 24):
        rows += data_rows[first : first + 24]
        rows.append(random_qpsk(12 << 32, range(len(rows) * count, (len(rows) + 1) * count)))
    return np.array(rows)


@pytest.mark.parametrize(
    "link",
    [
        shaping.Link(16, 2.4, code="nr", symbols=100),
        shaping.Link.loaded(np.linspace(25, 0, 48), 3.0, frame="short"),
    ],
    ids=["plain", "loaded"],
)
def test_a_burst_is_the_documented_frame_on_the_stock_carriers(link):
    flowgraph, sink = gr.top_block(), vector_sink_c()
    sender = shaping.ofdm_transmitter(link, pdus=True, padding=777)
    flowgraph.connect(sender, sink)
    sender.send(b"shaped")
    sender.close()
    flowgraph.run()

    stock, data = digital.ofdm_tx(), documented_rows(link, b"shaped")
    rows = np.zeros((len(data), 64), complex)
    rows[:, STOCK_CARRIERS] = data
    rows[:, stock.pilot_carriers[0]] = stock.pilot_symbols[: len(data)]
    symbols = np.fft.ifft(np.r_[np.fft.ifftshift(stock.sync_words, 1), rows]) * 64 * 0.3 / 52**0.5
    expected = np.r_[np.c_[symbols[:, -16:], symbols].ravel(), np.zeros(8 * 80 + 2048 + 777)]
    np.testing.assert_allclose(sink.data(), expected, atol=1e-5)
    assert tags_of(sink, "tx_sob") == [(0, True)]
    assert tags_of(sink, "tx_eob") == [(len(expected) - 1, True)]


def test_a_stored_recording_opens():
    samples = np.fromfile(GOLDEN / "ofdm-1.2.cs8", np.int8).astype(np.float32).view(np.complex64)
    link = GOLDEN / "loaded-1.2/nr.json"
    assert received(link, samples).data == GOLDEN_DATA
