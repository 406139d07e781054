# SPDX-License-Identifier: GPL-3.0-or-later
"""Modes, the modem, and the channel model."""
