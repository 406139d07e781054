# SPDX-License-Identifier: GPL-3.0-or-later
"""The gain of shaping in dB on 3GPP's delay profiles, with 240 carriers in 8 MHz.

Each of 60 channels gives the least SNR at which one frame decodes, for each link. The gain is the
mean difference to the uniform link, with the half width of its 95 % interval.
"""

import functools
import os

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.link.simulation.channels import channel_named
from gnuradio.shaping.link.simulation.choice import suited
from gnuradio.shaping.link.simulation.delay_profiles import PROFILES
from gnuradio.shaping.link.simulation.runner import needed_snr

SEEDS = range(100, 160)  # not those on which the links were picked


def run():
    for name in os.environ.get("PROFILES", " ".join(PROFILES)).split():
        for qam, rate in ((16, 2.4), (64, 4.0), (256, 6.0)):
            compare(qam, rate, channel_named(name))


def compare(qam, rate, channel):
    @functools.cache
    def needs(link):
        return np.array([needed_snr(link, seed, 0.1, channel) for seed in SEEDS])

    shaped, uniform = (
        functools.partial(shaping.Link, qam, rate, m) for m in ("steered", "uniform")
    )
    baseline = needs(suited(uniform, channel, keep_code=False))
    for title, link in (("its own", shaped()), ("the searched", suited(shaped, channel, False))):
        gains = baseline - needs(link)
        print(
            f"  {channel}, {link}, {title} code {link.fec.rate}: {gains.mean():+.2f} +- "
            f"{1.96 * gains.std() / len(gains) ** 0.5:.2f}; worse on {np.mean(gains < 0):.0%} of "
            f"the channels, by up to {-gains.min():.1f}"
        )
