# SPDX-License-Identifier: GPL-3.0-or-later
"""The link over the air: modes, the modem, recordings, radios and file transfer."""
