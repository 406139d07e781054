# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the search behind link/planning/choices.json: bit orders, and which code when.

That file fixes mappings, so its entries stay as released; this shows how they were found, and
serves for new ones. Candidates are ranked by the mean of the least SNR at which a frame decodes,
with the same noise for all. It takes some minutes.
"""

import itertools
import json
import statistics
from concurrent.futures import ProcessPoolExecutor

from gnuradio import shaping
from gnuradio.shaping.link.codes.ldpc import FRAMES, data_bits
from gnuradio.shaping.link.planning.layout import Word
from gnuradio.shaping.link.planning.square_layout import LEVELS, SquareLayout
from gnuradio.shaping.link.simulation import runner


def needed_snr(link, frames):
    seeds = range(frames * FRAMES["normal"] // link.fec.n)
    return statistics.mean(runner.needed_snr(link, seed) for seed in seeds)


def best_order(qam, frame, code, matcher, orders):
    """Rounds of more frames among fewer orders."""
    orders = list(orders)

    def link(order):
        return shaping.Link(qam, None, matcher, frame, code=code, bit_order=order)

    for frames, kept in ((2, 16), (8, 4), (40, 1)):
        if len(orders) > kept:
            orders = sorted(orders, key=lambda order: needed_snr(link(order), frames))[:kept]
    return orders[0]


def search(qam, frame):
    layout, codes = SquareLayout(qam, Word(FRAMES[frame])), data_bits(frame)
    levels = tuple(reversed(range(layout.levels)))
    found = {
        "uniform order": {
            code: best_order(qam, frame, code, "uniform", itertools.permutations(levels))
            for code in codes
        }
    }
    if qam > 4:
        found["shaped order"] = orders = {}
        for code, k in codes.items():
            if k < layout.room(k).label_bits:
                continue
            rate = k / layout.room(k).symbols - 0.25 * layout.levels
            design = shaping.Link(qam, rate, frame=frame, code=code, bit_order=levels).design
            choices = ((*order, 0) for order in itertools.permutations(levels[:-1]))
            orders[code] = best_order(qam, frame, code, design, choices)
    found = {name: {c: "".join(map(str, o)) for c, o in of.items()} for name, of in found.items()}
    return found | ({"shaped up to": limits(layout, frame, orders)} if qam > 4 else {})


def limits(layout, frame, orders):
    """For each code, the highest rate at which it is the best."""
    codes, found = list(orders), {}
    highest = data_bits(frame)[codes[-1]]
    for tenths in range(5 * layout.levels, 10 * highest // layout.room(highest).symbols + 1):
        links = {}
        for code in codes:
            if len(links) < 3:
                try:
                    options = {"frame": frame, "code": code, "bit_order": orders[code]}
                    links[code] = shaping.Link(layout.size, tenths / 10, **options)
                except ValueError:
                    continue
        best = min(links, key=lambda code: needed_snr(links[code], 24))
        codes, found[best] = codes[codes.index(best) :], tenths / 10
    return found


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        jobs = {frame: {q: pool.submit(search, q, frame) for q in LEVELS} for frame in FRAMES}
        print(json.dumps(jobs, indent=2, default=lambda job: job.result()))
