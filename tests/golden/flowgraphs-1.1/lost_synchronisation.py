#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""One wrong symbol shifts all later bits of a variable-length matcher, but spoils only one
block of a block-to-block matcher. This is the example in the paper's introduction."""

import numpy as np
from gnuradio import shaping

target = [0.5, 0.25, 0.25]
code = shaping.VariableToFixed(target, n=1)

symbols = code.encode([0, 1, 0, 0, 1])
print("01001 is sent as", "".join("abc"[symbol] for symbol in symbols))
symbols[0] = 0
print("aba is received and gives", "".join(map(str, code.decode(symbols))))

design = shaping.B2B(target, n=1000)
bits = np.random.default_rng(1).integers(0, 2, (10, design.m), np.uint8)

symbols = code.encode(bits)
symbols[np.flatnonzero(symbols)[0]] = 0
received = np.resize(code.decode(symbols), bits.shape)
print("\nShare of wrong bits in each tenth of a message, after one wrong symbol near its start")
print("variable-to-fixed:", (received != bits).mean(axis=1).round(2))

symbols = design.encode(bits)
symbols[0, np.flatnonzero(symbols[0])[0]] = 0
received, ok = design.decode(symbols)
print("block-to-block:   ", (received != bits).mean(axis=1).round(2))
print("blocks flagged:   ", np.flatnonzero(~ok))
