# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of designs, codes, constellations and links."""

from typing import Any


class Immutable:
    """Attributes are set once, through _set(). Cached properties still work."""

    def _set(self, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable; make a new one to set {name}")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)
