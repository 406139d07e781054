# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link picks on unusual points must work near capacity, by the real decoder."""

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Constellation, Link
from gnuradio.shaping.link.simulation.runner import needed_snr


def gap_db(link, dimensions=2):
    capacity = (2 ** (2 * link.bits_per_symbol / dimensions) - 1) * dimensions / 2
    return needed_snr(link, 0, 0.2) - 10 * np.log10(capacity)


def gray_qam(amplitudes):
    gray = np.arange(len(amplitudes)) ^ (np.arange(len(amplitudes)) >> 1)
    axis = np.array(amplitudes, float)[np.argsort(gray)]
    levels = np.r_[axis, -axis]
    return Constellation(np.add.outer(levels, 1j * levels).ravel())


@pytest.mark.parametrize(("name", "rate"), [("ask8", 1), ("ask16", 1.5), ("ask32", 2)])
def test_a_low_rate_on_many_points_gets_a_good_code(name, rate):
    assert gap_db(Link(Constellation(name), rate, "steered"), 1) < 1.3


@pytest.mark.parametrize("options", [{}, {"code": "nr", "symbols": 1024}])
@pytest.mark.parametrize("n", [128, 1024])
def test_a_design_of_any_length_shapes_nearly_all_symbols(n, options):
    apsk = Constellation("32apsk-3/4")
    target = shaping.point_target(apsk, 4.6)
    design = shaping.B2B([target[group].sum() for group in apsk.groups()], n, overflow="steer")
    link = Link(apsk, matcher=design, **options)
    assert link.bits_per_symbol > 3.4 and link.shaped_symbols > 0.9 * link.symbols


@pytest.mark.parametrize("matcher", ["steered", "uniform"])
@pytest.mark.parametrize(
    ("amplitudes", "rate"), [([1, 1, 3, 3], 2), ([0.98, 1.02, 2.9, 3.1], 2), ([0.98, 1.02], 1)]
)
def test_levels_that_say_nothing_do_not_stop_the_decoder(amplitudes, rate, matcher):
    assert gap_db(Link(gray_qam(amplitudes), rate, matcher)) < 1.8


def test_a_rate_that_fails_without_noise_is_refused():
    with pytest.raises(ValueError, match="without any noise"):
        Link(gray_qam([0.21, 0.21, 0.65, 1.3]), 4.6, "steered")


def test_parity_that_the_signs_cannot_hold_goes_on_unshaped_symbols():
    link = Link(64, 2, "steered", code=shaping.NrLdpc(3072, 6144))
    assert link.parity == "signs and unshaped symbols" and gap_db(link) < 3.5


def test_square_qam_keeps_the_name_that_it_was_given():
    assert str(Link(Constellation("qam64", name="mine"), 4, "uniform")) == "mine 4 uniform"
