# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.measurement.error_rates import Point
from scipy.stats import binomtest

from support import GOLDEN, command, figures
from support.messages import wait_until

SWEEP = (
    "simulate",
    "--frame",
    "short",
    "--snr",
    "12.4:13.4:0.5",
    "--errors",
    25,
    "--max-frames",
    90,
)


def test_counts_depend_on_the_seed_and_not_on_the_workers():
    one = figures(*SWEEP, "--workers", 1)
    assert one == figures(*SWEEP, "--workers", 5) != figures(*SWEEP, "--seed", 1)
    points = one[0]["points"]
    assert [point["snr_db"] for point in points] == [12.4, 12.9, 13.4]
    assert 25 <= points[0]["frame_errors"] < 45 and points[2]["frames"] == 90


def test_a_dask_cluster_gives_the_same_counts():
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    loopback = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with LocalCluster(host="127.0.0.1", scheduler_kwargs=loopback, **options) as cluster:
        assert figures(*SWEEP, "--scheduler", cluster.scheduler_address) == figures(*SWEEP)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_goes_on_to_the_same_counts(stop, tmp_path):
    words = [
        "simulate",
        "--frame=short",
        "--matcher=b2b",
        "--snr=13",
        "--max-frames=12000",
        "--errors=1e6",
    ]

    def counted():
        states = (tmp_path / ".cache").glob("*/simulation-*.json")
        return any(json.loads(path.read_text())["curves"][0] for path in states)

    with subprocess.Popen(["gr_shaping", *words, "--workers=1"]) as process:
        wait_until(counted)
        process.send_signal(stop)
    status, out, err = command(*words, "--json")
    assert status == 0 and "resuming after" in err and not counted()
    assert json.loads(out) == figures(*words)


def test_the_range_is_found_and_the_gain_reported():
    shaped, uniform = figures(
        "simulate", "--errors", 10, "--max-frames", 200, "--csv", "a.csv", "--plot", "a.png"
    )
    assert shaped["points"][0]["fer"] > 0.2 and shaped["points"][-1]["fer"] < 0.01
    assert shaped["gain_db"] == pytest.approx(0.87, abs=0.08) and uniform["gain_db"] is None
    assert shaped["capacity_snr_db"] == pytest.approx(11.76, abs=0.005)
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [float(row["ber"]) for row in rows] == [
        p["ber"] for p in shaped["points"] + uniform["points"]
    ]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_fading_gets_a_code_with_which_shaping_still_pays():
    sweep = ("--channel", "rayleigh", "--errors", 10, "--max-frames", 200)
    shaped, uniform = figures("simulate", *sweep)
    assert (shaped["code"], uniform["code"]) == ("3/4", "2/3") and shaped["gain_db"] > 0.2
    assert shaped["threshold_db"] < 16.1


def test_a_peak_limit_shows_both_gains_apart():
    sweep = ("--limit", "peak", "--errors", 10, "--max-frames", 100, "--plot", "a.png")
    shaped, reduced, plain = figures("simulate", *sweep)
    assert 16.5 < shaped["threshold_db"] < 17.2 and 0.15 < shaped["gain_db"] < 0.5
    assert reduced["reduction_gain_db"] > 2.3 and plain["peak_limit_db"] is None
    assert plain["threshold_db"] == pytest.approx(19.8, abs=0.25)


def test_points_from_a_name_or_a_file():
    np.savetxt("points.txt", shaping.constellation_points("apsk", 16))
    sweep = ("--frame", "short", "--snr", 7.2, 9, "--max-frames", 20)
    found = figures("simulate", "--points", "apsk16", *sweep)
    from_file = figures("simulate", "--points", "points.txt", *sweep)
    assert {link.pop("modulation") for link in found} == {"16-APSK"}
    assert {link.pop("modulation") for link in from_file} == {"points"} and found == from_file
    assert [link["points"][1]["frame_errors"] for link in found] == [0, 0]


def test_any_points_are_named_in_the_title_and_the_table():
    Path("learned.csv").write_text("label,level\n00,0\n01,1\n11,2.1\n10,3.4\n")
    sweep = ("--frame", "short", "--snr", 12, "--max-frames", 20, "--csv", "curves.csv")
    text = command("simulate", "--points", "learned.csv", *sweep)[1]
    assert text.startswith("learned, steered, 1.333") and "parity on unshaped symbols" in text
    rows = list(csv.DictReader(Path("curves.csv").read_text().splitlines()))
    assert [(row["modulation"], row["frame_errors"]) for row in rows] == [("learned", "0")] * 2


def test_an_intensity_limit_gives_the_gain_and_its_cost_in_peaks():
    sweep = (
        "--limit",
        "intensity",
        "--rate",
        0.4444,
        "--errors",
        5,
        "--max-frames",
        100,
        "--frame",
        "short",
    )
    shaped, _ = figures("simulate", "--points", "ook", *sweep)
    assert shaped["intensity_gain_db"] == pytest.approx(2.5, abs=0.5)
    assert shaped["peak_cost_db"] == pytest.approx(2.3, abs=0.5)
    assert "--points" in command("simulate", *sweep)[2]


