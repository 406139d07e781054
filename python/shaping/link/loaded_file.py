# SPDX-License-Identifier: GPL-3.0-or-later
"""The file of a loaded link. It holds the plan itself, so loading plans nothing again."""

import json
import math
from typing import Any, NamedTuple

from ..arguments import Floats, flag, integer, real
from ..files import PathLike, decode_text, read_small, write_atomically
from .carrier_snrs import checked_snrs
from .codes.code import Code
from .codes.ldpc import Ldpc
from .planning.loaded_plan import Group, LoadedPlan
from .planning.loading_codes import MOST_SYMBOLS
from .planning.nr_code import Decoding, nr_code
from .planning.parts import codes_of

FORMAT, VERSION = "gr-shaping loaded link", 1

_MOST_GROUPS = 64
_MOST_BITS = 1 << 22


class Content(NamedTuple):
    plan: LoadedPlan
    snr_db: Floats
    margin_db: float
    crc: bool


def _mapping(plan: LoadedPlan, crc: bool) -> dict[str, Any]:
    return {
        "code": str(plan.code),
        "rows": plan.rows,
        "frame_bits": plan.payload_bits,
        "crc": crc,
        "powers": plan.powers,
        "groups": [vars(group) for group in plan.groups],
    }


def identity(plan: LoadedPlan, crc: bool) -> str:
    """All that decides the mapping."""
    return json.dumps(_mapping(plan, crc), sort_keys=True, separators=(",", ":"))


def write(path: PathLike, content: Content, fingerprint: str) -> None:
    code = content.plan.code
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "fingerprint": fingerprint,
        "margin_db": round(content.margin_db, 3),
        "snr_db": [snr if math.isfinite(snr) else None for snr in content.snr_db.tolist()],
        "code_size": [code.k, code.n],
    } | _mapping(content.plan, content.crc)
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in fields.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def read(path: PathLike, code: Code | None, decoding: Decoding) -> tuple[Content, Any]:
    """Also gives the fingerprint that the file states."""
    text = decode_text(read_small(path, "the file of a loaded link"))
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"{path} is damaged or not a link: bad JSON ({error}). For a file of SNRs, use "
            "Link.loaded()"
        ) from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(f"{path} is not a link: its format is not {FORMAT!r}")
    version = fields.get("version")
    if isinstance(version, (int, float)) and version > VERSION:
        raise ValueError(
            f"{path} has the newer format version {version}, and this release reads up to "
            f"{VERSION}; upgrade gr-shaping"
        )
    try:
        integer("version", version, 1, VERSION)
        name = str(fields["code"])
        k, n = (integer("code_size", size, 1, _MOST_BITS) for size in fields["code_size"])
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: bad or missing field ({error})") from None
    try:
        found = _code(name, k, n, code, decoding)
    except ValueError as error:
        raise ValueError(f"{path} is on the code {name:.60}: {error}") from None
    try:
        return _content(fields, found), fields["fingerprint"]
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: bad or missing field ({error})") from None


def _code(name: str, k: int, n: int, given: Code | None, decoding: Decoding) -> Code:
    if given is not None:
        if not isinstance(given, Code):
            raise TypeError("code must be such as shaping.Ldpc.from_matrix('own.alist')")
        candidates = codes_of(given, **vars(decoding))
    elif name.endswith((" normal", " short")):
        rate, _, frame = name.partition(" ")
        options = {"decoder": decoding.decoder or "fast", "max_iterations": decoding.max_iterations}
        candidates = [Ldpc(rate, frame, **options)]  # type: ignore[arg-type]
    elif "NR " in name:
        candidates = [nr_code(k, n, shaped, decoding) for shaped in (True, False)]
    else:
        candidates = []
    for code in candidates:
        if str(code) == name:
            return code
    raise ValueError("give that same code as code=" + f", not {given}" * (given is not None))


def _content(fields: dict[str, Any], code: Code) -> Content:
    snr_db = checked_snrs([-math.inf if snr is None else snr for snr in fields["snr_db"]])
    count = len(snr_db)
    rows = integer("rows", fields["rows"], 1, MOST_SYMBOLS // count)
    powers = tuple(integer("powers", power, -4000, 0) for power in fields["powers"])
    if len(powers) != count or not 0 < len(fields["groups"]) <= _MOST_GROUPS:
        raise ValueError(f"it needs a power for each carrier, and 1 to {_MOST_GROUPS} groups")
    groups = tuple(
        Group(
            tuple(integer("carriers", carrier, 0, count - 1) for carrier in group["carriers"]),
            tuple(integer("sections", section, 0, 15) for section in group["sections"]),
            integer("matched_bits", group["matched_bits"], 0, _MOST_BITS),
        )
        for group in fields["groups"]
    )
    if not all(1 <= group.levels <= 5 for group in groups):
        raise ValueError("a group has 1 to 5 sections")
    bits = integer("frame_bits", fields["frame_bits"], 1, _MOST_BITS)
    margin_db = real("margin_db", fields["margin_db"], -1000, 1000)
    plan = LoadedPlan(code, rows, powers, groups, bits)
    return Content(plan, snr_db, margin_db, flag("crc", fields["crc"]))
