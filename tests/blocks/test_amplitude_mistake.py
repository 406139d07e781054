# SPDX-License-Identifier: GPL-3.0-or-later
"""A target over amplitudes, used as one over points."""

import re
import warnings

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import constellation_points, maxwell_boltzmann, point_target


def constellation(target, points):
    return shaping.constellation(shaping.B2B(target, n=1024, overflow="steer"), points)


@pytest.mark.parametrize(
    ("target", "points"),
    [
        (maxwell_boltzmann(4, 1.5), "qam"),
        (maxwell_boltzmann(4, 1.5), "ask"),
        (maxwell_boltzmann(4, 1.99), [1, 1j, -1, -1j]),
        (maxwell_boltzmann(8, 0.5), "ask"),
        (maxwell_boltzmann(16, 3.4), "qam"),
        (maxwell_boltzmann(16, 1.0), "apsk"),
        (maxwell_boltzmann(32, 4.5), "cross"),
        (maxwell_boltzmann(64, 5.0), "qam"),
        (maxwell_boltzmann(64, 5.9), "apsk"),
        ([0.4, 0.3, 0.2, 0.1], [-3, -1, 1, 3]),
    ],
)
def test_the_warning_names_a_call_that_works(target, points):
    with pytest.warns(UserWarning, match="amplitudes") as caught:
        assert len(constellation(target, points).points()) == len(target)
    call = re.search(r"use (shaping\.point_target\(.*?\))\. ", str(caught[0].message))[1]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        constellation(eval(call, {"shaping": shaping, "points": points}), points)


@pytest.mark.parametrize(
    ("target", "points"),
    [
        ([0.8, 0.2], "ask"),
        ([0.8, 0.2], [0, 1]),
        ([0.25] * 4, "qam"),
        ([0.1, 0.4, 0.4, 0.1], "ask"),
        ([0.6, 0.2, 0.2], [0, 1, -1]),
        (maxwell_boltzmann(4, 1.5), [0, 1, 2, 3]),
        (maxwell_boltzmann(4, 1.5), [1, 3, 5, 7]),
        (maxwell_boltzmann(4, 1.5), [0, 1, 3, 2]),
        (maxwell_boltzmann(64, 5.0), np.arange(1, 65) ** 0.5 * np.exp(2.4j * np.arange(64))),
        *(
            (point_target(constellation_points(kind, size), entropy), kind)
            for kind, size in (("ask", 8), ("qam", 16), ("qam", 64), ("cross", 32), ("apsk", 16))
            for entropy in (2, 2.9)
        ),
    ],
)
def test_right_uses_get_no_warning(target, points):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        constellation(target, points)
