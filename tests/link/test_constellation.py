# SPDX-License-Identifier: GPL-3.0-or-later
"""Points, their names and their rates."""

import pickle
import warnings

import dvbs2_points
import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Constellation, Link, Quadrant, constellation_points

from support.constellations import SHAPES


def test_dvb_names_give_what_the_stock_modulator_sends():
    for name, sent in dvbs2_points.constellations():
        points = Constellation(name)
        assert len(set(sent)) == len(sent), name  # it sends zeros at a rate that it does not know
        assert points.labels == tuple(range(len(sent)))
        assert points.points == pytest.approx(sent, abs=1e-7), name


@pytest.mark.parametrize("name", ["OOK", "BPSK", "8-PAM", "16-ASK", "8-PSK", "32-PSK", "256-QAM"])
def test_named_neighbours_differ_in_one_bit(name):
    points = Constellation(name)
    distances = abs(points.points[:, None] - points.points) + 99 * np.eye(len(points))
    for a, b in np.argwhere(distances < 1.01 * distances.min()):
        assert (points.labels[a] ^ points.labels[b]).bit_count() == 1
    assert points.name == name and pickle.loads(pickle.dumps(points)) == points


def test_points_and_labels_are_kept():
    assert Constellation([0, 1]) == Constellation("ook") == Constellation([[0, 0], [5, 0]])
    for labels in ([0, 1, 3, 2], ["00", "01", "11", "10"], [[0, 0], [0, 1], [1, 1], [1, 0]]):
        assert Constellation(range(4), labels) == Constellation("pam4") != Constellation(range(4))


@pytest.mark.parametrize(
    ("points", "signs"),
    [
        ("ook", 0),
        ("pam8", 0),
        ("ask8", 1),
        ("8psk", 3),
        ("qam1024", 2),
        ("qam4096", 4),
        ("32apsk-3/4", 2),
        ("256apsk-128/180", 5),
        (SHAPES["learned"], 2),
        (SHAPES["random"], 0),
    ],
    ids=str,
)
def test_signs_are_the_levels_that_keep_the_size(points, signs):
    points = Constellation(points)
    assert len(points.sign_levels) == signs
    assert {len(group) for group in points.groups()} == {1 << signs}


def test_the_groups_of_signed_levels_are_the_amplitudes():
    points = Constellation("ask8")
    assert [abs(points.points[group]).tolist() for group in points.groups()] == [
        [a, a] for a in (1, 3, 5, 7)
    ]


@pytest.mark.parametrize("name", ["pam4", "32apsk", "coinciding", "random", "six"])
def test_rates_agree_with_monte_carlo(name, rng):
    points = SHAPES[name]
    p = rng.dirichlet(np.full(len(points), 5))
    x, variance = points.points / (p @ abs(points.points) ** 2) ** 0.5, 0.1
    sent = rng.choice(len(p), 60_000, p=p)
    y = x[sent] + rng.normal(0, (variance / 2) ** 0.5, (len(sent), 2)) @ [1, 1j]
    posterior = p * np.exp(-(abs(y[:, None] - x) ** 2) / variance)
    posterior /= posterior.sum(1, keepdims=True)
    bits = [np.array(points.labels) >> level & 1 for level in range(points.label_bits)]
    by_symbol = np.log2(posterior[np.arange(len(sent)), sent]).mean()
    by_bit = sum(np.log2((posterior * (b[sent, None] == b)).sum(1)).mean() for b in bits)
    entropy = shaping.entropy(p)
    assert shaping.mutual_information(p, 10, points) == pytest.approx(entropy + by_symbol, abs=0.02)
    assert shaping.bit_metric_rate(p, 10, points) == pytest.approx(entropy + by_bit, abs=0.025)


def test_the_best_target_is_near_that_of_a_search():
    ook = Constellation("ook")
    searched = max(shaping.bit_metric_rate([1 - p, p], 0, ook) for p in np.arange(0.02, 0.6, 0.01))
    assert shaping.bit_metric_rate(shaping.best_target(ook, 0), 0, ook) > searched - 1e-3
    assert shaping.best_target(ook, 40).tolist() == [0.5, 0.5]
    qam = Constellation("qam64")
    assert shaping.bit_metric_rate(shaping.best_target(qam, 12), 12, qam) == pytest.approx(
        shaping.bit_metric_rate(shaping.best_target(64, 12), 12), abs=3e-3
    )


