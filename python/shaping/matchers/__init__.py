# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs: constructing, analysing and saving mappings between bits and shaped symbols."""
