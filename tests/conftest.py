# SPDX-License-Identifier: GPL-3.0-or-later
import os

import numpy as np
import pytest
from gnuradio import shaping
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(2013)


@pytest.fixture(params=shaping.simd_targets())
def simd(request):
    """Runs a test once on each instruction set."""
    before = shaping.simd_target()
    shaping.set_simd_target(request.param)
    assert shaping.simd_target() == request.param
    yield request.param
    shaping.set_simd_target(before)
