# SPDX-License-Identifier: GPL-3.0-or-later
"""Stored designs and data stay readable. A released golden file is never changed."""

import numpy as np
import pytest
from gnuradio import shaping

from support import GOLDEN
from support.designs import RECIPES, VECTORS


@pytest.mark.parametrize("name", RECIPES)
def test_arguments_still_give_the_stored_design(name):
    assert RECIPES[name]() == shaping.load(GOLDEN / "designs" / f"{name}.json")


@pytest.mark.parametrize("name", RECIPES)
def test_stored_symbols_still_hold_the_stored_bits(name):
    design = shaping.load(GOLDEN / "designs" / f"{name}.json")
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(VECTORS[name]["bits"]), np.uint8))[: design.m]
    symbols = [ord(letter) - ord("0") for letter in VECTORS[name]["symbols"]]
    assert np.array_equal(design.encode(bits), symbols)
    back, ok = design.decode(symbols)
    assert ok and np.array_equal(back, bits)
