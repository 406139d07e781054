# SPDX-License-Identifier: GPL-3.0-or-later
"""Chains of blocks from a sender to its receiver, with all that may lie between them."""

from gnuradio import blocks, digital, filter, shaping
from gnuradio.shaping import maxwell_boltzmann as mb

DESIGNS = [
    shaping.B2B(mb(4, 1.5), 400, overflow="steer"),
    shaping.CCDM(mb(4, 1.0), 301),
    shaping.ESS(4, 96, m=171),
    shaping.B2B(mb(4, 1.5), 400, overflow="steer", seed=1),
    shaping.B2B(mb(2, 0.7), 9001, overflow="steer"),
]
BINARY = [
    shaping.B2B([0.8, 0.2], 1080, overflow="steer"),
    shaping.B2B([0.8, 0.2], 1080, overflow="steer", seed=1),
    shaping.CCDM([0.7, 0.3], 333),
    shaping.B2B([0.6, 0.4], 20011, j=10),
]
LINKS = [
    shaping.Link(64, 4, "steered", "short", crc=True),
    shaping.Link(16, 2.2, "b2b", "short"),
    shaping.Link(4, 1.0, "uniform", "normal", crc=True),
    shaping.Link(shaping.Quadrant(shaping.constellation_points("apsk", 16)), 3, "steered", "short"),
]
CODE = shaping.Ldpc("2/3", "short")


def through_levels(modulation):
    return [shaping.mapper(DESIGNS[0], modulation), shaping.detector(DESIGNS[0], modulation)]


def through_code():
    soft = digital.chunks_to_symbols_bf([-4, 4])
    return [shaping.ldpc_encoder_bb(CODE), soft, shaping.ldpc_decoder_fb(CODE)]


def through_code_and_qam():
    link = shaping.Link(16, 2.6, "uniform", "short", code=CODE.rate)
    mapping = [shaping.qam_mapper_bc(link), shaping.soft_demapper_cf(link, 0.01)]
    return [shaping.ldpc_encoder_bb(CODE), *mapping, shaping.ldpc_decoder_fb(CODE)]


def through_link():
    return [shaping.link_modulator_bc(LINKS[0]), shaping.link_demodulator_cb(LINKS[0], 0.01)]


def through_markers(length, delay=0, **options):
    """`delay` moves the symbols and leaves their tags behind, as a filter does."""
    late = digital.chunks_to_symbols_bc([-1, 1]), shaping.add_marker_cc(length, **options)
    pilots = options.get("pilots", 0)
    slicer = digital.constellation_decoder_cb(digital.constellation_bpsk().base())
    return [*late, delayed(delay), shaping.find_marker_cc(length, pilots=pilots), slicer]


def delayed(symbols):
    return filter.fir_filter_ccf(1, [0] * symbols + [1])


# Each gives the designs that suit it, and the blocks between a matcher and a dematcher.
BETWEEN = {
    "nothing": lambda: (DESIGNS, []),
    "copy": lambda: (DESIGNS, [blocks.copy(1)]),
    "ask": lambda: (DESIGNS, through_levels("ask")),
    "qam": lambda: (DESIGNS, through_levels("qam")),
    "code": lambda: (BINARY, through_code()),
    "code and qam": lambda: (BINARY, through_code_and_qam()),
    "link": lambda: (BINARY, through_link()),
    "markers": lambda: (BINARY, through_markers(2500, lead=100)),
    "markers and a filter": lambda: (BINARY, through_markers(777, 29, lead=100, pilots=32)),
    "matcher": lambda: (
        BINARY,
        [shaping.matcher_bb(DESIGNS[1]), shaping.dematcher_bb(DESIGNS[1])],
    ),
}


class Chain:
    """Its `blocks` take packed bytes. `switching` are those that a new design is for."""

    def __init__(self, name, **options):
        if name in BETWEEN:
            self.designs, between = BETWEEN[name]()
            first = shaping.matcher_bb(self.designs[0], True, **options)
            last = shaping.dematcher_bb(self.designs[0], True, **options)
            self.blocks = [first, *between, last]
            self.switching = self.blocks if name in ("ask", "qam") else [first, last]
        else:
            self.designs = LINKS
            self.blocks = self.switching = link_blocks(*LINK_PARTS[name], **options)
        self.first, self.last = self.blocks[0], self.blocks[-1]

    def give(self, block, design):
        if self.designs is not LINKS:
            block.set_design(design)
        elif block.name().startswith("ldpc"):
            block.set_code(design.fec)
        else:
            block.set_link(design)

    def counted(self, what):
        return sum(getattr(block, what)() for block in self.blocks if hasattr(block, what))


LINK_PARTS = {
    "whole link": (False, False),
    "link in parts": (True, True),
    "sender in parts": (True, False),
    "receiver in parts": (False, True),
}
CHAINS = [*BETWEEN, *LINK_PARTS]


def link_blocks(sender_in_parts, receiver_in_parts, pad=False, start_tag=""):
    link = LINKS[0]
    sender = [shaping.link_modulator_bc(link, True, start_tag, pad)]
    if sender_in_parts:
        sender = [
            shaping.link_matcher_bb(link, True, pad),
            shaping.ldpc_encoder_bb(link.fec),
            shaping.qam_mapper_bc(link, start_tag),
        ]
    receiver = [shaping.link_demodulator_cb(link, 0.01, True, start_tag, pad)]
    if receiver_in_parts:
        receiver = [
            shaping.soft_demapper_cf(link, 0.01, start_tag),
            shaping.ldpc_decoder_fb(link.fec),
            shaping.link_dematcher_bb(link, True, pad),
        ]
    return sender + receiver
