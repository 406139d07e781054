# SPDX-License-Identifier: GPL-3.0-or-later
"""A pickle names its classes by module. These are the names in pickles from earlier releases."""

import sys

from .link.codes import ldpc
from .link.constellations import quadrant
from .matchers.steered import design as steered

_MODULES = {"link.ldpc": ldpc, "link.quadrant": quadrant, "matchers.b2b.steered": steered}


def register() -> None:
    for name, module in _MODULES.items():
        sys.modules[f"{__package__}.{name}"] = module
