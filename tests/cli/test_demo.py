# SPDX-License-Identifier: GPL-3.0-or-later
import signal
import subprocess

import pytest
from gnuradio import shaping

from support import command, figures
from support.messages import wait_until


@pytest.mark.parametrize("size", [0, 1, 300_001])
def test_any_file_comes_back(size, tmp_path):
    (tmp_path / "file").write_bytes(bytes(size))
    results = figures("demo", tmp_path / "file")
    for part in (results["link"], results["modem"], results["amplifier"]):
        assert part["shaped"]["identical"] and not part["uniform"]["identical"]
    amplifier = results["amplifier"]
    assert amplifier["peak_uniform"]["lost"] <= amplifier["peak_uniform"]["frames"] // 20
    assert 0 < amplifier["shaping_gain_db"] < 1 < amplifier["peak_reduction_gain_db"]
    assert (tmp_path / "shaping-demo.png").read_bytes().startswith(b"\x89PNG")
    result = results["matcher"]
    assert result["identical"] and result["simd"] == shaping.simd_target()
    assert result["measured"] == pytest.approx([0.8, 0.2], abs=0.015)


def test_the_sample_is_described():
    status, out, _ = command("demo")
    assert status == 0 and out.count("identical") >= 4 and out.count("file damaged") >= 3
    assert "uniform, peaks reduced" in out and "peak reduction gains" in out


def test_missing_file_gets_one_line(tmp_path):
    status, _, err = command("demo", tmp_path / "missing")
    assert status == 2 and err.endswith("missing: No such file or directory\n")


def test_ctrl_c_is_not_taken_for_a_damaged_file(tmp_path, monkeypatch):
    (tmp_path / "file").write_bytes(bytes(50_000_000))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    demo = subprocess.Popen(["gr_shaping", "demo", "file"], **pipes)
    wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob("*/received")))
    demo.send_signal(signal.SIGTERM)  # which, unlike SIGINT, no shell hides from a background job
    out, err = demo.communicate(timeout=60)
    assert demo.returncode == 130 and "interrupted" in err and "damaged" not in out
