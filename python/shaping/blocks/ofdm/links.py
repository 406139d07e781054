# SPDX-License-Identifier: GPL-3.0-or-later
"""A link as the OFDM blocks take it."""

import os
from typing import Any

import pmt

from ... import _native
from ...files import PathLike
from ...link.link import Link
from ...link.loaded import LoadedLink

NAME_DIGITS = 5
"""Of a link's fingerprint, by which a frame names it."""


def link_of(link: Link | PathLike) -> Link:
    if isinstance(link, (str, os.PathLike)):
        return Link.load(link)
    if not isinstance(link, Link):
        raise TypeError(
            "link must be such as shaping.Link(64, 4.0, 'steered') or shaping.Link.loaded(snr_db), "
            f"or a loaded link's file; not {type(link).__name__}"
        )
    return link


def native(link: Link | PathLike) -> _native.OfdmLink:
    own = link_of(link)
    return _native.OfdmLink(own.codec, int(own.fingerprint[:NAME_DIGITS], 16), own.carriers)


def link_message(link: Link | PathLike) -> Any:
    """A message for the port "link" of the Shaped OFDM Transmitter and Receiver.

    It is a dictionary of plain PMTs, and holds the whole link, so it may cross ZMQ.
    """
    own = link_of(link)
    fields = {
        "link": pmt.intern(own.fingerprint[:NAME_DIGITS]),
        "bits_per_symbol": pmt.from_double(own.bits_per_symbol),
    }
    if isinstance(own, LoadedLink):
        fields["carrier_entropy"] = pmt.init_f32vector(own.carriers, own.carrier_entropy.tolist())
    message = _native.ofdm_link_message(native(own))
    for key, value in fields.items():
        message = pmt.dict_add(message, pmt.intern(key), value)
    return message
