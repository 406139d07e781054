# SPDX-License-Identifier: GPL-3.0-or-later
"""Comparing two streams while they arrive, apart from GNU Radio."""
