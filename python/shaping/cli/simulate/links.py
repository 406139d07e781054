# SPDX-License-Identifier: GPL-3.0-or-later
"""The links that gr_shaping simulate's flags ask for, each with its channel."""

import argparse
import functools
import math
import re
import sys
import warnings
from pathlib import Path

from ...link.codes.code import Code
from ...link.codes.ldpc import Ldpc
from ...link.constellations.constellation import Constellation
from ...link.constellations.names import named
from ...link.constellations.quadrant import Quadrant
from ...link.link import Link
from ...link.planning.plan import MATCHERS
from ...link.planning.square_layout import LEVELS
from ...link.simulation.channels import Channel, on_carriers_of
from ...link.simulation.choice import reduced, suited
from ...link.simulation.peaks import PeakLimited
from ...matchers.design_file import load
from ...targets.points import constellation_points

_USUAL_RATES = {4: 1.5, 16: 2.4, 32: 3.333, 64: 4.0, 128: 5.249, 256: 6.0, 1024: 8.0}


def cases_of(arguments: argparse.Namespace, channel: Channel) -> list[tuple[Link, Channel]]:
    """Under a peak limit a uniform link also runs unreduced, which shows the two gains apart."""
    if arguments.carrier_snr:
        return [(link, on_carriers_of(link, channel)) for link in _loaded_links(arguments)]
    links = _links(arguments, channel)
    if arguments.limit != "peak":
        return [(link, channel) for link in links]
    cases: list[tuple[Link, Channel]] = [(link, reduced(link, channel)) for link in links]
    return cases + [
        (link, PeakLimited.measured(link, channel, math.inf)) for link in links if not link.design
    ]


def _constellation(arguments: argparse.Namespace) -> int | Quadrant | Constellation:
    if not arguments.points:
        if arguments.limit == "intensity":
            raise ValueError("--limit intensity needs --points, such as --points ook")
        return arguments.qam or 64
    if arguments.qam:
        raise ValueError("give only one of --qam and --points")
    if arguments.limit == "intensity":
        return Constellation(arguments.points)
    if kind := re.fullmatch(r"(apsk|cross|qam)(\d{1,3})", arguments.points):
        points = constellation_points(kind[1], int(kind[2]))
        return Quadrant(points, name=Constellation(arguments.points).name)
    if named(arguments.points) or not Path(arguments.points).exists():
        return Constellation(arguments.points)
    return _from_file(Path(arguments.points))


def _from_file(path: Path) -> Quadrant | Constellation:
    """What can be a quadrant is one, so a file may leave out the other three."""
    with warnings.catch_warnings(record=True) as order_is_better:
        warnings.simplefilter("always")
        try:
            quadrant = Quadrant(path, name=path.stem)
        except ValueError:
            return Constellation(path)
    if not order_is_better:
        return quadrant
    print(f"the labels are the order of the points in {path}", file=sys.stderr)
    return Quadrant(quadrant.points, range(len(quadrant)), path.stem)


def _usual_rate(points: int | Quadrant | Constellation, size: int) -> float:
    if isinstance(points, Constellation):  # one that a uniform link meets exactly
        return 0.5 if size == 2 else 2 * math.log2(size) / 3
    return _USUAL_RATES.get(size, round(0.7 * math.log2(size), 1))


def _code(arguments: argparse.Namespace) -> str | Code | None:
    """A DVB-S2 rate, "nr", or the code of a file."""
    name = arguments.code
    is_file = bool(name) and name != "nr" and not re.fullmatch(r"\d+/\d+", name)
    if (name == "nr") != (arguments.symbols is not None):
        raise ValueError("--code nr and --symbols go together, as in --code nr --symbols 256")
    if arguments.lifting is not None and not is_file:
        raise ValueError("--lifting needs a file with a table of shifts, as in --code shifts.txt")
    if (is_file or name == "nr") and arguments.frame != "normal":
        raise ValueError(f"--frame is DVB-S2's; leave it out with --code {name}")
    if not is_file:
        return name
    if not Path(name).exists():
        raise ValueError(f"--code {name} is neither a rate such as 5/6, nor nr, nor a file")
    decoding = {"decoder": arguments.decoder or "fast", "max_iterations": arguments.max_iterations}
    return Ldpc.from_matrix(name, arguments.lifting, **decoding)


def _uniform_rates(code: Code, most: int) -> dict[int, float]:
    """What the code carries on each square QAM of up to `most` points."""
    return {qam: math.log2(qam) * code.k / code.n for qam in LEVELS if qam <= most}


def _links(arguments: argparse.Namespace, channel: Channel) -> list[Link]:
    points, rate, code = _constellation(arguments), arguments.bits_per_symbol, _code(arguments)
    size = points if isinstance(points, int) else len(points)
    if isinstance(points, Quadrant):
        size *= 4
    is_dvb = not (isinstance(code, Code) or code == "nr")
    shaped = "b2b" if is_dvb and not arguments.points and arguments.limit != "peak" else "steered"
    words = arguments.matcher or [shaped, "uniform"][: 1 + (size.bit_count() == 1)]
    names = [name for word in words for name in _split(word)]
    usual: float | None = _usual_rate(points, size)
    uniform_points, uniform_rate = points, usual if rate is None else rate
    if isinstance(code, Code):
        # One code has one uniform rate on each QAM. The fair twin is a smaller QAM of equal rate.
        uniform_rate = rate if names == ["uniform"] else None
        if isinstance(points, int) and points > 4 and names != ["uniform"]:
            rates = _uniform_rates(code, points)
            usual = rates[points // 4]
            uniform_points = min(rates, key=lambda qam: abs(rates[qam] - (rate or usual)))
    links = {}
    for name in names:
        if name not in MATCHERS and not Path(name).exists():
            raise ValueError(f"--matcher {name} is neither {', '.join(MATCHERS)} nor a design file")
        shaped_rate = usual if rate is None and name in MATCHERS else rate
        make = functools.partial(
            Link,
            uniform_points if name == "uniform" else points,
            uniform_rate if name == "uniform" else shaped_rate,
            name if name in MATCHERS else load(name),
            arguments.frame,
            code=None if is_dvb and name == "uniform" and len(names) > 1 else code,
            decoder=arguments.decoder,
            max_iterations=arguments.max_iterations,
            limit=arguments.limit,
            symbols=arguments.symbols,
        )
        keep_code = bool(code) or name not in MATCHERS
        if isinstance(points, Constellation) and arguments.limit != "mean":
            keep_code = True  # the search goes by mean power
        link = suited(make, channel, keep_code)
        links[link.fingerprint] = link
    return list(links.values())


def _loaded_links(arguments: argparse.Namespace) -> list[Link]:
    if arguments.qam or arguments.points or arguments.limit != "mean":
        raise ValueError(
            "--carrier-snr picks the points itself; leave out --qam, --points and --limit"
        )
    names = [name for word in arguments.matcher or ["steered,uniform"] for name in _split(word)]
    rate, links = arguments.bits_per_symbol, {}
    for name in names:
        link = Link.loaded(
            arguments.carrier_snr,
            rate,
            name,
            arguments.frame,
            code=_code(arguments),
            symbols=arguments.symbols,
            decoder=arguments.decoder,
            max_iterations=arguments.max_iterations,
        )
        links[link.fingerprint], rate = link, rate or link.bits_per_symbol
    return list(links.values())


def _split(word: str) -> list[str]:
    return [word] if Path(word).exists() else word.replace(",", " ").split()
