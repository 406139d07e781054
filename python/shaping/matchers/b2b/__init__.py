# SPDX-License-Identifier: GPL-3.0-or-later
"""The block-to-block matcher."""

from .design import B2B

__all__ = ["B2B"]  # pickles of release 1.0 look for it here
