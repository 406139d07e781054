# SPDX-License-Identifier: GPL-3.0-or-later
"""Every public class and every block has an example in its help, which runs and tells the truth."""

import doctest
import inspect
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, shaping

# What docs/reference/python.md says that the examples take for granted.
IMPORTED = {
    "time": time,
    "np": np,
    "pmt": pmt,
    "blocks": blocks,
    "digital": digital,
    "gr": gr,
    "shaping": shaping,
}
BLOCK_ENDINGS = ("_bb", "_bc", "_cb", "_cc", "_cf", "_fb", "transmitter", "receiver", "equaliser")
NAMES = [
    name
    for name in shaping.__all__
    if inspect.isclass(getattr(shaping, name))
    or name.endswith(BLOCK_ENDINGS)
    or ">>>" in (getattr(shaping, name).__doc__ or "")
]


@pytest.mark.parametrize("name", NAMES)
def test_the_example_in_the_help_runs(name):
    text = getattr(shaping, name).__doc__ or ""
    test = doctest.DocTestParser().get_doctest(text, dict(IMPORTED), name, None, 0)
    assert test.examples, f"the help of {name} needs an example, in lines that start with >>>"
    report = []
    failed, _ = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not failed, "".join(report)
