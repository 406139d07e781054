# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading GRC's model of a flowgraph, by what is the same in GRC 3.10.1 to 3.10.12."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

Block = Any
"""A gnuradio.grc.core.blocks.Block. Its `key` is the id of its file in grc/."""
Step = Callable[[Block], list[Block]]

# Each kind of block, with the id of the block tree first and then that of saved flowgraphs.
DESIGN = ("variable_shaping_design",)
LINK = ("variable_shaping_coded_link", "variable_shaping_link", "variable_shaping_loaded_link")
LDPC = ("variable_shaping_ldpc",)
CONSTELLATION = ("variable_shaping_points", "variable_shaping_constellation")
MATCHER = ("shaping_matcher", "shaping_matcher_bb")
DEMATCHER = ("shaping_dematcher", "shaping_dematcher_bb")
LEVELS = ("shaping_mapper", "shaping_detector")
LINK_MODULATOR = ("shaping_link_modulator", "shaping_link_modulator_bc")
LINK_DEMODULATOR = ("shaping_link_demodulator", "shaping_link_demodulator_cb")
LINK_PDUS = ("shaping_link_modulator_pdu", "shaping_link_demodulator_pdu")
LINK_MATCHER = ("shaping_link_matcher", "shaping_link_matcher_bb")
LINK_DEMATCHER = ("shaping_link_dematcher", "shaping_link_dematcher_bb")
ADD_MARKER = ("shaping_add_marker", "shaping_add_marker_cc")
ADD_SYMBOL_MARKER = ("shaping_add_marker_symbols", "shaping_add_marker_bb")
FIND_MARKER = ("shaping_find_marker", "shaping_find_marker_cc")
OFDM = ("shaping_ofdm_transmitter", "shaping_ofdm_receiver", "shaping_ofdm_equaliser")

_WIRES = ("virtual_sink", "virtual_source", "blocks_throttle", "blocks_throttle2", "blocks_copy")


def all_of(block: Block, keys: Collection[str]) -> list[Block]:
    """The enabled blocks with these ids in the flowgraph of `block`."""
    return [other for other in block.parent_flowgraph.iter_enabled_blocks() if other.key in keys]


def setting(block: Block, field: str, otherwise: Any = None) -> Any:
    """What GRC has evaluated a field to, or `otherwise` if the block has no such field."""
    return block.params[field].get_evaluated() if field in block.params else otherwise


def has_window(argument: Any) -> bool:
    """From any argument in a template: whether the generated program has a Qt window."""
    return "qt_gui" in argument._param.parent_flowgraph.get_option("generate_options")


def before(block: Block) -> list[Block]:
    """The blocks whose streams go straight into this one."""
    if block.key == "virtual_source":
        return _other_ends(block, "virtual_sink")
    return [wire.source_block for wire in _streams(block) if wire.sink_block is block]


def after(block: Block) -> list[Block]:
    """The blocks that this one's streams go straight into."""
    if block.key == "virtual_sink":
        return _other_ends(block, "virtual_source")
    return [wire.sink_block for wire in _streams(block) if wire.source_block is block]


def reached(block: Block, step: Step, stop: Callable[[Block], bool]) -> Iterator[Block]:
    """Each block that steps lead to. They go past those that are bypassed, and end at a `stop`."""
    seen, waiting = [block], step(block)
    while waiting:
        other = waiting.pop()
        if other in seen:
            continue
        seen.append(other)
        if not other.get_bypassed():
            yield other
        if other.get_bypassed() or not stop(other):
            waiting += step(other)


def nearest(block: Block, step: Step, keys: Collection[str]) -> list[Block]:
    """The first block with one of these ids on each path."""
    found = reached(block, step, lambda other: other.key in keys)
    return [other for other in found if other.key in keys]


def neighbours(block: Block, step: Step) -> list[Block]:
    """The first block on each path that does more than pass its items on."""
    found = reached(block, step, lambda other: other.key not in _WIRES)
    return [other for other in found if other.key not in _WIRES]


def _streams(block: Block) -> list[Any]:
    wires = block.parent_flowgraph.get_enabled_connections()
    return [
        wire for wire in wires if "message" not in (wire.source_port.domain, wire.sink_port.domain)
    ]


def _other_ends(block: Block, key: str) -> list[Block]:
    name = block.params["stream_id"].get_value()
    return [end for end in all_of(block, [key]) if end.params["stream_id"].get_value() == name]
