# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.cli import main
from scipy.io import savemat

from support import noisy


@pytest.fixture
def symbols(rng):
    sent = rng.choice(shaping.Constellation("qam16").points, 1200) / 8
    np.save("sent.npy", sent)
    return sent, np.roll(noisy(rng, sent, 0.01), 5)


def measured(capsys, *words):
    assert main(["measure", *words, "--json"]) == 0, capsys.readouterr().err
    return json.loads(capsys.readouterr().out)


def lines(form, y, header="", **options):
    text = header + "".join(form.format(z.real, z.imag, i) + "\n" for i, z in enumerate(y))
    if options.pop("comma", False):
        text = text.replace(".", ",")
    Path("y.csv").write_text(text, **options)


def pairs(y):
    return np.c_[y.real, y.imag]


FILES = {
    "y.npy": lambda y: np.save("y.npy", y.astype(">c8").reshape(3, -1)),
    "columns.npy": lambda y: np.save("columns.npy", pairs(y)),
    "rows.npy": lambda y: np.save("rows.npy", pairs(y).T.copy()),
    "fortran.npy": lambda y: np.save("fortran.npy", np.asfortranarray(y.reshape(3, -1))),
    "y.npz:b,c": lambda y: np.savez("y.npz", a=y[::-1], b=y.real, c=y.imag),
    "y.mat": lambda y: savemat("y.mat", {"rx": y.reshape(3, -1).T, "rate": 1e9}),
    "y.mat:run.rx": lambda y: savemat("y.mat", {"run": {"tx": y[::-1], "rx": y}}),
    "y.cf32": lambda y: y.astype(np.complex64).tofile("y.cf32"),
    "y.cf64": lambda y: y.tofile("y.cf64"),
    "y.cs16": lambda y: np.rint(pairs(y) * 30_000).astype("<i2").tofile("y.cs16"),
    "y.dat": lambda y: np.savetxt("y.dat", y),
    "y.txt": lambda y: np.savetxt("y.txt", pairs(y).T),
    "y.csv:4,5": lambda y: lines("{2},{1},{1},{0},{1}", y),
}
TABLES = [
    lambda y: lines("{},{}", y),
    lambda y: lines("{},{}", y, "I,Q\nV,V\n"),
    lambda y: lines("{2},{1},{0}", y, "Capture 7\n\ntime (s),Q,I\n"),
    lambda y: lines("{};{}", y, "re;im\n", comma=True, encoding="utf-16"),
    lambda y: lines('"{}","{}"', y, comma=True),
    lambda y: lines("{} {}", y, comma=True),
    lambda y: lines("{} {:+}i", y, "% from MATLAB\n"),
    lambda y: lines("{2},({0}{1:+}j)", y, ",0\n"),
]


@pytest.mark.parametrize(("name", "write"), [*FILES.items(), *(("y.csv", own) for own in TABLES)])
def test_every_kind_of_file_gives_what_the_arrays_give(capsys, symbols, name, write):
    write(symbols[1])
    figures = measured(capsys, "sent.npy", name, "--points", "16")
    assert figures["gmi"] == pytest.approx(shaping.measure(*symbols, 16).gmi, abs=1e-4)
    assert (figures["delay"], figures["symbols"]) == (5, 1195)


def test_real_levels_with_decimal_commas_and_variances(capsys, rng):
    sent, variances = rng.integers(0, 2, 2000), rng.uniform(0.05, 0.3, 2000)
    received = sent + rng.normal(0, variances**0.5)
    sent.astype(np.float32).tofile("x.bin")
    np.savetxt("v.txt", variances)
    lines("{:.4f}", received, comma=True)
    words = "x.bin y.csv --format f32 --points ook --noise-variance v.txt --plot ook.png"
    expected = shaping.measure(sent, received, "ook", noise_variance=variances)
    assert measured(capsys, *words.split())["gmi"] == pytest.approx(expected.gmi, abs=1e-4)


def test_the_table_the_parts_and_the_plot(capsys, symbols):
    np.save("y.npy", np.r_[np.ones(700), np.tile(np.roll(symbols[1], -5), 3)])
    words = "sent.npy y.npy --points qam16 --repeats --skip 700 --count 3000 --carriers 3"
    words += " --window 1000 --ngmi-threshold 0.8"
    figures = measured(capsys, *words.split())
    assert [len(figures[name]) for name in ("carriers", "windows", "distribution")] == [3, 3, 16]
    assert (figures["delay"], figures["symbols"]) == (700, 3000)
    assert main(["measure", *words.split(), "--plot", "run.svg"]) == 0
    assert f"{figures['margin_db']:+.2f} dB" in capsys.readouterr().out
    assert "From symbol" in Path("run.svg").read_text()


@pytest.mark.parametrize(
    ("name", "write", "words"),
    [
        ("y.npy", lambda y: np.save("y.npy", y[::-1]), "give --carriers;"),
        ("y.npy", lambda y: np.save("y.npy", np.array([{}])), "not a readable .npy"),
        (
            "y.npy",
            lambda y: Path("y.npy").write_bytes(Path("sent.npy").read_bytes()[:999]),
            "y.npy",
        ),
        ("y.mat", lambda y: savemat("y.mat", {"a": y, "b": y}), "as in y.mat:a"),
        ("y.bin", lambda y: y.tofile("y.bin"), "--format"),
        ("y.csv", lambda y: lines("{},{}", y, "sent,received\n"), "1 (sent), 2 (received)"),
        ("y.csv", lambda y: lines("{},{}", y, "magnitude,phase\n"), "pick one"),
        ("y.csv", lambda y: Path("y.csv").write_text("1,25\n3,5\n" * 300), "decimal comma"),
        ("y.csv", lambda y: Path("y.csv").write_text("1.5,2\n" * 300 + "1,\n"), "line 301"),
        ("y.csv", lambda y: Path("y.csv").touch(), "no rows of numbers"),
        ("y.csv", lambda y: lines("{},{}", y, "I,Q\nn/a,0.5\n"), "line 2 has 'n/a'"),
        ("none.csv:I", lambda y: None, "No such file"),
    ],
)
def test_a_bad_file_gets_its_cause(capsys, symbols, name, write, words):
    write(symbols[1])
    assert main(["measure", "sent.npy", name, "--points", "16"]) == 2
    out, err = capsys.readouterr()
    assert words in err and not out


def test_windows_have_the_delay_of_the_whole_after_a_skip(symbols, capsys):
    np.save("y.npy", symbols[1])
    found = measured(capsys, "sent.npy", "y.npy", "--points=16", "--skip=100", "--window=500")
    assert [found["delay"], *(window["delay"] for window in found["windows"])] == [5, 5, 5]
