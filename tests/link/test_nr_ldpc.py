# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.link.codes.nr import LIFTING_SETS, base_graphs
from scipy import sparse

from support import GOLDEN, random_bits
from support.codes import hash_of_a_word, ratios

DATA_GROUPS = {1: 22, 2: 10}
# Each of these words is also that of py3gpp 0.6.0 and of srsRAN_4G.
WORDS = json.loads((GOLDEN / "codes-1.2.json").read_text())["nr"]


def standard_matrix(graph, size):
    """TS 38.212, clause 5.3.2."""
    table = base_graphs()[graph]
    row, column, shift = table[:, [0, 1, 2 + LIFTING_SETS[size]]].T[..., None]
    rows = row * size + np.arange(size)
    columns = column * size + (np.arange(size) + shift) % size
    return sparse.csr_matrix((np.ones(rows.size, int), (rows.ravel(), columns.ravel())))


def standard_word(bits, n, graph, size, interleaver):
    """Clauses 5.3.2 and 5.4.2, by plain elimination and loops."""
    matrix, full = standard_matrix(graph, size).toarray(), DATA_GROUPS[graph] * size
    system = np.c_[matrix[:, full:], matrix[:, : len(bits)] @ bits % 2].astype(bool)
    for column in range(len(system)):
        pivot = column + system[column:, column].argmax()
        system[[column, pivot]] = system[[pivot, column]]
        system[system[:, column] & (np.arange(len(system)) != column)] ^= system[column]
    buffer = [*bits, *[None] * (full - len(bits)), *system[:, -1]][2 * size :]
    selected, position = [], 0
    while len(selected) < n:
        if buffer[position % len(buffer)] is not None:
            selected.append(buffer[position % len(buffer)])
        position += 1
    symbols = n // interleaver
    return [selected[i * symbols + j] for j in range(symbols) for i in range(interleaver)]


@pytest.mark.native
@pytest.mark.parametrize("graph", [1, 2])
def test_at_every_lifting_size_words_satisfy_the_checks_and_decode(graph, rng):
    assert len(LIFTING_SETS) == 51
    for size in LIFTING_SETS:
        matrix, full = standard_matrix(graph, size), DATA_GROUPS[graph] * size
        fillers = int(rng.integers(0, 2 * size))
        code = shaping.NrLdpc(
            full - fillers, matrix.shape[1] - 2 * size - fillers, graph, lifting=size
        )
        bits = random_bits(rng, code.k)
        word = code.encode(bits)
        parity = word[code.k - 2 * size :]
        assert np.array_equal(word[: code.k - 2 * size], bits[2 * size :])
        assert not (matrix @ np.r_[bits, np.zeros(fillers, int), parity] % 2).any()
        found, ok = code.decode(ratios(rng, word, 3))
        assert ok and np.array_equal(found, bits)


@pytest.mark.parametrize(
    ("k", "n", "graph", "size", "interleaver"),
    [
        (1, 30, 2, 2, 1),
        (40, 60, 2, 7, 6),
        (200, 240, 2, 26, 4),
        (100, 1600, 2, 18, 8),
        (23, 400, 1, 2, 10),
        (300, 350, 1, 14, 2),
    ],
)
def test_fillers_rate_matching_and_interleaving_are_the_standards(
    k, n, graph, size, interleaver, rng
):
    code, bits = (
        shaping.NrLdpc(k, n, graph, interleaver=interleaver),
        random_bits(rng, k) | (k == 1),
    )
    word = code.encode(bits)
    assert code.lifting == size and word.tolist() == standard_word(
        bits, n, graph, size, interleaver
    )
    found, ok = code.decode(8.0 * word - 4)
    assert ok and np.array_equal(found, bits)
    is_sent = code.data_positions >= 0
    assert np.array_equal(is_sent, np.arange(k) >= 2 * size)
    assert np.array_equal(word[code.data_positions[is_sent]], bits[is_sent])


@pytest.mark.parametrize("case", WORDS)
def test_words_never_change(case):
    k, n, graph, interleaver = map(int, case.split())
    assert hash_of_a_word(shaping.NrLdpc(k, n, graph, interleaver=interleaver)) == WORDS[case]


# Its words fail the standard's checks on graph 1 at Z = 104, and on graph 2 from Z = 3 to 64.
@pytest.mark.parametrize(("k", "n", "graph"), [(500, 900, 1), (8000, 9000, 1), (650, 4200, 2)])
def test_words_are_those_of_py3gpp(k, n, graph, rng):
    py3gpp = pytest.importorskip("py3gpp", reason="py3gpp is not installed; ./run test installs it")
    code, bits = shaping.NrLdpc(k, n, graph, interleaver=6), random_bits(rng, k)
    block = np.r_[bits, np.full(DATA_GROUPS[graph] * code.lifting - k, -1)]
    whole = py3gpp.nrLDPCEncode(block[:, None], graph, algo="thangaraj")
    assert np.array_equal(code.encode(bits), py3gpp.nrRateMatchLDPC(whole, n, 0, "64QAM", 1))


@pytest.mark.parametrize(
    ("k", "n", "graph", "size"),
    [
        (192, 220, 2, 32),
        (292, 320, 2, 40),
        (293, 320, 1, 14),
        (560, 1000, 2, 72),
        (561, 1000, 2, 64),
        (3824, 6000, 2, 384),
        (3825, 6000, 1, 176),
        (3840, 16000, 2, 384),
        (8448, 40000, 1, 384),
    ],
)
def test_the_graph_and_lifting_size_are_the_standards_choice(k, n, graph, size):
    code = shaping.NrLdpc(k, n)
    assert (code.base_graph, code.lifting) == (graph, size)


@pytest.mark.parametrize("decoder", ["fast", "sum-product"])
def test_repeated_bits_add_up(decoder, rng):
    code = shaping.NrLdpc(200, 16000, decoder=decoder)
    bits = random_bits(rng, 4, code.k)
    llr = ratios(rng, code.encode(bits), -12)
    llr[:, :2000] = np.nan
    found, ok = code.decode(llr)
    assert ok.all() and np.array_equal(found, bits)


@pytest.mark.parametrize(("k", "n", "snr_db"), [(264, 360, 4.2), (200, 900, -3.0)])
def test_the_fast_decoder_fails_about_as_often_as_sum_product(k, n, snr_db, rng):
    codes = [shaping.NrLdpc(k, n, decoder=decoder) for decoder in ("fast", "sum-product")]
    bits = random_bits(rng, 600, k)
    llr = ratios(rng, codes[0].encode(bits), snr_db)
    fast, exact = ((code.decode(llr)[0] != bits).any(1).sum() for code in codes)
    assert 10 < exact < 300 and fast < 1.4 * exact


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"k": 8449, "n": 20000}, "k must .* 8448"),
        ({"k": 100, "n": 100}, "n must .* 101"),
        ({"k": "100", "n": 200}, "k must"),
        ({"k": 4000, "n": 9000, "base_graph": 2}, "base_graph=1"),
        ({"k": 100, "n": 200, "base_graph": 3}, "base_graph"),
        ({"k": 100, "n": 200, "lifting": 17}, "lifting.* 18"),
        ({"k": 100, "n": 200, "lifting": 9}, "lifting.* 10"),
        ({"k": 100, "n": 200, "interleaver": 6}, "interleaver.* 204"),
        ({"k": 100, "n": 200, "interleaver": True}, "interleaver"),
        ({"k": 100, "n": 200, "decoder": "best"}, "decoder.*'fast'"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        shaping.NrLdpc(**arguments)
