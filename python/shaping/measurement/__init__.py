# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting errors, and their curves."""
