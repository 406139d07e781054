# SPDX-License-Identifier: GPL-3.0-or-later
"""What the files in grc/ call: `calls` in a running flowgraph, and the rest inside GRC.

GRC gives a block's `asserts` and `value` only the values of its fields. So the block's `imports`
template, which GRC renders before it evaluates them, adds the block itself as `this_block`.
"""

from .canvas import has_window
from .fields import code_of, value
from .validation import check

__all__ = ["check", "code_of", "has_window", "value"]
