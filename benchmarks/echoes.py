# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR that qam64-4.0 needs on still echoes, over what an ideal linear equaliser would need."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from gnuradio import shaping

from tests.support.echoes import Paths
from tests.support.modem import at_snr, frames_of, receive, shifted

from . import measure

MODE = shaping.modes()["qam64-4.0"]
CHANNELS, FRAMES, MOST_LOST = 100, 40, 4


def scattered(rng):
    """Two to six paths, of which the first and the last are 32 symbols apart."""
    delays = np.r_[0, 32, rng.uniform(0, 32, rng.integers(5))]
    return Paths(delays, rng.standard_normal(2 * len(delays)).view(complex))


def excess_db(paths, samples, link_db, rng):
    """To 0.1 dB, with a carrier offset of up to 8 %."""
    heard = shifted(paths.passed(samples), rng.uniform(-0.04, 0.04))
    low, high, ideal_db = -6.4, 6.4, paths.needed_db(link_db)
    while high - low > 0.11:
        middle = (low + high) / 2
        frames = receive(at_snr(rng, heard, ideal_db + middle), threads=1)
        lost = FRAMES - sum(frame.ok for frame in frames)
        low, high = (middle, high) if lost > MOST_LOST else (low, middle)
    return (low + high) / 2


def run():
    link_db = shaping.simulate(MODE.link, max_frames=500).threshold_db(MOST_LOST / FRAMES)
    samples, _ = frames_of(MODE.name, FRAMES)
    print(f"  the link loses one frame in ten at {link_db:.2f} dB")
    for name, draw in {
        "no echo": lambda rng: Paths(rng.random(1), np.ones(1)),
        "tdl-c300": lambda rng: Paths.drawn("tdl-c300", rng),
        "etu": lambda rng: Paths.drawn("etu", rng),
        "32 symbols": scattered,
    }.items():
        rngs = [np.random.default_rng(seed) for seed in range(CHANNELS)]
        with ThreadPoolExecutor(2) as pool:
            excess = list(
                pool.map(lambda rng, draw=draw: excess_db(draw(rng), samples, link_db, rng), rngs)
            )
        median, most, worst = np.percentile(excess, [50, 90, 100])
        print(f"  {name}: median {median:.2f} dB, 90 % within {most:.2f}, worst {worst:.2f}")
    speeds(link_db)


def speeds(link_db):
    samples, _ = frames_of(MODE.name, 100)
    jobs = {}
    for name, margin_db in (("no echo", 2), ("etu", 2), ("etu", -0.5)):
        rng = np.random.default_rng(1)
        paths = Paths(np.zeros(1), np.ones(1)) if name == "no echo" else Paths.drawn(name, rng)
        heard = at_snr(rng, paths.passed(samples), paths.needed_db(link_db + margin_db))
        receiver = shaping.ModemRx(threads=1)
        jobs[f"{name}, {margin_db:+} dB"] = (
            lambda heard=heard, receiver=receiver: receiver.feed(heard),
            len(heard),
        )
    rates = measure.rates(jobs)
    plain, *others = jobs
    for name in others:
        measure.report(name, rates[name], rates[plain], "MS/s", plain)
