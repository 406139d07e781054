# SPDX-License-Identifier: GPL-3.0-or-later
"""The block-to-block matcher."""

from .design import B2B

__all__ = ["B2B"]  # stored pickles look for it here
