# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import shaping

from support import command, figures


@pytest.mark.parametrize("size", [0, 1, 300_001])
def test_any_file_comes_back(size, tmp_path):
    (tmp_path / "file").write_bytes(bytes(size))
    results = figures("demo", tmp_path / "file")
    for part in (results["link"], results["modem"]):
        assert part["shaped"]["identical"] and not part["uniform"]["identical"]
    assert (tmp_path / "shaping-demo.png").read_bytes().startswith(b"\x89PNG")
    result = results["matcher"]
    assert result["identical"] and result["simd"] == shaping.simd_target()
    assert result["measured"] == pytest.approx([0.8, 0.2], abs=0.015)


def test_the_sample_is_described():
    status, out, _ = command("demo")
    assert status == 0 and out.count("identical") == 3 and out.count("damaged") == 2


def test_missing_file_gets_one_line(tmp_path):
    status, _, err = command("demo", tmp_path / "missing")
    assert status == 2 and err.endswith("missing: No such file or directory\n")
