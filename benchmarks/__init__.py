# SPDX-License-Identifier: GPL-3.0-or-later
"""Speeds beside a baseline measured in the same run. docs/reference/figures.md has the results."""