def test_a_lost_scheduler_gives_one_line():
    from distributed import LocalCluster

    options = {"n_workers": 1, "processes": False, "protocol": "tcp", "dashboard_address": None}
    loopback = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    words = ["gr_shaping", "simulate", "--frame=short", "--snr=14", "--max-frames=1e9"]
    with LocalCluster(host="127.0.0.1", scheduler_kwargs=loopback, **options) as cluster:
        words += ["--scheduler", cluster.scheduler_address]
        process = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
        wait_until(lambda: cluster.scheduler.n_tasks > 2)
    try:
        err = process.communicate(timeout=90)[1]
    finally:
        process.kill()
    assert process.returncode > 0 and err.count("\n") == 1 and "lost the Dask scheduler" in err


def test_short_frames_on_the_5g_code_find_their_waterfall():
    words = ("simulate", "--code", "nr", "--symbols", 256, "--errors", 10, "--max-frames", 600)
    shaped, uniform = figures(*words, "--csv", "a.csv")
    assert shaped["symbols"] == uniform["symbols"] == 256 and shaped["code"].startswith("NR")
    assert uniform["threshold_db"] == pytest.approx(14.15, abs=0.25)
    assert shaped["gain_db"] == pytest.approx(0.95, abs=0.3)


def test_a_matrix_runs_shaped_beside_a_smaller_uniform_qam_of_the_same_rate(rng):
    np.savetxt("shifts.txt", rng.integers(0, 61, (3, 12)), "%d")
    words = ("--code", "shifts.txt", "--lifting", 61, "--snr", 5, 16, "--max-frames", 64)
    shaped, uniform = figures("simulate", *words)
    assert (shaped["qam"], uniform["qam"]) == (64, 16) and shaped["code"] == uniform["code"]
    assert shaped["bits_per_symbol"] == pytest.approx(uniform["bits_per_symbol"], abs=8 / 122)
    assert [point["fer"] for link in (shaped, uniform) for point in link["points"]] == [1, 0] * 2


def test_a_design_file_is_a_matcher():
    shaping.ESS(4, 100, m=150).save("ess.json")
    (link,) = figures("simulate", "--matcher", "ess.json", "--snr", 20, "--max-frames", 5)
    assert link["matcher"] == "ess" and link["points"][0]["frame_errors"] == 0


def test_a_stored_state_goes_on_to_the_counts_that_it_would_have_reached():
    stored = json.loads((GOLDEN / "simulation-state.json").read_text())
    Path("state").write_text(json.dumps(stored | {"curves": [stored["curves"][0][:1]]}))
    words = "--frame short --matcher b2b --channel rician:4 --code 3/4 --errors 15 --max-frames 60"
    assert "resuming" in command("simulate", *words.split(), "--state", "state")[2]
    assert json.loads(Path("state").read_text()) == stored


def test_ebn0_is_simulated_printed_and_written():
    words = ("simulate", "--frame", "short", "--ebn0", 5, 9, "--max-frames", 20)
    assert "Eb/N0" in command(*words, "--csv", "a.csv", "--plot", "a.png")[1]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [(float(row["ebn0_db"]), float(row["fer"])) for row in rows] == [(5, 1), (9, 0)] * 2
    assert float(rows[0]["snr_db"]) == pytest.approx(5 + 10 * np.log10(4), abs=0.01)


def test_a_state_file_of_something_else_is_left_alone():
    figures(*SWEEP, "--state", "state")
    Path("notes").write_text("mine")
    before = Path("state").read_text()
    assert "other settings" in command(*SWEEP, "--seed", 1, "--state", "state")[2]
    assert "not a simulation" in command(*SWEEP, "--state", "notes")[2]
    assert Path("state").read_text() == before and Path("notes").read_text() == "mine"


@pytest.mark.parametrize(
    "options",
    [
        "--snr 13:12:0.1",
        "--snr 0:9:1e-9",
        "--snr 1:2:0",
        "--snr x",
        "--errors 0",
        "--matcher best",
        "--plot no/a.png",
        "--workers 0",
        "--channel rician",
        "--channel rician:-1",
        "--channel etu:8M:0",
        "--ebn0 x",
        "--code nr",
        "--symbols 256",
        "--code absent.alist",
        "--lifting 27",
    ],
)
def test_bad_options_are_named(options):
    status, _, err = command("simulate", *options.split())
    assert status == 2 and err.count("\n") == 1 and any(word in err for word in options.split())


def test_intervals():
    point = Point(0, frame_bits=1000)
    point.add([(100, False)] * 7 + [(0, True)] * 193)
    low, high = binomtest(7, 200).proportion_ci()
    assert point.fer_interval == pytest.approx((low, high))
    assert point.ber_interval == pytest.approx((low / 10, high / 10))
