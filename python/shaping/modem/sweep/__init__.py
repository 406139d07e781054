# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring the gain of shaping over the air, with a transmitter that steps its level down."""
