# SPDX-License-Identifier: GPL-3.0-or-later
"""Points and their labels."""
