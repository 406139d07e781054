# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import fcntl
import os
import signal

import numpy as np
import pytest
from gnuradio import shaping
from hypothesis import HealthCheck, settings

from support.air import NO_NAMESPACE, Air, isolation
from support.stalls import (  # noqa: F401
    pytest_runtest_call,
    pytest_runtest_protocol,
    pytest_terminal_summary,
)

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, in every subprocess
# A shell's background job ignores Ctrl-C, and would pass that on to the commands that we interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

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


@pytest.fixture
def air(tmp_path):
    if not isolation():
        pytest.skip(NO_NAMESPACE)
    with contextlib.closing(Air(tmp_path)) as made:
        yield made


@pytest.fixture(autouse=True)
def processor_share(request, tmp_path_factory):
    """A test that must keep up with a radio has the machine to itself."""
    shared = tmp_path_factory.getbasetemp().parent
    alone = request.node.get_closest_marker("realtime")
    with (shared / "turnstile").open("w") as turnstile, (shared / "machine").open("w") as machine:
        fcntl.flock(turnstile, fcntl.LOCK_EX)
        fcntl.flock(machine, fcntl.LOCK_EX if alone else fcntl.LOCK_SH)
        fcntl.flock(turnstile, fcntl.LOCK_UN)
        yield
        fcntl.flock(machine, fcntl.LOCK_UN)  # a forked worker may keep the file open


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """What a command writes by default stays out of the checkout and the user's cache."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))
