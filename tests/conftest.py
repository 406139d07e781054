# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import os

import numpy as np
import pytest
from gnuradio import shaping
from hypothesis import HealthCheck, settings

from support.air import Air, build_driver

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


@pytest.fixture(scope="session")
def driver_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("driver")
    build_driver(folder)
    return folder


@pytest.fixture
def air(tmp_path, driver_folder):
    with contextlib.closing(Air(tmp_path, driver_folder)) as made:
        yield made


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """What a command writes by default stays out of the checkout and the user's cache."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))
