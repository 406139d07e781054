# SPDX-License-Identifier: GPL-3.0-or-later
"""Which bit goes where in a link, and the rate of each part."""
