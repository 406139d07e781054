# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of a link whose amplitude is the intensity of light."""

import math

from ..link import Link


def intensities_db(link: Link, snr_db: float) -> tuple[float, float]:
    """10 log10 of the mean and of the largest amplitude, over the noise's deviation on I."""
    if link.constellation is None:
        raise ValueError("link must be on a Constellation, such as shaping.Constellation('ook')")
    sizes, p = abs(link.constellation.points), link.distribution
    deviation = math.sqrt(p @ sizes**2 / 10 ** (snr_db / 10) / 2)
    return 10 * math.log10(p @ sizes / deviation), 10 * math.log10(sizes[p > 0].max() / deviation)
