# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's choice of rate behind a driver's delay, on a model of frames."""

import pytest

from support.frame_link import DELAYS, FrameLink, fading


def steady(_):
    return 20


def settled(driver, snrs, margin_db=None):
    link = FrameLink(DELAYS[driver], snrs, margin_db)
    link.run(5 * link.delay + 500_000)
    return link


@pytest.mark.parametrize("driver", DELAYS)
def test_a_driver_costs_no_throughput(driver):
    assert settled(driver, [steady] * 2).run(2_000_000) > 0.87


@pytest.mark.parametrize(
    ("driver", "doppler", "best_db"), [("USRP", 1e-6, 1), ("USRP", 1e-5, 4), ("HackRF", 1e-6, 3)]
)
def test_in_fading_it_keeps_up_with_the_best_fixed_margin(driver, doppler, best_db):
    snrs = [fading(doppler, seed, 16_000_000) for seed in (5, 6)]
    learnt, fixed = (settled(driver, snrs, margin).run(8_000_000) for margin in (None, best_db))
    assert learnt > fixed - 0.03 > 0.55


def test_a_shortfall_is_learnt_and_unlearnt():
    link = settled("USRP", [steady] * 2)
    for link.shortfall_db, least in ((3, 0.7), (0, 0.87)):
        link.run(2_000_000)
        assert link.run(2_000_000) > least
        assert link.ends[0].control.margin_db == pytest.approx(link.shortfall_db, abs=0.6)
    assert link.ends[0].outgoing.dropped == 0


def test_losses_in_any_mode_do_not_slow_it_further():
    link = settled("USRP", [steady] * 2)
    link.loss = 0.15
    assert link.run(6_000_000) > 0.85 * 0.84


def test_a_lasting_fall_is_followed_though_the_mean_was_the_better_forecast():
    fades = fading(1e-4, 5, 10_000_000)
    link = settled("USRP", [lambda time: fades(time) - 10 * (time > 5_000_000)] * 2)
    link.run(4_400_000)
    assert link.ends[0].control._fading.blend < 1
    link.run(600_000)
    assert link.run(1_000_000) > 0.4 and link.ends[0].outgoing.dropped == 0
