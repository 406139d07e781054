# SPDX-License-Identifier: GPL-3.0-or-later
"""A pytest plugin: a real-time test that fails while the machine stalls says so, and runs again.

A test passes only by passing. A failure without a stall stands at once, the last attempt's always
does, and those that were set aside are listed at the end of the run.
"""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

ATTEMPTS = 4
CALM_WAIT_SECONDS = 10
LAST_START_SECONDS = 120  # all attempts share one timeout
_STALL, _SET_ASIDE = pytest.StashKey(), pytest.StashKey()


@contextlib.contextmanager
def watching():
    """Yields a list, which afterwards has the ways in which the machine stalled meanwhile."""
    words, stalls = [sys.executable, "-I", "-S", Path(__file__).with_name("witness.py")], []
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as seer:
        seer.stdout.readline()
        yield stalls
        stalls += seer.communicate("over")[0].splitlines()


def wait_for_calm():
    deadline = time.monotonic() + CALM_WAIT_SECONDS
    while time.monotonic() < deadline:
        with watching() as stalls:
            time.sleep(1)
        if not stalls:
            return


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call(item):
    if not item.get_closest_marker("realtime"):
        yield
        return
    if item.stash.get(_SET_ASIDE, None):
        wait_for_calm()
    with watching() as stalls:
        yield
    item.stash[_STALL] = ", and ".join(stalls)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    if not item.get_closest_marker("realtime"):
        return None
    item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
    item.stash[_SET_ASIDE] = set_aside = []
    start = time.monotonic()
    for attempt in range(1, ATTEMPTS + 1):
        # With its parent as the next, only the test's own fixtures are made anew.
        reports = runtestprotocol(item, log=False, nextitem=item.parent)
        failed = [report for report in reports if report.failed]
        if [report.when for report in failed] != ["call"]:
            break
        stall = item.stash[_STALL]
        verdict = f"the machine stalled: {stall}" if stall else "the machine did not stall"
        if not stall or attempt == ATTEMPTS or time.monotonic() - start > LAST_START_SECONDS:
            failed[0].sections.append(("real time", f"attempt {attempt}: {verdict}"))
            break
        crash = getattr(failed[0].longrepr, "reprcrash", failed[0].longrepr)
        set_aside.append(f"attempt {attempt}: {verdict}; {str(crash).splitlines()[0][:300]}")
    item.session._setupstate.teardown_exact(nextitem)
    reports[-1].user_properties += [("stalled", line) for line in set_aside]
    for report in reports:
        item.ihook.pytest_runtest_logreport(report=report)
    item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
    return True


def pytest_terminal_summary(terminalreporter):
    lines = [
        f"{report.nodeid}, {line}"
        for reports in terminalreporter.stats.values()
        for report in reports
        for name, line in getattr(report, "user_properties", ())
        if name == "stalled"
    ]
    if lines:
        terminalreporter.section("failed while the machine stalled, and tried again", yellow=True)
        terminalreporter.line("\n".join(lines))
