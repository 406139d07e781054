# SPDX-License-Identifier: GPL-3.0-or-later
import importlib
import sys

from gnuradio import shaping

SPEEDS = ("binary", "amplitudes", "steered", "coding", "codes", "stock_fec", "modem", "receiver")
SLOW = (
    "gmi",
    "gain",
    "constellations",
    "lengths",
    "loading",
    "ofdm",
    "losses",
    "thresholds",
    "channels",
    "echoes",
    "fitted",
    "radios",
    "floors",
    "peaks",
    "station",
    "station_drivers",
    "station_speed",
    "markers",
    "multipath",
    "sweep",
)

chosen = sys.argv[1:] or SPEEDS
if set(chosen) - {*SPEEDS, *SLOW}:
    sys.exit(f"usage: ./run bench [{' | '.join(SPEEDS + SLOW)}]...")
sys.stdout.reconfigure(line_buffering=True)
print(f"SIMD target: {shaping.simd_target()}")
for name in chosen:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{name}: {module.__doc__}")
    module.run()
if not sys.argv[1:]:
    print(f"\nThese take minutes each: ./run bench {' '.join(SLOW)}")
