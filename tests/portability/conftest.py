# SPDX-License-Identifier: GPL-3.0-or-later
import shutil

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.link.codes.ldpc import addresses

from support import GOLDEN
from support.designs import VECTORS


@pytest.fixture(scope="session")
def cases(tmp_path_factory):
    """The golden files, in the form that native/cases.h reads."""
    folder = tmp_path_factory.mktemp("cases")
    for name, vector in VECTORS.items():
        design = shaping.load(GOLDEN / "designs" / f"{name}.json")
        (folder / f"{name}.tables").write_text(design.tables())
        bits = np.unpackbits(np.frombuffer(bytes.fromhex(vector["bits"]), np.uint8))
        bits[: design.m].tofile(folder / f"{name}.bits")
        (folder / f"{name}.symbols").write_bytes(
            bytes(ord(c) - ord("0") for c in vector["symbols"])
        )
    mode = shaping.modes()["qam64-4.0-short"]
    link = mode.link
    fields = {"id": [mode.id], "pilot_spacing": [mode.pilot_spacing], "n": [link.fec.n]}
    fields |= {"order": link.bit_order, "distribution": (1e12 * link.distribution).astype(int)}
    fields |= dict(enumerate(addresses()["short"][link.fec.rate]))
    lines = (" ".join(map(str, [name, *values])) for name, values in fields.items())
    (folder / "mode").write_text("\n".join(["mode", *lines]))
    (folder / "mode_matcher").write_text(link.design.tables())
    shutil.copy(GOLDEN / "recording.sigmf-data", folder / "recording")
    return folder
