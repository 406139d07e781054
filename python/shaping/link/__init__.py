# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaped QAM at the level of symbols: information rates, error correction, whole links."""
