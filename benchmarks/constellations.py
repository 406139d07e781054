# SPDX-License-Identifier: GPL-3.0-or-later
"""Links on OOK, PAM and DVB's APSK: Es/N0 in dB at a frame error rate of 1e-2."""

from gnuradio import shaping
from gnuradio.shaping.link.simulation.intensity import intensities_db

from .error_rates import link_threshold

UNIPOLAR = (("ook", 0.5), ("ook", 2 / 3), ("pam4", 1.0))
AROUND_ZERO = (("32apsk-3/4", 3.75),)


def compared(name, rate):
    """Prints the gain in energy, and returns the uniform link and its threshold."""
    points = shaping.Constellation(name)
    shaped, uniform = (shaping.Link(points, rate, matcher) for matcher in ("steered", "uniform"))
    own, other = link_threshold(shaped), link_threshold(uniform)
    print(
        f"  {shaped}, code {shaped.fec.rate}: {own:.2f}, uniform {other:.2f}, "
        f"gain {other - own:.2f}"
    )
    return uniform, other


def run():
    print("  goals for OOK at 0.5: at most 0.35, a gain of 0.5, and of 2.2 in mean intensity")
    for name, rate in UNIPOLAR:
        uniform, threshold = compared(name, rate)
        dim = shaping.Link(uniform.constellation, rate, "steered", limit="intensity")
        mean, peak = intensities_db(dim, link_threshold(dim))
        uniform_mean, uniform_peak = intensities_db(uniform, threshold)
        print(
            f"    for intensity, code {dim.fec.rate}: gain {uniform_mean - mean:.2f}, "
            f"peaks {peak - uniform_peak:.2f} higher"
        )
    for name, rate in AROUND_ZERO:
        compared(name, rate)
