# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import shaping
from gnuradio.shaping.cli import VERBS

from support import command, figures

PNG = b"\x89PNG"


@pytest.mark.parametrize("verb", [module.__name__.rpartition(".")[2] for module in VERBS])
def test_help_has_an_example(verb):
    status, out, _ = command(verb, "--help")
    assert status == 0 and f"  gr_shaping {verb}" in out.partition("example")[2]


def test_design_prints_plots_and_saves(tmp_path):
    saved, plot = tmp_path / "d.json", tmp_path / "d.png"
    words = ["design", "20%", "80%", "-j", "10", "--overflow", "error", "--max-error", "1e-4"]
    status, out, _ = command(*words, "--save", saved, "--plot", plot)
    assert status == 0 and "8.794e-05" in out and "at most 0.014832" in out
    assert plot.read_bytes().startswith(PNG)
    assert shaping.load(saved) == shaping.B2B([0.2, 0.8], 58320, j=10, k=4131, overflow="error")
    assert figures("design", "--load", saved)["k"] == 4131


@pytest.mark.parametrize(
    "words, m",
    [
        ("--amplitudes 4 --entropy 1.75 --matcher ess -n 96", 168),
        ("0.25,0.25,0.25,0.25 --matcher ess -n 96 --max-energy 1120", 168),
        ("0.0722,0.1654,0.3209,0.4415 --matcher ccdm -n 256", 437),
        ("--target 0.8,0.2 --matcher one-to-one -m 10", 10),
        ("0.5,0.5 --matcher typical-set -n 20 --epsilon 1", 20),
        ("0.8,0.2 --overflow steer -n 1024", 736),
        ("0.8,0.2 --matcher steered -n 1024", 736),
        ("--qam 64 --snr 40 -n 1000", 2000),
    ],
)
def test_every_matcher_and_kind_of_target(words, m):
    assert figures("design", *words.split())["m"] == m


@pytest.mark.parametrize(
    "words, message",
    [
        ("", "give one target"),
        ("--amplitudes 4", "give one target"),
        ("0.8,0.3", "sums to 1.1"),
        ("missing.csv", "missing.csv: No such file"),
        ("0.8,0.2 --matcher ccdm -j 4", "j does not apply"),
        ("0.8,0.2 --matcher typical-set -n 100", "needs epsilon"),
        ("0.8,0.2 -n 0", "n must be"),
    ],
)
def test_mistakes_get_one_line(words, message):
    status, out, err = command("design", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_compare_covers_all_matchers(tmp_path):
    rows = figures("design", "0.8,0.2", "--compare", "-n", 1024, "--plot", tmp_path / "c.png")
    gaps = {(row["matcher"], row["n"]): row["energy_gap"] for row in rows}
    assert {name for name, _ in gaps} == {
        "steered",
        "b2b",
        "ccdm",
        "ess",
        "one-to-one",
        "typical-set",
    }
    assert gaps["ess", 1024] < gaps["ccdm", 1024] < gaps["b2b", 1024] < gaps["b2b", 64]
    assert (tmp_path / "c.png").read_bytes().startswith(PNG)


def test_paper_draws_both_figures_with_simulated_points(tmp_path):
    result = figures("paper", "--out", tmp_path, "--blocks", 2000)
    assert result["divergence"][9]["fixed_to_variable"] == pytest.approx(0.014832, abs=1e-6)
    assert all(-1e-9 < (r["steered"] - r["one_to_one"]) * r["n"] < 4 for r in result["long_blocks"])
    for row in result["overflow"]:
        assert row["simulated"] == pytest.approx(row["exact"], abs=4 * (row["exact"] / 2000) ** 0.5)
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [PNG] * 2
