# SPDX-License-Identifier: GPL-3.0-or-later
"""shaping.simulate, and its channels."""

import threading

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.link.simulation.channels import channel_named
from gnuradio.shaping.link.simulation.delay_profiles import PROFILES
from scipy import special

from support import noisy

LINK = shaping.Link(16, 2.4, "uniform", "short")
QUICK = {"errors": 10, "max_frames": 40}


def gaussian(x, snr_db, rng):
    return noisy(rng, x, 10 ** (-snr_db / 10))


def test_a_function_that_loses_3_db_moves_the_waterfall_by_3_db():
    def lossy(x, snr_db, rng):
        return gaussian(x, snr_db - 3, rng), 10 ** (0.3 - snr_db / 10)

    named, own = (shaping.simulate(LINK, c, errors=20, max_frames=200) for c in ("awgn", lossy))
    assert own.threshold_db(0.1) - named.threshold_db(0.1) == pytest.approx(3, abs=0.08)


def test_a_frame_is_lost_as_often_as_its_fade_is_below_the_threshold():
    def slow_fading(x, snr_db, rng):
        variances = 10 ** (-snr_db / 10) / rng.exponential(size=len(x))
        return x + np.sqrt(variances)[:, None] * noisy(rng, 0 * x, 1), variances

    (point,) = shaping.simulate(LINK, slow_fading, 14, errors=80).points
    low, high = point.fer_interval
    assert low < 1 - np.exp(-(10 ** ((7.55 - 14) / 10))) < high


@pytest.mark.filterwarnings("ignore:.*gives the same y")
def test_a_closure_gives_the_same_counts_on_any_workers_and_on_dask():
    from distributed import Client, LocalCluster

    # As in a notebook: no worker can import this function.
    notebook = {"__name__": "__main__", "np": np}
    exec(
        "def make(deviation):\n"
        "    return lambda x, snr_db, rng: x + rng.normal(0, deviation, x.shape) * (1 + 1j)",
        notebook,
    )
    channel, lock = notebook["make"](0.297), threading.Lock()

    def counts(function=channel, **options):
        return shaping.simulate(LINK, function, [7.5, 9], **QUICK, **options).points

    alone = counts(workers=1)
    assert alone[0].bit_errors and alone == counts(workers=3) != counts(seed=1)
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    loopback = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        LocalCluster(host="127.0.0.1", scheduler_kwargs=loopback, **options) as cluster,
        Client(cluster) as client,
    ):
        assert counts(scheduler=client) == alone
        with pytest.raises(TypeError, match="cannot be sent to Dask"):
            counts(lambda x, snr_db, rng: lock and x, scheduler=client)
        with pytest.raises(ValueError, match=r"raised ZeroDivisionError.* at 9 dB"):
            # Not in the trial with two frames, which is made here and not on a worker.
            counts(lambda x, snr_db, rng: x + 1 / (9 - snr_db + (len(x) == 2)), scheduler=client)


@pytest.mark.parametrize(
    ("channel", "message"),
    [
        (lambda x: x, r"callable as channel\(x, snr_db, rng\)"),
        (lambda x, snr_db, rng: None, "y as numbers, not NoneType"),
        (lambda x, snr_db, rng: x[:, 1:], "shape of x"),
        (lambda x, snr_db, rng: np.convolve(x, [1, 0.1]), "raised ValueError.*frames by symbols"),
        (lambda x, snr_db, rng: x + np.nan, "not finite"),
        (lambda x, snr_db, rng: (x, -1), "negative"),
        (lambda x, snr_db, rng: (x, x), "noise_variance as real numbers"),
        (lambda x, snr_db, rng: (x, np.ones(7)), "one for each frame"),
        (lambda x, snr_db, rng: (x, 1, 2), "not 3 values"),
        (lambda x, snr_db, rng: np.roll(x, 3), "gain, phase and delay"),
        (lambda x, snr_db, rng: x, "must add the noise"),
        ([12, 13], "must be a function"),
        ("tdl", "tdl-a30"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*unrelated to x")
def test_a_channel_that_misbehaves_is_told_how(channel, message):
    with pytest.raises((ValueError, TypeError), match=message):
        shaping.simulate(shaping.Link(4, 1, "uniform", "short", max_iterations=2), channel)


@pytest.mark.parametrize(
    ("spoil", "words"), [(lambda y: 0.8j * y, r"gain 0.[78].* (89|9.) deg"), (np.fliplr, "delay")]
)
def test_a_gain_or_a_delay_that_is_left_in_gets_a_warning(spoil, words):
    with pytest.warns(UserWarning, match=words):
        shaping.simulate(LINK, lambda *given: spoil(gaussian(*given)), 12, max_frames=1)


def test_randomness_of_its_own_gets_a_warning():
    own = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="argument rng"):
        shaping.simulate(LINK, lambda x, snr_db, rng: gaussian(x, snr_db, own), 12, max_frames=1)


def test_ebn0_counts_the_bits_of_the_payload():
    curve = shaping.simulate(LINK, ebn0_db=[5, 3], **QUICK)
    assert curve.ebn0_db == pytest.approx([3, 5]) and list(curve.fer) == [1, 0]
    assert curve.snr_db[0] == pytest.approx(3 + 10 * np.log10(9720 / 4050))


@pytest.mark.parametrize(
    "options", [{"snr_db": []}, {"snr_db": "12"}, {"snr_db": 1, "ebn0_db": 1}, {"scheduler": 3}]
)
def test_bad_arguments_are_named(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        shaping.simulate(LINK, **options)


@pytest.mark.parametrize(
    ("name", "spread_ns"), [("tdl-a30", 30), ("tdl-b100", 100), ("tdl-c300", 300), ("etu", 991)]
)
def test_profiles_have_the_delay_spreads_of_the_standards(name, spread_ns, rng):
    delays, powers = PROFILES[name].delays, PROFILES[name].powers
    spread = np.sqrt(powers @ delays**2 - (powers @ delays) ** 2)
    assert 1e9 * spread == pytest.approx(spread_ns, rel=0.01)

    # The powers of two carriers are as alike as the profile's transform says.
    channel = channel_named(f"{name}:20M:10")
    gains = channel.powers(20000, rng)
    assert gains.mean() == pytest.approx(1, abs=0.03)
    _, variances = channel.apply(np.zeros((1, 50), "c8"), 0, rng)
    assert list(np.unique(variances, return_counts=True)[1]) == [5] * 10
    expected = abs(powers @ np.exp(2j * np.pi * 2e6 * delays)) ** 2
    assert np.corrcoef(gains[:, 0], gains[:, 1])[0, 1] == pytest.approx(expected, abs=0.03)


def test_capacities_in_fading_agree_with_their_closed_forms():
    snr = 10 ** (channel_named("rayleigh").capacity_snr(4) / 10)
    assert np.exp(1 / snr) * special.exp1(1 / snr) / np.log(2) == pytest.approx(4, abs=0.002)
    outage = 10 * np.log10(15 / -np.log(0.99))
    assert channel_named("etu:8M:1").capacity_snr(4) == pytest.approx(outage, abs=0.6)
