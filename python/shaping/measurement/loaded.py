# SPDX-License-Identifier: GPL-3.0-or-later
"""What a loaded link sends, as a reference.

Each carrier's QAM is the middle of the largest one, at a scale of its own. The labels' further bits
are then 0 for certain, and leave no doubt.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..arguments import Floats, Samples
from ..link.constellations.constellation import Constellation
from ..link.loaded import LoadedLink
from .reference import Labeller, Labels, Reference


class LoadedReference(Reference):
    link: LoadedLink

    def __init__(self, link: LoadedLink) -> None:
        super().__init__(Constellation(f"qam{link.qam}"))
        self.link, self.carriers = link, link.carriers
        self.used = link.carrier_qam > 0
        self.filler = self.labels[abs(self.constellation.points).argmin()]
        """The label that stands on a carrier that is off."""
        levels = np.c_[link.distribution[:, ::-1], link.distribution] / 2
        self._priors = np.zeros((link.carriers, self.size))
        self._priors[:, self.labels] = (levels[:, :, None] * levels[:, None]).reshape(
            len(levels), -1
        )
        self._priors[~self.used, self.filler] = 1
        self.prior = self._priors.mean(0)
        self.scales = np.sqrt(link.carrier_power / (self._priors @ self.energies))
        self.bits = np.log2(link.carrier_qam.clip(1))

    @property
    def carrier_priors(self) -> Floats:
        return self._priors

    def labeller(self, sample: Samples) -> Labeller:
        return _LoadedLabeller(self, sample)


class _LoadedLabeller(Labeller):
    _reference: LoadedReference

    def __init__(self, reference: LoadedReference, sample: Samples) -> None:
        self._reference = reference
        even, is_used = self._evened(sample, 0)
        try:
            super().__init__(reference, even[is_used])
        except ValueError:
            raise ValueError(
                f"sent is not what the link {reference.link} sends, at any gain and phase. It must "
                "start on carrier 0, and have no pilots, markers or noise"
            ) from None

    @cached_property
    def _filler(self) -> complex:
        return self.scale * self._reference.points[self._reference.filler]

    def _evened(self, symbols: Samples, first: int) -> tuple[Samples, NDArray[np.bool_]]:
        scales = np.resize(np.roll(self._reference.scales, -first), len(symbols))
        is_used = scales > 0
        return symbols / np.where(is_used, scales, 1).astype(np.float32), is_used

    def _on_points(self, symbols: Samples, first: int) -> Samples:
        even, is_used = self._evened(symbols, first)
        is_off = ~is_used & (abs(even) < 1e-3 * abs(self.scale))
        return np.where(is_used, even, np.where(is_off, self._filler, math.inf)).astype(
            np.complex64
        )

    def fits(self, symbols: Samples) -> bool:
        return super().fits(self._on_points(symbols, 0))

    def labels(self, symbols: Samples, first: int) -> Labels:
        labels, found = self._finder.find(self._on_points(symbols, first))
        if found < len(symbols):
            raise ValueError(
                f"sent symbol {first + found} is {symbols[found]:.4g}, which the link does not "
                f"send on carrier {(first + found) % self._reference.carriers}; leave out pilots, "
                "markers and padding"
            )
        return labels
