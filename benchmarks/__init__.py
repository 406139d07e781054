# SPDX-License-Identifier: GPL-3.0-or-later
"""Speeds as ratios to a baseline measured in the same run. docs/figures.md has the results."""
