# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's constructions against reference values, brute force and exact arithmetic."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import B2B, FixedToVariable, OneToOne, TypicalSet, VariableToFixed

from support import all_inputs, random_bits


def cost(word, target):
    return -sum(math.log2(target[symbol]) for symbol in word)


@pytest.mark.parametrize(
    "j, divergence, mean_length, longest, one_to_one, n",
    [
        (4, 0.042358, 5.8125, 11, 0.146928, 5),
        (5, 0.030848, 6.65625, 13, 0.118803, 8),
        (10, 0.014832, 13.87109, 29, 0.082779, 18),
        (16, 0.009133, 22.24648, 48, 0.059644, 25),
    ],
)
def test_reference_values(j, divergence, mean_length, longest, one_to_one, n):
    code = FixedToVariable([0.8, 0.2], j)
    assert code.divergence == pytest.approx(divergence, abs=6e-7)
    assert code.mean_length == pytest.approx(mean_length, abs=6e-6)
    assert max(map(len, code.words)) == code.longest == longest
    best = OneToOne([0.8, 0.2], m=j)
    assert (best.divergence, best.n) == (pytest.approx(one_to_one, abs=6e-7), n)


def test_skewed_target_has_the_reference_longest_word():
    assert FixedToVariable([0.99, 0.01], 16).longest == 932


@cache
def all_trees(leaves):
    """(zeros, ones) in all words together, for every complete tree."""
    if leaves == 1:
        return {(0, 0)}
    return {
        (a + c + left, b + d + leaves - left)
        for left in range(1, leaves)
        for a, b in all_trees(left)
        for c, d in all_trees(leaves - left)
    }


@pytest.mark.parametrize("p", [0.5, 0.55, 0.3, 0.8, 0.9, 0.05, 0.99, 0.999])
@pytest.mark.parametrize("j", [1, 2, 3, 4])
def test_no_complete_tree_beats_the_code(p, j):
    target = (p, 1 - p)
    best = min(
        (-zeros * math.log2(p) - ones * math.log2(1 - p) - j * 2**j) / (zeros + ones)
        for zeros, ones in all_trees(2**j)
    )
    code = FixedToVariable(target, j)
    from_words = sum(cost(word, target) - j for word in code.words) / sum(map(len, code.words))
    assert code.divergence == pytest.approx(best, abs=1e-12) == from_words


@pytest.mark.parametrize("j", range(1, 17))
def test_b2b_sends_the_words_of_a_complete_prefix_code(j, rng):
    code = FixedToVariable([0.2, 0.8], j)
    words = sorted(code.words)
    assert (
        len(words) == 2**j and sum(2 ** (code.longest - len(w)) for w in words) == 2**code.longest
    )
    assert all(b[: len(a)] != a for a, b in itertools.pairwise(words))
    indices = rng.integers(2**j, size=20)
    expected = [symbol for index in indices for symbol in code.words[index]]
    for overflow in ("guard", "error"):
        design = B2B([0.2, 0.8], n=1000, j=j, k=20, overflow=overflow, scramble=False)
        assert design.encode(all_inputs(j)[indices].ravel())[: len(expected)].tolist() == expected


@pytest.mark.parametrize(
    "j, k, probability",
    [
        (5, 8674, 9.986e-3),
        (5, 8621, 9.396e-5),
        (10, 4158, 8.906e-3),
        (10, 4131, 8.794e-5),
        (10, 4087, 9.138e-10),
    ],
)
def test_reference_overflow_probabilities(j, k, probability):
    design = B2B([0.2, 0.8], n=58320, j=j, k=k, overflow="error")
    assert design.error_probability == pytest.approx(probability, rel=1e-3)


@pytest.mark.parametrize("target, j, k", [([0.8, 0.2], 5, 150), ([0.97, 0.03], 6, 24)])
def test_overflow_probability_equals_integer_counting(target, j, k):
    histogram = np.bincount([len(word) for word in FixedToVariable(target, j).words]).astype(object)
    counts = np.ones(1, object)
    for _ in range(k):
        counts = np.convolve(counts, histogram)
    lengths = [*np.linspace(k * j, len(counts) - 1, 40, dtype=int).tolist(), len(counts) - 2]
    exact = [float(Fraction(sum(counts[n + 1 :]), 2 ** (j * k))) for n in lengths]
    found = [B2B(target, n, j=j, k=k, overflow="error").error_probability for n in lengths]
    assert found == pytest.approx(exact, rel=1e-8, abs=0)
    assert any(0 < p < 1e-15 for p in exact) and 0 in exact


@pytest.mark.parametrize("max_error", [0.25, 1e-4, 1e-15, 0])
def test_max_error_picks_the_largest_k(max_error):
    design = B2B([0.2, 0.8], n=58320, j=10, overflow="error", max_error=max_error)
    more = B2B([0.2, 0.8], n=58320, j=10, k=design.k + 1, overflow="error")
    assert design.error_probability <= max_error < more.error_probability
    again = B2B([0.2, 0.8], 58320, j=10, overflow="error", max_error=design.error_probability)
    assert again.k == design.k and (max_error != 1e-4 or design.k == 4131)


