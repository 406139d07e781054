# SPDX-License-Identifier: GPL-3.0-or-later
"""The code, bit order and peak reduction that suit a channel, found with the real decoder.

A link's own choices are for Gaussian noise. Fading asks for more parity: with them, a shaped link
can lose to a uniform one. On a Constellation its choices rest on a forecast.
"""

import contextlib
import itertools
import statistics
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

from ..codes.ldpc import Ldpc, data_bits
from ..link import Link
from .channels import Channel
from .peaks import PeakLimited, usual_limit_db
from .runner import needed_snr

_FRAMES = 6


def suited(make: Callable[..., Link], channel: Channel, keep_code: bool) -> Link:
    """`make` gives the link, and takes `code` and `bit_order`. Only DVB-S2 codes are searched."""
    link = make()
    if not isinstance(link.fec, Ldpc):
        return link
    if not (channel.fades or link.constellation or (link.quadrant and not link.design)):
        return link
    if link.design and not keep_code:
        codes = list(data_bits(link.fec.frame))
        at = codes.index(link.fec.rate)
        link = _best(_feasible(make, codes[max(at - 3, 0) : at + 2]), channel)
    if link.design and link.constellation:
        return link
    # Of a uniform link too, or shaping would be flattered. Only the last four levels move.
    fixed = max(len(link.bit_order) - 4, 0)
    orders = (
        link.bit_order[:fixed] + rest for rest in itertools.permutations(link.bit_order[fixed:])
    )
    usable = (order for order in orders if not link.design or order[-1] == 0)
    return _best((make(code=link.fec.rate, bit_order=order) for order in usable), channel)


def _feasible(make: Callable[..., Link], codes: list[str]) -> list[Link]:
    links = []
    for code in codes:
        with contextlib.suppress(ValueError):
            links.append(make(code=code))
    return links


def _best(links: Iterable[Link], channel: Channel) -> Link:
    return min(links, key=lambda link: _needed(link, channel))


def reduced(link: Link, channel: Channel) -> PeakLimited:
    """The channel behind the peak reduction with which the link needs the least peak SNR."""
    levels = {
        max(round(usual_limit_db(link.bits_per_symbol) + 0.3 * i, 2), 0) for i in range(-1, 3)
    }
    channels = (PeakLimited.measured(link, channel, level) for level in sorted(levels))
    return min(channels, key=lambda own: _needed(link, own))


def _needed(link: Link, channel: Channel) -> float:
    frames = 2 * _FRAMES if channel.frames_differ else _FRAMES
    with ThreadPoolExecutor() as pool:
        return statistics.mean(
            pool.map(lambda seed: needed_snr(link, seed, 0.04, channel), range(frames))
        )
