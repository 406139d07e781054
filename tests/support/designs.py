# SPDX-License-Identifier: GPL-3.0-or-later
"""One design for each path through the codecs. Each also has a golden file."""

import json
from functools import cache

from gnuradio.shaping import (
    B2B,
    CCDM,
    ESS,
    OneToOne,
    TypicalSet,
    constellation_points,
    point_target,
)
from gnuradio.shaping import maxwell_boltzmann as mb

from . import GOLDEN

VECTORS = {
    name: vector
    for path in GOLDEN.glob("vectors*.json")
    for name, vector in json.loads(path.read_text()).items()
}

QAM_256 = point_target(constellation_points("qam", 256), 7)

RECIPES = {
    "b2b-tree-3": lambda: B2B([0.7, 0.3], n=700, j=3),
    "b2b-tree-7": lambda: B2B([0.2, 0.8], n=900, j=7, m=613, seed=9),
    "b2b-tree-10": lambda: B2B([0.8, 0.2], n=2000, j=10),
    "b2b-tree-15": lambda: B2B([0.6, 0.4], n=1500, j=15),
    "b2b-tree-16": lambda: B2B([0.8, 0.2], n=1500, j=16),
    "b2b-tree-skewed": lambda: B2B([0.01, 0.99], n=9000, j=11),
    "b2b-tree-uniform": lambda: B2B([0.5, 0.5], n=640, j=16),
    "b2b-paper": lambda: B2B([0.2, 0.8], n=900, j=5, overflow="error", scramble=False),
    "b2b-binary": lambda: B2B([0.8, 0.2], n=2000),
    "b2b-short": lambda: B2B([0.8, 0.2], n=128),
    "b2b-skewed": lambda: B2B([0.999, 0.001], n=60000),
    "b2b-ternary": lambda: B2B([0.3, 0.45, 0.25], n=700),
    "b2b-zeros": lambda: B2B([0, 0.3, 0, 0.6, 0.1], n=800),
    "b2b-4": lambda: B2B(mb(4, entropy=1.5), n=1200),
    "b2b-8-error": lambda: B2B(mb(8, entropy=2.5), n=900, j=56, overflow="error"),
    "b2b-16": lambda: B2B(mb(16, entropy=3.2), n=500),
    "b2b-27": lambda: B2B(mb(27, entropy=4), n=400, j=12),
    "b2b-64": lambda: B2B(mb(64, entropy=5), n=400),
    "b2b-256": lambda: B2B(QAM_256, n=400),
    "ccdm-256": lambda: CCDM(QAM_256, n=700),
    "steered-binary": lambda: B2B([0.2, 0.8], n=1001, overflow="steer"),
    "steered-ending": lambda: B2B([0.5, 0.3, 0.2], n=30, overflow="steer"),
    "steered-skewed": lambda: B2B([0.999, 0.001], n=9000, overflow="steer"),
    "steered-4": lambda: B2B(mb(4, entropy=1.5), n=1024, m=1536, overflow="steer"),
    "steered-lanes": lambda: B2B(mb(4, entropy=1.5), n=16202, m=24001, overflow="steer", seed=5),
    "steered-zeros": lambda: B2B([0, 0.3, 0, 0.6, 0.1], n=800, overflow="steer"),
    "steered-full": lambda: B2B([0.3, 0.45, 0.25], n=700, m=1109, overflow="steer"),
    "steered-sparse": lambda: B2B([0.25] * 4, n=700, m=300, overflow="steer", scramble=False),
    "steered-16": lambda: B2B(mb(16, entropy=3.2), n=500, overflow="steer"),
    "steered-256": lambda: B2B(QAM_256, n=400, overflow="steer"),
    "ccdm-4": lambda: CCDM([0.0722, 0.1654, 0.3209, 0.4415], n=256),
    "ccdm-zeros": lambda: CCDM([0.5, 0, 0.3, 0.2, 0], n=100),
    "ccdm-64": lambda: CCDM(mb(64, entropy=5), n=400),
    "ess-4": lambda: ESS(4, n=96, max_energy=1120),
    "ess-8": lambda: ESS(8, n=128, m=300, scramble=True),
    "one-to-one": lambda: OneToOne([0.8, 0.2], m=200),
    "typical-set": lambda: TypicalSet([0.2, 0.8], n=200, epsilon=0.1),
}


@cache
def design_named(name):
    return RECIPES[name]()
