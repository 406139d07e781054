# SPDX-License-Identifier: GPL-3.0-or-later
"""Links and rates on constellations in two dimensions."""

import pickle

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Link, Quadrant, constellation_points
from scipy.special import logsumexp

from support import noisy, random_bits
from support.second_modem import link_symbols

SHAPES = {
    "apsk16": (constellation_points("apsk", 16), 2.4),
    "cross32": (constellation_points("cross", 32), 3.2),
    "cross128": (constellation_points("cross", 128), 5.2),
    "13 of 16": ([x for x in constellation_points("qam", 64) if abs(x) < 8], 4.0),
    "random": (np.random.default_rng(1).uniform(0.05, 1, (8, 2)), 3.0),
    "qam1024": (np.add.outer(np.arange(1, 32, 2), 1j * np.arange(1, 32, 2)), 8.0),
}


def link_on(name, matcher="steered"):
    return Link(Quadrant(SHAPES[name][0]), SHAPES[name][1], matcher, "short")


@pytest.mark.native
@pytest.mark.parametrize(
    ("name", "matcher"),
    [
        *((name, "steered") for name in SHAPES),
        ("cross128", "uniform"),
        ("apsk16", "b2b"),
        ("cross32", "ccdm"),
    ],
)
def test_frames_follow_the_documented_mapping_and_come_back(name, matcher, rng):
    link = link_on(name, matcher)
    bits = random_bits(rng, 6, link.payload_bits)
    x, variance = link.modulate(bits), 0.15 / (2**link.bits_per_symbol - 1)
    assert np.allclose(x[0], link_symbols(link, bits[0]), atol=1e-5)
    assert (
        np.mean(abs(x) ** 2) == pytest.approx(1, abs=0.02)
        and link.bits_per_symbol >= SHAPES[name][1]
    )
    y = noisy(rng, x, variance)
    y[:, ::300] = np.nan
    for copy, noise in (
        (link, variance),
        (pickle.loads(pickle.dumps(link)), np.full(y.shape, variance)),
    ):
        found, ok = copy.demodulate(y, noise)
        assert ok.all() and np.array_equal(found, bits)
    assert (
        link.demodulate(x, 0)[1].all()
        and not link.demodulate([0 * x[0], 1e30 * x[0]], 0.1)[1].any()
    )


@pytest.mark.native
@pytest.mark.parametrize("name", ["apsk16", "13 of 16", "random", "cross128"])
def test_the_demapper_gives_the_exact_ratios(name, simd, rng):
    link = link_on(name)
    quadrant, prior = link.quadrant, np.tile(link.distribution, 4).clip(1e-300)
    first = quadrant.points / (link.distribution @ abs(quadrant.points) ** 2) ** 0.5
    points = np.r_[first, -first.conj(), first.conj(), -first]
    labels = np.tile(quadrant.labels, 4)
    planes = [labels >> quadrant.label_bits - level & 1 == 1 for level in link.bit_order[:-1]]
    x = link.modulate(random_bits(rng, link.payload_bits))
    for variance in np.array([5, 1, 0.2]) / 2**link.bits_per_symbol:
        y = noisy(rng, x, variance)
        metric = np.log(prior) - abs(y[:, None] - points) ** 2 / variance
        exact = [
            logsumexp(metric[:, b], 1) - logsumexp(metric[:, ~b], 1)
            for b in (*planes, points.real < 0, points.imag < 0)
        ]
        assert np.allclose(
            link.demap(y, variance).clip(-20, 20), np.ravel(exact)[:16200].clip(-20, 20), atol=0.02
        )


@pytest.mark.parametrize(
    ("kind", "size", "most"),
    [("qam", 256, 1), ("apsk", 16, 1), ("cross", 32, 1.21), ("cross", 128, 1.15)],
)
def test_neighbours_differ_in_about_one_bit(kind, size, most, rng):
    quadrant = Quadrant(rng.permutation(constellation_points(kind, size)))
    distances = abs(quadrant.points[:, None] - quadrant.points) + 99 * np.eye(len(quadrant))
    pairs = np.argwhere(distances < 1.01 * distances.min())
    assert (
        np.mean([(quadrant.labels[a] ^ quadrant.labels[b]).bit_count() for a, b in pairs]) <= most
    )


def test_rates_over_a_square_quadrant_are_those_of_its_axes():
    axis, steps = shaping.maxwell_boltzmann(4, 1.5), np.arange(1, 8, 2)
    quadrant = Quadrant(np.add.outer(steps, 1j * steps))
    for rate in (shaping.mutual_information, shaping.bit_metric_rate):
        assert rate(np.outer(axis, axis), 12, quadrant) == pytest.approx(rate(axis, 12), abs=2e-3)
    best = shaping.best_target(64, 12)
    assert shaping.best_target(quadrant, 12) == pytest.approx(
        np.outer(best, best).ravel(), abs=0.01
    )


def test_a_peak_limit_empties_the_corners_and_little_else():
    link = Link(64, 4.0, "steered", limit="peak")
    shares = link.distribution.reshape(4, 4)
    assert link.fec.rate == "3/4" and shares[3, 3] < 1e-3 and shares[2, 2] > 0.4 * shares[0, 0]
    assert Link(64, matcher=link.design, limit="peak").fingerprint == link.fingerprint


@pytest.mark.parametrize(
    "text",
    [
        "1,1\n3,1\n1,3.5\n",
        "\ufeffI;Q\r\n1;1\r\n3;1\r\n1;3,5\r\n",
        "# learned\n1 1\n3e0 1\n\n1 3.5",
        "16-QAM\nQ,I\n1,1\n1,3\n3.5,1\n",
        "1+1j, 3+1j, 1+3.5j",
        "(1+1j)\n(3+1j)\n(1+3.5j)",
        "x = [1 + 1i; 3+1i; 1+3.5i];",
        "[[1, 1],\n [3,\n 1], [1, 3.5]]",
    ],
)
def test_points_from_a_file(text, tmp_path):
    (tmp_path / "points").write_text(text)
    assert Quadrant(tmp_path / "points").points.tolist() == [1 + 1j, 3 + 1j, 1 + 3.5j]


@pytest.mark.parametrize("header", ["", "I,Q\n"])
@pytest.mark.parametrize(
    "row", ["NaN,2", "2,inf", "n/a,n/a", "#N/A,2", "2,#DIV/0!", "2,2x", "2x,2x", "nan+2j", "2,"]
)
def test_a_damaged_first_row_is_not_taken_for_a_header(header, row, tmp_path):
    (tmp_path / "points").write_text(f"{header}{row}\n1,1\n3,1\n1,3\n3,3\n")
    with pytest.raises(ValueError, match="points"):
        Quadrant(tmp_path / "points")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Quadrant([1, 1j, -1, -1j + 0]), "axis"),
        (lambda: Quadrant([1 + 1j, -1 + 2j]), "symmetric"),
        (lambda: Quadrant([1 + 1j, 1 + 1j]), "differ"),
        (lambda: Quadrant([np.nan + 1j]), "finite"),
        (lambda: Quadrant([1, 3, 5]), "complex"),
        (lambda: Quadrant([1 + 1j, 2 + 1j], [1, 1]), "labels"),
        (lambda: link_on("13 of 16", "uniform"), "uniform"),
        (lambda: link_on("apsk16", "ess"), "steered"),
        (lambda: Link(Quadrant([1 + 1j, 2 + 1j]), matcher=shaping.ESS(4, 9, m=9)), "2 points"),
        (lambda: Link(64, 4, limit="max"), "limit"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