@pytest.mark.parametrize("name", ["coinciding", "qam4096"])
def test_a_target_of_any_entropy_on_any_points(name):
    points = SHAPES[name]
    target = shaping.point_target(points, 5.5)
    assert shaping.entropy(target) == pytest.approx(5.5, abs=1e-4)
    assert (np.diff(target[np.argsort(abs(points.points))]) < 1e-8).all()


def test_a_stock_constellation_has_the_points_in_their_order():
    points = SHAPES["32apsk"]
    design = shaping.CCDM(shaping.point_target(points, 4.5), 1000)
    scale = np.sqrt(design.distribution @ abs(points.points) ** 2)
    for given in (points, "32apsk-3/4"):
        stock = shaping.constellation(design, given)
        assert stock.points() == pytest.approx(points.points / scale, abs=1e-6)


WHOLE = shaping.point_target(constellation_points("qam", 64), 5)


@pytest.mark.parametrize("rate", [shaping.mutual_information, shaping.bit_metric_rate])
@pytest.mark.parametrize(
    "target",
    [
        WHOLE,
        WHOLE[np.argsort(Constellation("qam64").labels)],
        shaping.point_target(constellation_points("apsk", 16), 3.5),
        np.full(64, 1 / 64),
        [0.1, 0.4, 0.4, 0.1],
        [0.11, 0.39, 0.41, 0.09],
        [0.4, 0.1, 0.4, 0.1],
    ],
)
def test_a_distribution_over_all_points_gets_a_warning(rate, target):
    with pytest.warns(UserWarning, match=rf"{rate.__name__}\(target, snr_db, shaping.Const"):
        rate(target, 30)


def test_the_call_that_the_warning_names_gives_the_entropy():
    assert shaping.mutual_information(WHOLE, 30, Constellation("qam64")) == pytest.approx(5)
    design = shaping.CCDM([0.1, 0.4, 0.4, 0.1], 1000)
    with pytest.warns(UserWarning, match="Constellation"):
        Link(16, matcher=design)
    link = Link(Constellation("ask4"), matcher=design)
    x = link.modulate(np.zeros(link.payload_bits, np.uint8))[: link.shaped_symbols]
    assert np.unique(x.real, return_counts=True)[1] / len(x) == pytest.approx(design.distribution)


def test_amplitudes_and_picked_labels_of_no_loss_get_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for target in ([0.25] * 4, [0.5, 0.5], [0.3, 0.3, 0.2, 0.2], [0.5, 0.5, 0, 0]):
            shaping.bit_metric_rate(target, 10)
        shaping.best_target(1024, 5)
        Link(64, matcher=Link(64, 4, "steered", limit="peak").design)
        Quadrant(constellation_points("cross", 32))


def test_a_quadrant_warns_of_losing_published_labels_and_can_keep_them():
    published = Constellation("4+12+20+28apsk-132/180")
    with pytest.warns(UserWarning, match=r"labels=range\(16\)"):
        Quadrant(published.points)
    kept = Quadrant(published.points, range(64))
    assert kept == Quadrant(published.points, range(16))
    assert shaping.bit_metric_rate(np.full(16, 1 / 16), 15, kept) == pytest.approx(
        shaping.bit_metric_rate(np.full(64, 1 / 64), 15, published)
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Constellation([1]), "2 to 4096"),
        (lambda: Constellation(range(4097)), "4096"),
        (lambda: Constellation([0, np.nan]), "finite"),
        (lambda: Constellation(64), "points must be"),
        (lambda: Constellation([0, 1], [0, 2]), "labels"),
        (lambda: Constellation([0, 1], name=5), "name"),
        (lambda: Constellation("qam32"), "16, 64"),
        (lambda: Constellation("32apsk"), "32apsk-3/4"),
        (lambda: Constellation("pma4"), "neither a file nor a name"),
        (lambda: shaping.bit_metric_rate([0.5, 0.5], 9, Constellation("pam4")), "4 points"),
        (lambda: shaping.bit_metric_rate([2, -1], 9, Constellation("ook")), "negative"),
        (lambda: Quadrant(Constellation("8psk").points), "Constellation"),
        (lambda: Quadrant(constellation_points("qam", 16), range(16)), "two signs"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
