# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import shaping
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import io, sparse

from support import GOLDEN, random_bits
from support.codes import SHIFTS, hash_of_a_word, lifted, ratios, regular_matrix
from support.matlab import save_7_3

from_matrix = shaping.Ldpc.from_matrix
SMALL = regular_matrix(24, 3, 6).toarray()
WORDS = json.loads((GOLDEN / "codes-1.2.json").read_text())["matrix"]


def rank(matrix):
    basis = []
    for row in matrix:
        value = int("0" + "".join(map(str, row)), 2)
        for other in basis:
            value = min(value, value ^ other)
        basis += [value] if value else []
    return len(basis)


def alist(matrix, padded=True):
    sides = [[np.flatnonzero(line) + 1 for line in side] for side in (matrix.T, matrix)]
    most = [max(map(len, side)) for side in sides]
    lines = [matrix.shape[::-1], most, *(map(len, side) for side in sides)]
    for side, width in zip(sides, most, strict=True):
        lines += [np.pad(ones, (0, width - len(ones))) if padded else ones for ones in side]
    return text(lines)


def text(rows, between=" ", end="\n"):
    return "".join(between.join(map(str, row)) + end for row in rows)


@pytest.mark.native
@given(
    arrays(
        np.uint8,
        st.tuples(st.integers(1, 12), st.integers(2, 16)),
        elements=st.integers(0, 1),
        fill=st.nothing(),
    )
)
def test_any_small_matrix_gives_its_whole_code(matrix):
    checks, n = rank(matrix), matrix.shape[1]
    if checks in (0, n):
        with pytest.raises(ValueError, match="matrix"):
            from_matrix(matrix)
        return
    code = from_matrix(matrix)
    assert (code.k, code.n) == (n - checks, n)
    bits = np.eye(code.k, dtype=np.uint8)
    words = code.encode(bits)
    assert not (matrix @ words.T % 2).any() and np.array_equal(words[:, code.data_positions], bits)
    if rank(matrix[:, code.k :]) == checks:
        assert np.array_equal(code.data_positions, np.arange(code.k))
    found, ok = code.decode(8.0 * words - 4)
    assert ok.all() and np.array_equal(found, bits)


@pytest.mark.native
@pytest.mark.parametrize(("columns", "weight"), [(2000, 4), (65536, 3)])
def test_large_matrices_with_dependent_rows(columns, weight, rng):
    matrix = regular_matrix(columns, weight, 2 * weight)
    sums = matrix[: columns // 4] + matrix[columns // 4 :]
    sums.data %= 2
    code = from_matrix(sparse.vstack([sums, matrix]))
    assert code.k == columns // 2 + (weight == 4)  # the rows of even columns add up to 0
    bits = random_bits(rng, 2, code.k)
    words = code.encode(bits)
    assert not (matrix @ words.T % 2).any()
    found, ok = code.decode(ratios(rng, words, 3))
    assert ok.all() and np.array_equal(found, bits)


@pytest.mark.parametrize("case", WORDS)
def test_the_choice_of_data_bits_never_changes(case):
    assert hash_of_a_word(from_matrix(regular_matrix(*map(int, case.split())))) == WORDS[case]


@pytest.mark.native
@pytest.mark.parametrize("size", [27, 64, 127, 128, 129, 1000])
def test_a_table_of_shifts_is_the_code_of_its_matrix(size, rng):
    code, plain = from_matrix(SHIFTS, size), from_matrix(lifted(SHIFTS, size))
    assert (code.matrix() != plain.matrix()).nnz == 0
    words = code.encode(bits := random_bits(rng, 5, code.k))
    assert np.array_equal(words, plain.encode(bits))
    llr = ratios(rng, words, 4)
    assert np.array_equal(code.decode(llr)[0], plain.decode(llr)[0])


def numbered(table):
    rows = [[number, *row] for number, row in enumerate(table)]
    return text([["", *range(len(table[0]))], *rows], ",")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("h.alist", lambda path: path.write_text(alist(SMALL))),
        ("unpadded.txt", lambda path: path.write_text(alist(SMALL, padded=False))),
        ("rows_first.alist", lambda path: path.write_text(alist(SMALL.T))),
        ("windows", lambda path: path.write_text("My code\r\n\r\n" + alist(SMALL), "utf-16")),
        ("h.csv", lambda path: path.write_text(text(SMALL, ","))),
        ("german.csv", lambda path: path.write_text(text(SMALL * 1.0, ";").replace(".", ","))),
        ("h.txt", lambda path: np.savetxt(path, SMALL, header="a comment")),
        ("h.json", lambda path: path.write_text(json.dumps(SMALL.tolist(), indent=1))),
        ("h.m", lambda path: path.write_text(f"H = [{text(SMALL, end='; ')}];")),
        ("h.npy", lambda path: np.save(path, SMALL == 1)),
        ("h.npz", lambda path: np.savez(path, H=SMALL, G=SMALL[::-1])),
        ("sparse.npz", lambda path: sparse.save_npz(path, sparse.coo_matrix(SMALL))),
        ("h.mat", lambda path: io.savemat(path, {"checks": SMALL, "n": 24})),
        ("old.mat", lambda path: io.savemat(path, {"H": SMALL * 1.0}, format="4")),
        ("sparse.mat", lambda path: io.savemat(path, {"H": sparse.csc_matrix(SMALL * 1.0)})),
        ("struct.mat", lambda path: io.savemat(path, {"code": {"H": SMALL, "G": SMALL[::-1]}})),
        ("new.mat", lambda path: save_7_3(path, {"checks": SMALL, "n": 24, "note": "mine"})),
        ("new_sparse.mat", lambda path: save_7_3(path, {"H": sparse.csc_matrix(SMALL)})),
        ("header.csv", lambda path: path.write_text(text([range(24), *SMALL], ","))),
        ("pandas.csv", lambda path: path.write_text(numbered(SMALL))),
        ("indented.csv", lambda path: path.write_text("," + text(SMALL, ",", "\n,"))),
    ],
)
def test_files(name, write):
    write(Path(name))
    assert str(from_matrix(name)) == str(from_matrix(Path(name))) == str(from_matrix(SMALL))


