# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints python/shaping/link/constellations/dvbs2_points.txt, from GNU Radio's DVB-S2 modulator."""

from gnuradio import blocks, dtv, gr

HEADER = """\
# The constellations of DVB-S2 and DVB-S2X, from the standards ETSI EN 302 307-1 and -2.
# Written by tools/dvbs2_points.py. A constellation starts with its names; each further line has
# I and Q of four points, in the order of their labels."""

# The size, and the code rates that the standards use with it. "s" marks a short frame.
KINDS = {
    "qpsk": (4, ""),
    "8psk": (8, ""),
    "8apsk": (8, "100/180 104/180"),
    "16apsk": (
        16,
        "2/3 3/4 4/5 5/6 8/9 9/10 26/45 3/5 28/45 23/36 25/36 13/18 140/180 154/180 "
        "7/15s 8/15s 32/45s",
    ),
    "8+8apsk": (16, "90/180 96/180 100/180 18/30 20/30"),
    "32apsk": (32, "3/4 4/5 5/6 8/9 9/10"),
    "4+12+16apsk": (32, "2/3 2/3s 32/45s"),
    "4+8+4+16apsk": (32, "128/180 132/180 140/180"),
    "64apsk": (64, "128/180"),
    "8+16+20+20apsk": (64, "7/9 4/5 5/6"),
    "4+12+20+28apsk": (64, "132/180"),
    "128apsk": (128, "135/180 140/180"),
    "256apsk": (256, "116/180 20/30 124/180 128/180 22/30 135/180"),
}


def modulated(kind, rate):
    size = KINDS[kind][0]
    modulator = dtv.dvbs2_modulator_bc(
        dtv.FECFRAME_SHORT if rate.endswith("s") else dtv.FECFRAME_NORMAL,
        getattr(dtv, "C" + (rate or "3/4").rstrip("s").replace("/", "_")),
        getattr(dtv, "MOD_" + kind.upper().replace("+", "_")),
        dtv.INTERPOLATION_OFF,
    )
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_b(list(range(size)) * 4), modulator, sink)
    flowgraph.run()
    return tuple(sink.data()[:size])


def constellations():
    """Each name with its points."""
    for kind, (_, rates) in KINDS.items():
        for rate in rates.split() or [""]:
            yield f"{kind}-{rate}" if rate else kind, modulated(kind, rate)


if __name__ == "__main__":
    names = {}
    for name, points in constellations():
        names.setdefault(points, []).append(name)
    print(HEADER)
    for points, own in names.items():
        print("\n" + " ".join(own))
        for first in range(0, len(points), 4):
            parts = (part for x in points[first : first + 4] for part in (x.real, x.imag))
            print(" ".join(f"{round(part, 7) + 0.0:.7f}" for part in parts))
