# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs in OptiCommPy's own venv, for gmi.py: opticommpy_side.py FILE SIZE TILT SNR_DB.

It saves symbols on its own constellation, and then measures them once for each line of input.
"""

import sys
import time

import numpy as np
from optic.comm.metrics import monteCarloGMI
from optic.comm.modulation import grayMapping

path, size, tilt, snr_db = sys.argv[1], int(sys.argv[2]), *map(float, sys.argv[3:5])
rng, count = np.random.default_rng(1), 200_000
points = grayMapping(size, "qam").astype(complex)  # point i has the label i
p = np.exp(-tilt * abs(points) ** 2)
p /= p.sum()
sent = rng.choice(points, count, p=p) / np.sqrt(p @ abs(points) ** 2)
received = sent + rng.standard_normal(2 * count).view(complex) * np.sqrt(0.5 / 10 ** (snr_db / 10))
np.savez(path, points=points, p=p, sent=sent, received=received)
monteCarloGMI(received[:2000].copy(), sent[:2000].copy(), size, "qam", p)  # Numba compiles it

for _ in sys.stdin:
    y, x = received.copy(), sent.copy()  # it writes to both
    start = time.process_time()
    gmi, _ = monteCarloGMI(y, x, size, "qam", p)
    print(gmi[0], time.process_time() - start, flush=True)
