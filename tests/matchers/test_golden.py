# SPDX-License-Identifier: GPL-3.0-or-later
"""Stored designs and data stay readable. A released golden file is never changed."""

import pickle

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


def test_pickles_of_release_1_1_open():
    stored = pickle.loads((GOLDEN / "objects-1.1.pickle").read_bytes())
    steered, guarded, code, square, apsk, mode = stored
    assert isinstance(steered, shaping.B2B) and isinstance(apsk.quadrant, shaping.Quadrant)
    assert [one.fingerprint for one in (steered, guarded, square, apsk)] == [
        "aabc12857fea6834",
        "7fb4202f041a6264",
        "8cc3d72be01f9945",
        "000173181e026ebb",
    ]
    assert code.k == 7200 and mode == shaping.modes()["qam64-4.0"]
