# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of points and targets, as tables and tools write them."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Constellation, Quadrant
from scipy.io import savemat

from support.matlab import save_7_3

X = np.array([2 + 2j, 3 + 0.5j, 0.5 + 3j, 1 + 1j])
LABELS, P = (0, 1, 3, 2), [0.2, 0.1, 0.3, 0.4]
ROWS = [
    {"n": n, "n1": n + 1, "label": label, "p": p, "i": x.real, "q": x.imag, "r": abs(x)}
    | {"rad": np.angle(x), "deg": np.angle(x, True), "pi": np.angle(x) / np.pi}
    | {"b0": label >> 1, "b1": label & 1}
    for n, (x, label, p) in enumerate(zip(X, LABELS, P, strict=True))
]


def save_npz(path, arrays):
    with Path(path).open("wb") as file:
        np.savez_compressed(file, **arrays)


def written(header, row, rows=ROWS):
    Path("points.csv").write_text("\n".join([header, *(row.format(**own) for own in rows)]))
    return "points.csv"


@pytest.mark.filterwarnings("ignore:the labels picked")
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",I,Q", "{n},{i},{q}"),
        ("Unnamed: 0,I,Q", "{n},{i},{q}"),
        ('"I","Q"', '"{n1}",{i},{q}'),
        ("label,I,Q", "{label:02b},{i},{q}"),
        ("Label;Real part;Imaginary part;note", "{label};{i};{q};a b"),
        ("label,point", "w{label},{i}+{q}i"),
        ("b0 b1 x y", "{b0} {b1} {i} {q}"),
        ("I,Q,p", "{i},{q},{p}"),
        ("point index,x_re,x_im", "{n},{i},{q}"),
        ("Points", "{i},{q}"),
        ("# constellation points\nI Q", "{i} {q}"),
        ("Q (V)\tI (V)\tP(x)", "{q}\t{i}\t{p:.0%}"),
        ("A title\n\nradius,angle", "{r},{rad}"),
        ("radius,angle", "{r},{deg}"),
        ("# magnitude phase_deg", "{r} {deg}"),
        ("angle/pi,amplitude", "{pi},{r}"),
        ("", "{n} {i} {q}"),
        ("", "{label:02b},{i},{q},{p}"),
    ],
)
def test_columns_are_read_by_their_names(header, row):
    points = Constellation(written(header, row))
    assert points.points == pytest.approx(X) == Quadrant("points.csv").points
    assert points.labels == (LABELS if "label" in row or "b0" in row else (0, 1, 2, 3))
    assert (
        points.target == pytest.approx(P) if "{p" in row.replace("{pi", "") else not points.target
    )
    assert points.name == "points"


def test_a_table_of_labelled_points_is_a_target_too():
    assert shaping.read_target(written("label,I,Q,p", "{label},{i},{q},{p}")) == pytest.approx(P)


def test_an_index_sorts_the_rows():
    points = Constellation(written("index,label,I,Q,p", "{n1},{label},{i},{q},{p}", ROWS[::-1]))
    assert (points.points.tolist(), points.labels) == (X.tolist(), LABELS)
    assert points.target == pytest.approx(P)


@pytest.mark.parametrize(
    ("header", "row"), [("index,amplitude", "{n1},{i}"), ("level", "{i}"), ("", "{i}")]
)
def test_one_column_is_real_levels(header, row):
    assert Constellation(written(header, row)).points.tolist() == X.real.tolist()


@pytest.mark.parametrize(
    "save",
    [savemat, partial(savemat, format="4"), save_7_3, save_npz],
    ids=["mat", "mat-4", "mat-7.3", "npz"],
)
@pytest.mark.parametrize(
    "arrays",
    [
        {"X": np.c_[X.real, X.imag], "L": [[0, 0], [0, 1], [1, 1], [1, 0]], "P": P, "snr": 9},
        {"learned": X, "labels": np.add(LABELS, 1), "prob": P},
        {"re": X.real, "im": X.imag, "label": LABELS, "pmf": P},
    ],
)
def test_arrays_are_read_by_their_names(save, arrays):
    save(path := "points.dat", arrays)
    assert Constellation(path) == Constellation(X, LABELS)
    assert Quadrant(path) == Quadrant(X, LABELS)
    assert shaping.read_target(path) == pytest.approx(P) == Constellation(path).target


def test_a_struct_and_a_lone_array_need_no_names():
    savemat("struct.mat", {"s": {"points": X, "weights": P}})
    np.savez("lone.npz", X)
    assert Constellation("struct.mat") == Constellation("lone.npz") == Constellation(X)
    assert shaping.read_target("struct.mat") == pytest.approx(P)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("", "{i},{q},{r}", "add a header"),
        ("label,I,Q", "{label},{i},n/a", "line 2"),
        ("I,Q", "{i},({q})", "negative"),
        ("radius,angle", "{r},", "2 columns"),
        ("I,Q", "{i},", "no value for Q"),
        ("index,I,Q", "1,{i},{q}", "twice"),
        ("label,I,Q", "1,{i},{q}", "labels"),
        ("index,angle", "{n},{rad}", "radius,angle"),
        ("I,Q,p", "{i},{q},{r}", "sum to 1"),
    ],
)
def test_an_unclear_table_is_refused(header, row, cause):
    with pytest.raises(ValueError, match=cause):
        Constellation(written(header, row))


def test_unclear_and_damaged_arrays_are_refused():
    np.savez("two.npz", a=P, c=P[::-1])
    np.savez("pickle.npz", points=np.array([1, None]))
    savemat("whole.mat", {"X": X})
    Path("cut.mat").write_bytes(Path("whole.mat").read_bytes()[:150])
    Path("new.mat").write_bytes(b"MATLAB 7.3 MAT-file")
    causes = {"two.npz": "a, c|a or c", "pickle.npz": "readable", "cut.mat": "readable"}
    for path, cause in (causes | {"new.mat": "readable"}).items():
        for read in (Constellation, shaping.read_target):
            with pytest.raises(ValueError, match=cause):
                read(path)


@pytest.mark.parametrize("name", ["symbol", "bit pattern", "code", "decimal"])
def test_labels_under_other_names_are_kept(name):
    row = "{label},{i},{q}" if name == "decimal" else "{label:02b},{i},{q}"
    points = Constellation(written(f"{name},I,Q", row))
    assert dict(zip(points.labels, points.points, strict=True)) == dict(zip(LABELS, X, strict=True))


@pytest.mark.parametrize(
    ("header", "row"),
    [("a,phi", "{r},{deg}"), ("bits,foo", "{label:02b},{i}"), ("foo,I,Q", "{label:02b},{i},{q}")],
)
def test_a_column_that_matters_and_has_no_known_name_is_refused(header, row):
    with pytest.raises(ValueError, match="the column"):
        Constellation(written(header, row))


@pytest.mark.parametrize("save", [savemat, save_npz])
def test_labels_may_be_strings_of_bits_in_an_array_file(save):
    save("points.mat", {"points": X, "labels": [f"{label:02b}" for label in LABELS]})
    assert Constellation("points.mat").labels == LABELS
