# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks written in Python, GRC's helpers, and Qt widgets."""
