# SPDX-License-Identifier: GPL-3.0-or-later
"""Several code words as one."""

from ... import _native
from .code import Code


class Interleaved(Code):
    """`words` words of `word` that take turns bit by bit, in the data and in the n bits sent.

    Each thus gets an equal share of every bit level. The last turn may be incomplete.
    """

    word: Code
    words: int

    def __init__(self, word: Code, words: int, n: int) -> None:
        self._set(word=word, words=words, k=words * word.k, n=n, unsent=words * word.unsent)
        self._set_decoding(word.decoder, word.max_iterations)

    def _make_codec(self) -> _native.Ldpc:
        return self.word.codec.interleaved(self.words, self.n)

    def __str__(self) -> str:
        return f"{self.words} x {self.word} in {self.n}"

    def __repr__(self) -> str:
        return f"<{self.words} words of {self.word!r} in {self.n} bits>"
