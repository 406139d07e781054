# SPDX-License-Identifier: GPL-3.0-or-later
"""The equaliser alone, behind the stock carrier allocator."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, shaping

from support import messages_of, noisy, tag, tags_of
from support.ofdm import STOCK_CARRIERS

pytestmark = pytest.mark.native

STOCK = digital.ofdm_tx()
GAINS = np.fft.fftshift(np.fft.fft([0.8, 0, 0.5j, 0, 0, -0.33], 64))


def allocated(symbols, words):
    grid = STOCK.occupied_carriers, STOCK.pilot_carriers, STOCK.pilot_symbols
    allocator = digital.ofdm_carrier_allocator_cvc(64, *grid, words, "frame_len")
    allocator.set_min_output_buffer(0, 512)
    source = blocks.vector_source_c(symbols, False, 1, [tag(0, "frame_len", len(symbols))])
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c(64)
    flowgraph.connect(source, allocator, sink)
    flowgraph.run()
    return np.reshape(sink.data(), (-1, 64))


def equalised(rows, tags, **options):
    flowgraph, block = gr.top_block(), shaping.ofdm_equaliser(**options)
    symbols, variances, snr = blocks.vector_sink_c(), blocks.vector_sink_f(), blocks.message_debug()
    flowgraph.connect(blocks.vector_source_c(rows.ravel(), False, 64, tags), block, symbols)
    flowgraph.connect((block, 1), variances)
    flowgraph.msg_connect(block, "snr", snr, "store")
    flowgraph.run()
    return symbols, np.array(variances.data()), list(map(pmt.to_python, messages_of(snr)))


@pytest.mark.parametrize(("full_words", "most_loss_db"), [(1, 1.6), (6, 0.5)])
def test_it_follows_phase_and_clock_and_its_variances_are_true(full_words, most_loss_db, rng):
    words = [STOCK.sync_word1, *[STOCK.sync_word2] * full_words]
    x = noisy(rng, np.zeros(48 * 100), 1)  # which no decision would get right
    rows = allocated(x, words)
    times, carriers = np.arange(len(rows))[:, None], np.arange(-32, 32)
    rows = rows * GAINS * np.exp(1j * times * (0.2 - 2 * np.pi * 80 / 64 * 60e-6 * carriers))
    frames = noisy(rng, np.tile(rows, (20, 1)), 0.01)
    tags = [tag(frame * len(rows), "frame_len", len(rows)) for frame in range(20)]
    symbols, variances, snrs = equalised(frames, tags, sync_words=words)

    errors = abs(np.array(symbols.data()) - np.tile(x, 20)) ** 2
    ideal = np.resize(0.01 / abs(GAINS[STOCK_CARRIERS + 32]) ** 2, len(errors))
    assert 0 < 10 * np.log10(np.mean(errors / ideal)) < most_loss_db
    assert np.mean(errors / variances) == pytest.approx(1, abs=0.3)
    assert np.mean([own["clock_ppm"] for own in snrs]) == pytest.approx(60, abs=3)
    assert tags_of(symbols, "frame_len") == [(4800 * frame, 4800) for frame in range(20)]


def test_frames_without_sync_words_are_refused():
    with pytest.raises(ValueError, match="sync_words is empty"):
        shaping.ofdm_equaliser(sync_words=[])


def test_a_known_row_is_not_put_out_and_tags_stay_with_their_rows(rng):
    x = noisy(rng, np.zeros((5, 48)), 1).astype(np.complex64)
    tags = [tag(0, "frame_len", 7), tag(3, "shaping_known", x[1]), tag(5, "mine")]
    symbols, _, _ = equalised(allocated(x.ravel(), STOCK.sync_words) * GAINS, tags)
    np.testing.assert_allclose(symbols.data(), np.delete(x, 1, 0).ravel(), atol=0.01)
    assert tags_of(symbols, "mine") == [(96, 0)]


def test_frames_of_nothing_or_of_nan_and_rows_without_a_tag_spoil_no_later_frame(rng, capfd):
    x = noisy(rng, np.zeros(96), 1)
    rows = np.r_[np.ones((3, 64)), np.zeros((4, 64)), np.full((4, 64), np.nan), np.ones((2, 64))]
    tags = [tag(first, "frame_len", count) for first, count in ((3, 4), (7, 4), (11, 9), (13, 4))]
    symbols, variances, _ = equalised(np.r_[rows, allocated(x, STOCK.sync_words)], tags)
    assert np.isfinite(symbols.data()).all()
    assert (variances[:192] > 1e6).all()
    np.testing.assert_allclose(symbols.data()[192:], x, atol=0.01)
    assert "no tag frame_len" in "".join(capfd.readouterr())
