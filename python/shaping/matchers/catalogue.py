# SPDX-License-Identifier: GPL-3.0-or-later
"""The matchers by name, for design files, the command line and GRC."""

import inspect
import os
from typing import Any

from ..arguments import choice, integer
from ..targets.target import Target
from ..targets.text import read_target
from .b2b.design import B2B
from .ccdm import CCDM
from .design import MAX_N, Design
from .ess import ESS
from .shells import OneToOne, TypicalSet

MATCHERS: dict[str, type[Design]] = {
    kind.name: kind for kind in (B2B, CCDM, ESS, OneToOne, TypicalSet)
}
NAMES = ("steered", *MATCHERS)


def make_design(
    matcher: str, target: Any, n: int | None = None, m: int | None = None, **options: Any
) -> Design:
    """Any matcher from the same arguments, so that one word switches between them.

    matcher: "b2b", "ccdm", "ess", "one-to-one" or "typical-set"; "steered" is b2b with steering.
    target: probabilities, or text or a file for read_target(). ESS takes only its size, and its
        entropy as the rate unless m or max_energy is given; so does one-to-one without m.
    options: those of the matcher's class. None stands for "left out".
    """
    if choice("matcher", matcher, NAMES) == "steered":
        matcher, options["overflow"] = (
            "b2b",
            choice("overflow", options.get("overflow") or "steer", ["steer"]),
        )
    kind = MATCHERS[matcher]
    checked = Target.of(read_target(target) if isinstance(target, (str, os.PathLike)) else target)
    given: dict[str, Any] = {
        key: value for key, value in {"n": n, "m": m, **options}.items() if value is not None
    }
    accepted = inspect.signature(kind).parameters
    for name in given.keys() - accepted.keys():
        raise ValueError(f"{name} does not apply to the matcher {matcher!r}; leave it out")
    if kind in (ESS, OneToOne) and not given.keys() & {"m", "max_energy"}:
        given["m"] = max(int(integer("n", n, 1, MAX_N) * checked.entropy + 1e-6), 1)
    if kind is ESS:
        given["amplitudes"] = len(checked)
    else:
        given["target"] = checked.probabilities
    for name, parameter in accepted.items():
        if parameter.default is parameter.empty and name not in given:
            example = "epsilon=0.1" if name == "epsilon" else f"{name}=1024"
            raise ValueError(f"the matcher {matcher!r} needs {name}, such as {example}")
    return kind(**given)
