# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way link that picks its own rate. docs/reference/station.md describes it."""