def test_a_file_of_shifts_may_have_dashes():
    Path("shifts.txt").write_text(text(SHIFTS, "\t").replace("-1", "\u2013"), "utf-8")
    assert str(from_matrix("shifts.txt", lifting=27)) == str(from_matrix(SHIFTS, 27))


def test_the_numbers_of_columns_are_not_taken_for_shifts():
    Path("both.csv").write_text(numbered(SHIFTS))
    assert str(from_matrix("both.csv", 27)) == str(from_matrix(SHIFTS, 27))
    Path("header.csv").write_text(text([range(len(SHIFTS[0])), *SHIFTS], ","))
    with pytest.raises(ValueError, match="line 1 may number the columns"):
        from_matrix("header.csv", 27)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no matrix"),
        (alist(SMALL)[:-30], "cut short"),
        (alist(SMALL).replace("24 12", "24000000 12"), "begin with its size"),
        (text([[3, 1], [1, 2], [1, 1, 0], [2], [1], [1], [0], [1, 3]]), "different ones"),
        ("1 1 0\n0 1\n", "line 2 has 2 numbers"),
        ("1 l 0 1\n0 1 1 1\n", "line 1 has 'l'"),
        ("#DIV/0!,1,0,1\n0,1,1,1\n", "line 1 has '#DIV/0!'"),
        ("1,,1,1\n,1,1,1\n", "line 1 has an empty cell"),
        ("1,1,1,\n,1,1,1\n", "line 2 has an empty cell"),
        ("MATLAB 7.3 MAT-file", "not a readable"),
        ("MATLAB 5.0 MAT-file", "not a readable"),
        ("PK\x03\x04", "not a readable"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_named_with_its_fault(content, cause):
    Path("bad").write_text(content)
    with pytest.raises(ValueError, match=f"bad: .*{cause}"):
        from_matrix("bad")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: from_matrix(None), "matrix must be a table"),
        (lambda: from_matrix([1, 0, 1]), "shape"),
        (lambda: from_matrix([[1, 1], [1]]), "rows differ"),
        (lambda: from_matrix([[1, np.nan, 1]]), "column 1 is nan"),
        (lambda: from_matrix(SHIFTS), "lifting=96"),
        (lambda: from_matrix(SHIFTS, 24), "from 0 to 23"),
        (lambda: from_matrix(SHIFTS, 0), "lifting"),
        (lambda: from_matrix(SHIFTS, 10000), "65536"),
        (lambda: from_matrix(sparse.csr_matrix(SMALL), 4), "leave it out"),
        (lambda: from_matrix(sparse.coo_matrix((10**9, 10**9))), "65536"),
        (lambda: from_matrix(np.ones((2, 256))), "255"),
        (lambda: from_matrix(np.eye(5, 3)), "transposing"),
        (lambda: from_matrix(regular_matrix(65536, 8, 16)), "too dense"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
