# SPDX-License-Identifier: GPL-3.0-or-later
"""What all codes have."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _native, arguments
from ...arguments import Bytes, Flags
from ...immutable import Immutable

DECODERS = ("fast", "sum-product", "ordered-statistics")
_MOST_SEARCHED = 768, 4096  # rows and columns of a matrix, as in word_search.h


class Code(Immutable):
    """An LDPC code that turns `k` data bits into a word of `n`."""

    decoder: str
    max_iterations: int
    k: int
    n: int
    is_searchable: bool = False
    """Whether it is short enough for ordered statistics."""
    unsent: int = 0
    """The data bits that no word holds."""

    def _set_decoding(self, decoder: str, max_iterations: int) -> None:
        self._set(
            decoder=arguments.choice("decoder", decoder, DECODERS),
            max_iterations=arguments.integer("max_iterations", max_iterations, 0, 10000),
        )

    def _check_size(self, rows: int, columns: int) -> None:
        """Of the matrix that the decoder works on."""
        most_rows, most_columns = _MOST_SEARCHED
        self._set(is_searchable=rows <= most_rows and columns <= most_columns)
        if self.decoder == "ordered-statistics" and not self.is_searchable:
            raise ValueError(
                f"decoder 'ordered-statistics' takes a matrix of up to {most_rows} by "
                f"{most_columns}, not {rows} by {columns}; use decoder='fast'"
            )

    def _make_codec(self) -> _native.Ldpc:
        raise NotImplementedError

    def _codec_of_matrix(
        self,
        lifting: int,
        columns: int,
        blocks: ArrayLike,
        data: ArrayLike = (),
        zeros: ArrayLike = (),
        sent: ArrayLike = (),
    ) -> _native.Ldpc:
        """The arguments are the fields of parity_matrix in ldpc.h."""
        return _native.Ldpc.of_matrix(
            lifting,
            columns,
            np.asarray(blocks, np.uint64),
            np.asarray(data, np.uint64),
            np.asarray(zeros, np.uint64),
            np.asarray(sent, np.uint64),
            self.decoder,
            self.max_iterations,
        )

    @cached_property
    def codec(self) -> _native.Ldpc:
        """The C++ codec that NumPy calls and blocks run."""
        return self._make_codec()

    @cached_property
    def data_positions(self) -> NDArray[np.int64]:
        """For each data bit, its first position in a word; -1 if it is never sent."""
        positions = self.codec.data_positions()
        positions.flags.writeable = False
        return positions

    def encode(self, bits: ArrayLike) -> Bytes:
        """Bits (..., k) to uint8 code words (..., n)."""
        data = arguments.bit_blocks("bits", bits, self.k)
        return self.codec.encode(data.reshape(-1, self.k))[0].reshape(*data.shape[:-1], self.n)

    def decode(self, llr: ArrayLike) -> tuple[Bytes, Flags]:
        """log(P(1) / P(0)) of each bit (..., n) to uint8 bits (..., k) and ok (...).

        ok is false unless every check holds and no bit is left undecided. NaN counts as 0.
        Short and unstructured codes are many times faster with many frames in one call.
        """
        values = arguments.floats("llr", llr, self.n, np.float32)
        bits, ok, _ = self.codec.decode(values.reshape(-1, self.n))
        shape = values.shape[:-1]
        return bits.reshape(*shape, self.k), ok.reshape(shape)[()]

    def encoder_object(self) -> Any:
        """The code for gr-fec's encoder blocks. Each block needs an object of its own."""
        return self.codec.encoder_object()

    def decoder_object(self) -> Any:
        """The same for its decoder blocks. Their input is positive for 1, at any scale."""
        return self.codec.decoder_object()

    def __getstate__(self) -> dict[str, Any]:
        cached = ("codec", "data_positions")
        return {name: value for name, value in vars(self).items() if name not in cached}
