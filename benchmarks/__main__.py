# SPDX-License-Identifier: GPL-3.0-or-later
import importlib
import sys

from gnuradio import shaping

NAMES = ("binary", "amplitudes")

chosen = sys.argv[1:] or NAMES
if set(chosen) - set(NAMES):
    sys.exit(f"usage: ./run bench [{' | '.join(NAMES)}]...")
print(f"SIMD target: {shaping.simd_target()}")
for name in chosen:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{name}: {module.__doc__}")
    module.run()
