# SPDX-License-Identifier: GPL-3.0-or-later
"""Mistakes that show on the canvas. Each rule gives a block's, and none where it cannot be sure."""

from collections.abc import Iterator

from ... import _native
from ...link.constellations.constellation import Constellation
from ...matchers.design import require_design
from ...targets.points import amplitude_mistake
from ..levels import own_levels
from ..ofdm.grid import Grid, grid_of
from ..ofdm.links import native
from ..stock import kind_or_points
from . import canvas, fields
from .canvas import Block, after, before, setting

_STOCK_MODULATOR = "digital_constellation_modulator"

# Sending blocks, and the receiving blocks that undo them.
_PADDED_PAIRS = (
    (canvas.MATCHER, canvas.DEMATCHER),
    (canvas.LINK_MODULATOR + canvas.LINK_MATCHER, canvas.LINK_DEMODULATOR + canvas.LINK_DEMATCHER),
)
_TAGGING_PAIRS = (
    (canvas.MATCHER, canvas.DEMATCHER),
    (
        (*canvas.LINK_MODULATOR, "shaping_qam_mapper_bc"),
        (*canvas.LINK_DEMODULATOR, "shaping_soft_demapper_cf"),
    ),
)

# The starts of the ids of blocks that make no tag, but for one that a field of theirs names.
_WITHOUT_OWN_TAGS = (
    "analog_fastnoise_source",
    "analog_noise_source",
    "analog_random_",
    "blocks_add_",
    "blocks_copy",
    "blocks_delay",
    "blocks_file_source",
    "blocks_head",
    "blocks_multiply_",
    "blocks_null_source",
    "blocks_skiphead",
    "blocks_throttle",
    "channels_",
    "digital_chunks_to_symbols",
    "digital_constellation_",
    "digital_pfb_clock_sync",
    "digital_symbol_sync",
    "fir_filter_",
    "interp_fir_filter_",
    "shaping_",
    "virtual_",
)


def _amplitudes_as_points(block: Block) -> Iterator[str]:
    if block.key in canvas.CONSTELLATION:
        target = fields.value(block, "design").target
        if mistake := amplitude_mistake(target, kind_or_points(setting(block, "points"))):
            yield f"In the design, {mistake}."


def _unfit_levels(block: Block) -> Iterator[str]:
    if block.key in canvas.LEVELS and setting(block, "modulation") == "own":
        design = require_design(fields.value(block, "design"))
        try:
            own_levels(design, Constellation(setting(block, "points")))
        except (TypeError, ValueError) as error:
            yield f"In Levels: {error}."


def _frame_of_broken_bytes(block: Block) -> Iterator[str]:
    takes_payload = any(block.key in keys for keys in _PADDED_PAIRS[1])
    if takes_payload and setting(block, "packed"):
        bits = fields.value(block, "link").payload_bits
        if bits % 8:
            yield f'A frame has {bits} bits, not whole bytes. Set Data to "One bit a byte".'


def _link_of_one_length(block: Block) -> Iterator[str]:
    if block.key in canvas.LINK_PDUS:
        link = fields.value(block, "link")
        try:
            link.resized(link.symbols)
        except ValueError:
            yield "In the Shaping Link, set Code to 5G NR, and the matcher to steered or none."


def _packed_twice(block: Block) -> Iterator[str]:
    if block.key not in canvas.MATCHER + canvas.ADD_SYMBOL_MARKER:
        return
    if block.key in canvas.MATCHER:
        pairs = [(block, marker) for marker in canvas.neighbours(block, after)]
    else:
        pairs = [(matcher, block) for matcher in canvas.neighbours(block, before)]
    for matcher, marker in pairs:
        in_a_row = matcher.key in canvas.MATCHER and marker.key in canvas.ADD_SYMBOL_MARKER
        if in_a_row and setting(matcher, "packed_symbols") and _packing_matters(matcher):
            yield (
                f"The symbols are packed twice, by {matcher.name} and by {marker.name}. "
                'Set the Matcher\'s Symbols to "One a byte".'
            )


def _not_packed(block: Block) -> Iterator[str]:
    if block.key not in canvas.MATCHER or setting(block, "packed_symbols"):
        return
    if _modulators_after(block) and _packing_matters(block):
        yield (
            'Constellation Modulator takes packed bytes. Set Symbols to "Packed bytes", or put '
            "Add Marker (Symbols) between them."
        )


def _packing_matters(matcher: Block) -> bool:
    """A symbol of 8 bits fills its byte either way."""
    return bool(fields.value(matcher, "design").alphabet <= 128)


def _modulators_after(block: Block) -> list[Block]:
    return [other for other in canvas.neighbours(block, after) if other.key == _STOCK_MODULATOR]


def _differential_encoding(block: Block) -> Iterator[str]:
    if block.key in canvas.MATCHER + canvas.ADD_SYMBOL_MARKER:
        for modulator in _modulators_after(block):
            if setting(modulator, "differential"):
                yield (
                    f"Set Differential Encoding to No in the Constellation Modulator "
                    f"{modulator.name}. It would undo the shaping."
                )


