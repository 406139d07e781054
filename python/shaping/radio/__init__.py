# SPDX-License-Identifier: GPL-3.0-or-later
"""Devices, and driving a flowgraph."""
