# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls the 8-bit AVX2 decoder of srsRAN_4G, from a shared library that the user names."""

import ctypes
import time

import numpy as np

VARIABLE = "SRSRAN_LIBRARY"
CRC_BITS = 24

_CRC_POLYNOMIAL = 0x1800063  # that of a code block in TS 38.212
_LAYERED_AVX2 = 4
_MAX_VALUE = 63
_OPAQUE_BYTES = 1 << 16  # more than any of its objects takes


class _Options(ctypes.Structure):
    _fields_ = (
        ("kind", ctypes.c_int),
        ("graph", ctypes.c_int),
        ("lifting", ctypes.c_uint16),
        ("scaling", ctypes.c_float),
        ("iterations", ctypes.c_uint32),
    )


def _address(array):
    return ctypes.c_void_p(array.ctypes.data)


class Peer:
    """For a code of base graph 1 without fillers. It stops as soon as the data's CRC holds."""

    def __init__(self, path, code, scaling=0.8):
        self.library, self.code = ctypes.CDLL(path), code
        self.crc = ctypes.create_string_buffer(_OPAQUE_BYTES)
        self.decoder = ctypes.create_string_buffer(_OPAQUE_BYTES)
        options = _Options(_LAYERED_AVX2, 0, code.lifting, scaling, code.max_iterations)
        self.library.srsran_crc_init(self.crc, _CRC_POLYNOMIAL, CRC_BITS)
        if self.library.srsran_ldpc_decoder_init(self.decoder, ctypes.byref(options)):
            raise RuntimeError(f"{path} has no AVX2 decoder")

    def add_crc(self, bits):
        """Over the last bits of each row."""
        for row in bits:
            self.library.srsran_crc_attach(self.crc, _address(row), self.code.k - CRC_BITS)

    def decode(self, llr, units_in_a_nat):
        """The bits, and the seconds without the cost of quantising or of calls from Python."""
        values = np.zeros((len(llr), 66 * self.code.lifting), np.int8)
        values[:, : self.code.n] = np.rint(-units_in_a_nat * llr).clip(-_MAX_VALUE, _MAX_VALUE)
        bits = np.zeros((len(llr), self.code.k), np.uint8)
        calls = [
            (self.decoder, _address(source), _address(target), self.code.n, self.crc)
            for source, target in zip(values, bits, strict=True)
        ]

        def seconds(function):
            start = time.thread_time()
            for call in calls:
                function(*call)
            return time.thread_time() - start

        does_nothing = ctypes.CDLL(None).labs
        return bits, seconds(self.library.srsran_ldpc_decoder_decode_crc_c) - seconds(does_nothing)