def _other_ends(block: Block, senders: tuple[str, ...], receivers: tuple[str, ...]) -> list[Block]:
    """The blocks that undo this one, or that it undoes. None where such pairs are nested."""
    if block.key in senders:
        step, own, wanted = after, senders, receivers
    elif block.key in receivers:
        step, own, wanted = before, receivers, senders
    else:
        return []
    ends = canvas.nearest(block, step, senders + receivers)
    opposite = before if step is after else after
    around = canvas.nearest(block, opposite, senders + receivers)
    if any(other.key in own for other in ends + around):
        return []
    return [other for other in ends if other.key in wanted]


def _disagreeing(block: Block, ends: list[Block], field: str, otherwise: object) -> Block | None:
    """One of the ends, if none has the block's setting. With several, any may be its partner."""
    own = setting(block, field, otherwise)
    if ends and all(setting(end, field, otherwise) != own for end in ends):
        return ends[0]
    return None


def _pad_on_one_end(block: Block) -> Iterator[str]:
    for pair in _PADDED_PAIRS:
        if other := _disagreeing(block, _other_ends(block, *pair), "pad", False):
            padded, plain = (block, other) if setting(block, "pad") else (other, block)
            yield f"Pad is on in {padded.name} and off in {plain.name}. Both ends need the same."


def _other_pilots(block: Block) -> Iterator[str]:
    ends = _other_ends(block, canvas.ADD_MARKER + canvas.ADD_SYMBOL_MARKER, canvas.FIND_MARKER)
    if other := _disagreeing(block, ends, "pilots", 0):
        yield (
            f"Pilots is {setting(block, 'pilots', 0)} here and {setting(other, 'pilots', 0)} in "
            f"{other.name}. Both ends need the same."
        )


def _other_markers(block: Block) -> Iterator[str]:
    if block.key not in canvas.FIND_MARKER:
        return
    ends = _other_ends(block, canvas.ADD_MARKER + canvas.ADD_SYMBOL_MARKER, canvas.FIND_MARKER)
    if len(ends) != 1:
        return
    sent, expected = (fields.value(end, "length") for end in (ends[0], block))
    if None not in (sent, expected) and sent != expected:
        yield f"Length is {expected} here and {sent} in {ends[0].name}. Both ends need the same."
    if ends[0].key in canvas.ADD_SYMBOL_MARKER and _has_no_constellation(block):
        yield (
            f"The markers of {ends[0].name} are made of its constellation's points. Give the same "
            "Constellation here, or the symbols come out at a wrong level."
        )


def _has_no_constellation(block: Block) -> bool:
    return block.params["constellation"].get_value().strip() == "None"


def _start_tag_never_comes(block: Block) -> Iterator[str]:
    tag = setting(block, "start_tag")
    if not tag or tag.startswith("shaping_"):
        return
    for senders, receivers in _TAGGING_PAIRS:
        if block.key in receivers and (ends := _other_ends(block, senders, receivers)):
            upstream = canvas.reached(block, before, lambda _: False)
            if not any(_may_make_tag(other, tag) for other in upstream):
                yield (
                    f'No block makes the Start Tag "{tag}", so nothing would come out. Give '
                    f"{ends[0].name} the same Start Tag, or leave it empty here."
                )


def _may_make_tag(block: Block, tag: str) -> bool:
    if not block.key.startswith(_WITHOUT_OWN_TAGS):
        return True
    if block.key.startswith("shaping_"):
        return tag in (setting(block, "start_tag"), setting(block, "length_tag"))
    return tag in str(setting(block, "begin_tag", ""))


def _grid_at(block: Block) -> Grid:
    names = ("fft_len", "cp_len", "occupied_carriers", "pilot_carriers", "pilot_symbols")
    fft_len, cp_len, occupied, pilots, symbols = (setting(block, name) for name in names)
    words = setting(block, "sync_words") or [setting(block, f"sync_word{i}") for i in (1, 2)]
    return grid_of(fft_len, cp_len, occupied, pilots, symbols, list(words))


def _unfit_ofdm(block: Block) -> Iterator[str]:
    if block.key not in canvas.OFDM:
        return
    try:
        grid = _grid_at(block)
        if "link" in block.params and (link := fields.value(block, "link")):
            _native.ofdm_pdu_framer(grid.native, native(link), False)
    except (TypeError, ValueError) as error:
        yield f"{error}."
        return
    for sender in canvas.nearest(block, before, canvas.OFDM[:1]):
        if block.key == canvas.OFDM[1] and _grid_at(sender) != grid:
            yield f"Its lengths, carriers, pilots or sync words differ from those of {sender.name}."


RULES = (
    _unfit_ofdm,
    _amplitudes_as_points,
    _unfit_levels,
    _frame_of_broken_bytes,
    _link_of_one_length,
    _packed_twice,
    _not_packed,
    _differential_encoding,
    _pad_on_one_end,
    _other_pilots,
    _other_markers,
    _start_tag_never_comes,
)
