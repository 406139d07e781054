# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring error rates."""
