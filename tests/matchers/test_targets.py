# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import B2B, maxwell_boltzmann, read_target
from scipy.stats import entropy


@pytest.mark.parametrize(
    "text",
    [
        "0.8,0.2",
        "0.8 0.2",
        "[0.8, 0.2]",
        "(0.8, 0.2)",
        "[0.8 0.2]",
        "80%,20%",
        "80 %, 20 %",
        "4/5,1/5",
        "4 / 5 1 / 5",
        "0,8;0,2",
        "0,8 0,2",
        ".8\t.2",
        "8e-1, 2E-1",
        "0.7992,0.1998",
        "0.8,0.2,",
        '"0,8","0,2"',
        "0.8\n0.2\n",
        "0,8\r\n\r\n0,2",
        "p\n0.8\n0.2",
        "p,0.8,0.2",
        "symbol,p\n0,0.8\n1,0.2",
        "My target\n\nsymbol;p\n0;0,8\n1;0,2",
        "off,on\n0.8,0.2",
        "0,1\n0.8,0.2",
        "# shaped\n0.8 # off\n0.2",
        '{"target": [0.8, 0.2]}',
        "[[0.8], [0.2]]",
        '{"1": 0.2, "0": 0.8}',
        '["80%", "20%"]',
        '[{"a": 1, "p": 0.8}, {"a": 3, "p": 0.2}]',
    ],
)
def test_ways_to_write_a_target(text):
    assert read_target(text).tolist() == [0.8, 0.2]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_files_in_any_encoding(encoding, tmp_path):
    path = tmp_path / "target.csv"
    path.write_bytes("Häufigkeit\r\n0,5\r\n\r\n0,3\r\n0,2\r\n".encode(encoding))
    assert read_target(path).tolist() == read_target(str(path)).tolist() == [0.5, 0.3, 0.2]


@pytest.mark.parametrize("shape", [(2,), (1, 2), (2, 1)])
@pytest.mark.parametrize("dtype", ["<f4", ">f8"])
def test_npy_rows_and_columns(shape, dtype, tmp_path):
    np.save(tmp_path / "target.npy", np.array([0.8, 0.2], dtype).reshape(shape))
    assert read_target(tmp_path / "target.npy").tolist() == [0.8, 0.2]


def test_rounded_values_give_the_clean_design():
    assert B2B(read_target("0.333,0.333,0.333"), 100) == B2B([1 / 3] * 3, 100)
    assert B2B([0.8, 1 - 0.8], 100) == B2B(np.float32([0.8, 0.2]), 100) == B2B([0.8, 0.2], 100)


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no numbers"),
        ("80,20", "percentages as 80%"),
        ("0,8,0,2", "sums to 10"),
        ("0.8,,0.2", "has ''"),
        ("0.8\nabc\n0.2", "'abc' on line 2"),
        ("0.8,0.2\n0.7,0.3", "ambiguous"),
        ("1,0.2\n0,0.8", "out of order"),
        ("1/0,1", "'1/0'"),
        ("1e999999999,0", "where a number"),
        ("__import__('os').abort(),0.2", "where a number"),
        ('{"target": [0.8, 0.2', "not valid JSON"),
        ("0.001\n" * 1000, "more than 256"),
    ],
)
def test_unclear_text_gets_a_message(text, message):
    with pytest.raises(ValueError, match=message):
        read_target(text)


def test_unusable_files_get_a_message(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_target(str(tmp_path / "missing.csv"))
    np.save(tmp_path / "objects.npy", np.array([0.8, None]))
    with pytest.raises(ValueError, match=r"objects\.npy: not a readable"):
        read_target(tmp_path / "objects.npy")
    with pytest.raises(ValueError, match="larger than 1 MB"):
        read_target("/dev/zero")


@pytest.mark.parametrize("size, bits", [(2, 0.722), (4, 1.5), (4, 2), (8, 0.01), (64, 5.9)])
def test_maxwell_boltzmann_by_entropy_and_by_parameter(size, bits):
    p = maxwell_boltzmann(size, entropy=bits)
    assert entropy(p, base=2) == pytest.approx(bits, abs=1e-12)
    parameter = np.log(p[0] / p[1]) / 8
    weights = np.exp(-parameter * (2 * np.arange(size) + 1) ** 2)
    assert p == pytest.approx(weights / weights.sum())
    assert maxwell_boltzmann(size, parameter=parameter) == pytest.approx(p)


def test_maxwell_boltzmann_refuses_what_cannot_be():
    with pytest.raises(ValueError, match=r"entropy must be .* to 2,"):
        maxwell_boltzmann(4, entropy=2.1)
    with pytest.raises(ValueError, match="either entropy or parameter"):
        maxwell_boltzmann(4)


GRID = np.outer([0.1, 0.4, 0.4, 0.1], [0.2, 0.3, 0.3, 0.2])


@pytest.mark.parametrize("shape", [(1, 16), (16, 1), (4, 4)])
def test_a_row_a_column_or_a_grid_is_a_target(shape, tmp_path):
    array = GRID.reshape(shape)
    np.save(tmp_path / "a.npy", array)
    np.savetxt(tmp_path / "a.csv", array, "%.2f", ",")
    matlab = "p = [" + ";\n".join(" ".join(f"{x:.2f}" for x in row) for row in array) + "];"
    for form in (array, array.tolist()):
        assert shaping.CCDM(form, 100).target == pytest.approx(GRID.ravel())
    for form in (tmp_path / "a.npy", tmp_path / "a.csv", matlab, str(array.round(2).tolist())):
        assert shaping.read_target(form) == pytest.approx(GRID.ravel())


@pytest.mark.parametrize(
    "text", ["[0.8 0.2];", "[0.8; 0.2];", "p = [0.8, 0.2]';", "[0.8 ...\n 0.2]; % OOK"]
)
def test_matlab_text(text):
    assert shaping.read_target(text).tolist() == [0.8, 0.2]


def test_a_target_over_points_is_the_product_of_two_axes():
    axis = shaping.maxwell_boltzmann(8, 2.4)
    both = np.r_[axis[::-1], axis] / 2
    found = shaping.point_target(shaping.constellation_points("qam", 256), 6.8)
    assert found == pytest.approx(np.outer(both, both).ravel(), abs=1e-8)