@pytest.mark.parametrize(
    "j, k, n", [(2, 3, 7), (2, 4, 9), (3, 2, 9), (3, 3, 14), (3, 3, 10), (4, 2, 12)]
)
def test_divergence_bound_and_overflow_by_enumeration(j, k, n):
    target = (0.8, 0.2)
    design = B2B(target, n, j=j, k=k, overflow="error", scramble=False)
    sequences = [sum(words, ()) for words in itertools.product(design.code.words, repeat=k)]
    chances = Counter()
    for sequence in sequences:
        for padding in itertools.product((0, 1), repeat=max(n - len(sequence), 0)):
            chances[sequence[:n] + padding] += 2 ** (-design.m - cost(padding, target))
    divergence = sum(p * (math.log2(p) + cost(y, target)) for y, p in chances.items()) / n
    assert 0 < divergence <= design.divergence + 1e-12 and not design.divergence_is_exact
    if n >= k * design.code.mean_length:
        assert design.divergence == design.code.divergence

    bits = all_inputs(design.m)
    symbols, sent = design.encode(bits, return_ok=True)
    back, received = design.decode(symbols)
    assert sent.tolist() == received.tolist() == [len(sequence) <= n for sequence in sequences]
    assert all(tuple(y[: len(s)]) == s[:n] for y, s in zip(symbols, sequences, strict=True))
    assert np.array_equal(back[sent], bits[sent])
    assert design.error_probability == pytest.approx(1 - sent.mean(), abs=1e-12)


@pytest.mark.native
@pytest.mark.parametrize("target, j", [([0.2, 0.8], 10), ([0.5, 0.3, 0.2], 40)])
def test_codec_overflows_as_often_as_computed_and_says_so(target, j, rng):
    design = B2B(target, n=2000, j=j, overflow="error", max_error=0.2)
    with pytest.warns(shaping.OverflowWarning, match="of 10000 blocks overflowed"):
        symbols = design.encode(random_bits(rng, 10000, design.m))
    assert 1 - design.decode(symbols)[1].mean() == pytest.approx(
        design.error_probability, abs=0.015
    )


def test_padding_follows_the_target_and_changes_with_the_block(rng):
    design = B2B([0.2, 0.8], n=200_000, j=10, k=2, overflow="error")
    symbols = design.encode(random_bits(rng, 50, design.m))
    assert symbols.mean() == pytest.approx(0.8, abs=0.001)
    assert len({row[-200:].tobytes() for row in symbols}) == 50


@pytest.mark.parametrize("p", [0.5, 0.6, 0.2, 0.95])
@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_one_to_one_is_the_best_codebook_of_the_best_length(p, m):
    def divergence(n):
        ones = all_inputs(n).sum(axis=1, dtype=int)
        costs = np.sort(-ones * math.log2(1 - p) - (n - ones) * math.log2(p))
        return (costs[: 2**m].mean() - m) / n

    design = OneToOne([p, 1 - p], m)
    sent = np.mean([cost(row, (p, 1 - p)) for row in design.encode(all_inputs(m))])
    best = min(map(divergence, range(m, 2**m)))
    assert design.divergence == pytest.approx(best, abs=1e-12) == (sent - m) / design.n


@pytest.mark.parametrize("n, epsilon", [(10, 0.5), (15, 0.4), (12, 1)])
def test_typical_set_uses_half_or_more_of_the_typical_sequences(n, epsilon):
    def typical(rows):
        return abs(5 * rows.sum(axis=1, dtype=int) - n) <= epsilon * n

    design = TypicalSet([0.8, 0.2], n, epsilon)
    assert design.m == int(typical(all_inputs(n)).sum()).bit_length() - 1
    assert typical(design.encode(all_inputs(design.m))).all()


@pytest.mark.native
def test_ranking_takes_thousands_of_bits(rng):
    for design in (OneToOne([0.8, 0.2], m=5000), TypicalSet([0.8, 0.2], n=8000, epsilon=0.02)):
        bits = np.r_[random_bits(rng, 2, design.m), [[1] * design.m]]
        assert design.m >= 5000 and design.divergence < 0.001
        assert np.array_equal(design.decode(design.encode(bits))[0], bits)


def test_variable_to_fixed_gives_the_example_of_the_introduction():
    code = VariableToFixed([0.5, 0.25, 0.25], n=1)
    assert code.codebook == {(1,): (0,), (0, 0): (1,), (0, 1): (2,)}
    assert code.encode([0, 1, 0, 0, 1]).tolist() == [2, 1, 0]
    assert code.decode([0, 1, 0]).tolist() == [1, 0, 0, 1]
    assert (code.divergence, code.rate) == (0, 1.5)


@pytest.mark.parametrize(
    "target, n", [([0.8, 0.2], 2), ([0.9, 0.1], 1), ([0.328, 0.32, 0.22, 0.11, 0.022], 1)]
)
def test_no_dyadic_distribution_beats_geometric_huffman_coding(target, n):
    costs = [cost(block, target) for block in itertools.product(range(len(target)), repeat=n)]
    best = min(
        sum(p * (math.log2(p) + c) for p, c in zip(dyadic, costs, strict=True) if p)
        for dyadic in itertools.product([0, 1, 0.5, 0.25, 0.125, 0.0625], repeat=len(costs))
        if sum(dyadic) == 1
    )
    assert VariableToFixed(target, n).divergence == pytest.approx(best / n)
