# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of the stock OFDM blocks, checked, and with their defaults."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _native
from ...arguments import integer

_STOCK_SEED = 42  # of the stock sync words


@dataclass(frozen=True)
class Grid:
    """Carriers are numbers from -fft_len / 2 on, and sync words begin with the lowest."""

    fft_len: int
    cp_len: int
    occupied: list[int]
    pilots: list[int]
    pilot_symbols: list[list[complex]]
    sync_words: list[list[complex]]

    @property
    def native(self) -> _native.OfdmGrid:
        occupied, pilots = (
            [carrier + self.fft_len // 2 for carrier in own] for own in (self.occupied, self.pilots)
        )
        return _native.OfdmGrid(
            self.fft_len, self.cp_len, occupied, pilots, self.pilot_symbols, self.sync_words
        )


def grid_of(
    fft_len: int,
    cp_len: int,
    occupied_carriers: Any,
    pilot_carriers: Any,
    pilot_symbols: Any,
    sync_words: list[Any],
) -> Grid:
    """What is None or empty takes its default: the stock one, stretched to fft_len."""
    fft_len = integer("fft_len", fft_len, 16, 8192)
    cp_len = integer("cp_len", cp_len, 1, fft_len // 2)
    edge = 26 * fft_len // 64
    pilots = _carriers("pilot_carriers", pilot_carriers, fft_len)
    occupied = _carriers("occupied_carriers", occupied_carriers, fft_len)
    if pilots is None:
        upper = list(range(7, edge + 1, 14)) if edge >= 7 else [edge // 2 + 1]
        pilots = [-carrier for carrier in reversed(upper)] + upper
        if occupied is not None and set(pilots) & set(occupied):
            raise ValueError(
                f"occupied_carriers takes some of the default pilot carriers {pilots!s:.60}; give "
                "pilot_carriers too"
            )
    if occupied is None:
        occupied = sorted(set(range(-edge, edge + 1)) - {0, *pilots})
    words = [
        _default_word(fft_len, occupied + pilots, index == 0 and len(sync_words) > 1)
        if _is_left_out(word)
        else _symbols("a sync word", word, 1).tolist()
        for index, word in enumerate(sync_words)
    ]
    if _is_left_out(pilot_symbols):
        symbols = _default_pilots(len(pilots))
    else:
        symbols = np.atleast_2d(_symbols("pilot_symbols", pilot_symbols, 2)).tolist()
    grid = Grid(fft_len, cp_len, occupied, pilots, symbols, words)
    grid.native.check()
    return grid


def _is_left_out(value: Any) -> bool:
    return value is None or (isinstance(value, (tuple, list)) and not value)


def _carriers(name: str, given: Any, fft_len: int) -> list[int] | None:
    if _is_left_out(given):
        return None
    wanted = f"{name} must be one list of carriers for all OFDM symbols, such as ((-2, -1, 1, 2),)"
    try:
        numbers = np.atleast_2d(np.asarray(given))
    except ValueError:
        raise ValueError(wanted) from None
    if numbers.dtype.kind not in "iu" or numbers.ndim != 2 or (numbers != numbers[0]).any():
        raise ValueError(wanted)
    half = fft_len // 2
    checked = (integer(f"each of {name}", own, -half, fft_len - 1) for own in numbers[0].tolist())
    return [(carrier + half) % fft_len - half for carrier in checked]


def _symbols(name: str, given: Any, most_axes: int) -> Any:
    wanted = f"{name} must be {'equally long lists' if most_axes > 1 else 'a list'} of numbers"
    try:
        values = np.asarray(given)
    except ValueError:
        raise ValueError(wanted) from None
    if values.dtype.kind not in "iufc" or not 1 <= values.ndim <= most_axes:
        raise TypeError(wanted)
    if not np.isfinite(values).all():
        raise ValueError(f"{wanted} that are finite")
    return values.astype(complex)


def _default_word(fft_len: int, carriers: list[int], is_halved: bool) -> list[complex]:
    """As the stock blocks draw it. NumPy keeps the numbers of RandomState fixed."""
    used = sorted(carrier % fft_len for carrier in carriers if carrier % 2 or not is_halved)
    word = np.zeros(fft_len, complex)
    word[used] = 1 - 2 * np.random.RandomState(_STOCK_SEED).randint(2, size=len(used))
    return (np.fft.fftshift(word) * (2**0.5 if is_halved else 1)).tolist()


def _default_pilots(count: int) -> list[list[complex]]:
    """802.11a's: a pattern, times the output of x^7 + x^4 + 1 from all ones."""
    bits = [1] * 7
    while len(bits) < 7 + 127:
        bits.append(bits[-7] ^ bits[-4])
    signs = 1 - 2 * np.array(bits[7:])
    # Rudin and Shapiro's signs begin 1, 1, 1, -1, and keep many pilots from making a peak.
    pattern = [1 - 2 * ((index & (index >> 1)).bit_count() % 2) for index in range(count)]
    return np.outer(signs, pattern).astype(complex).tolist()
