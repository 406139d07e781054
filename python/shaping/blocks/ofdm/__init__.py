# SPDX-License-Identifier: GPL-3.0-or-later
"""A link over GNU Radio's OFDM blocks."""
