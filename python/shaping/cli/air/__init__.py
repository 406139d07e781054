# SPDX-License-Identifier: GPL-3.0-or-later
"""The verbs that use a radio or a recording."""
