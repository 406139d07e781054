# SPDX-License-Identifier: GPL-3.0-or-later
"""The file of a loaded link, and files of the carriers' SNR."""

import hashlib
import json

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping import Link
from scipy import io

from support import GOLDEN, random_bits
from support.loading import frame_of, selective_db

FOLDER = GOLDEN / "loaded-1.2"
PINNED = json.loads((FOLDER / "index.json").read_text())


def digest(link):
    data = np.frombuffer(hashlib.shake_128(b"loaded").digest(link.payload_bits // 8), np.uint8)
    x = link.modulate(np.unpackbits(data)).reshape(-1, link.carriers)
    steps = np.sqrt(link.carrier_power / (2 * link.distribution.clip(1e-99) @ odd(link) ** 2))
    levels = np.rint(x.view(np.float32) / np.repeat(steps.clip(1e-9), 2)).astype(np.int8)
    return hashlib.sha256(levels.tobytes()).hexdigest()[:16]


def odd(link):
    return 2 * np.arange(link.distribution.shape[1]) + 1


@pytest.mark.parametrize("name", PINNED)
def test_a_stored_link_maps_as_it_did_and_is_planned_again(name):
    link = Link.load(FOLDER / f"{name}.json")
    assert digest(link) == PINNED[name]["digest"]
    assert Link.loaded(link.carrier_snr_db, **PINNED[name]["plan"]).fingerprint == link.fingerprint


@pytest.mark.parametrize("matcher", ["steered", "uniform"])
def test_the_file_and_the_manual_give_the_symbols(matcher, rng, tmp_path):
    link = Link.loaded(selective_db(300), 3.0, matcher, "short")
    link.save("link.json")
    bits = random_bits(rng, link.payload_bits)
    expected = frame_of(json.loads((tmp_path / "link.json").read_text()), link.fec, bits)
    np.testing.assert_allclose(link.modulate(bits), expected, atol=1e-5)


def test_a_link_on_an_own_code_loads_with_that_code_alone():
    code = shaping.NrLdpc(1000, 1300, lifting=64)
    link = Link.loaded([20, 10, 15], 3.0, code=code)
    link.save("link.json")
    assert Link.load("link.json", code=code).fingerprint == link.fingerprint
    for wrong in (None, shaping.NrLdpc(1000, 1300)):
        with pytest.raises(ValueError, match="give that same code"):
            Link.load("link.json", code=wrong)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rows": 7}, "edited"),
        ({"rows": 1e12}, "rows must be"),
        ({"version": 2}, "upgrade"),
        ({"groups": [{}]}, "missing field"),
        ({"groups": 3}, "damaged"),
        ({"powers": [0]}, "a power for each"),
        ({"code": "7/8 normal"}, "code rate"),
        ({"format": "other"}, "not a link"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    path = tmp_path / "link.json"
    path.write_text(json.dumps(json.loads((FOLDER / "steered.json").read_text()) | change))
    with pytest.raises(ValueError, match=message):
        Link.load(path)


def test_the_loader_of_designs_points_to_that_of_links():
    with pytest.raises(ValueError, match=r"Link\.load"):
        shaping.load(FOLDER / "steered.json")


@pytest.mark.parametrize(
    "text",
    [
        "carrier,snr_db\n0,20.5\n1,-inf\n2,3.25\n",
        "Measured at noon\r\n\r\nSNR (dB);Carrier\r\n20,5;0\r\n-Inf;1\r\n3,25;2\r\n",
        "20.5 -inf 3.25",
        "carrier,snr_db,remark\n-,dB,-\n0,20.5,fine\n1,-inf,\n2,3.25,weak\n",
        "20.5 dB\n\u2212inf\n3.25 dB # edge\n",
        "-1\t20.5\n1\t-inf\n2\t3.25",
        "[20.5, null, 3.25]",
        '{"frame": 3, "snr_db": [20.5, null, 3.25]}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_snrs_are_read_as_people_save_them(text, encoding, tmp_path):
    (tmp_path / "snr.csv").write_text(text, encoding)
    assert Link.loaded("snr.csv").carrier_snr_db.tolist() == [20.5, -np.inf, 3.25]


def test_snrs_are_read_from_arrays_and_from_a_column_with_decimal_commas(tmp_path):
    np.save("snr.npy", [[20.5], [3.25]])
    io.savemat("snr.mat", {"f": [1, 2], "SNR": [20.5, 3.25]})
    (tmp_path / "snr.txt").write_text("20,5\n3,25\n")
    for name in ("snr.npy", "snr.mat", "snr.txt"):
        assert Link.loaded(name).carrier_snr_db.tolist() == [20.5, 3.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "2 to 4096"),
        ("-2,20\n-1,20\n1,20\n", "decimal ones or part two columns"),
        ("carrier,snr_db\n0,\n1,\n", "line 2 has ''"),
        ("carrier\n0\n1\n", "no snr_db"),
        ("N/A\n20\n3", "line 1 has 'n/a'"),
        ("2O\n20\n3", "line 1 has '2o'"),
        ("snr_linear\n100\n3", "not in dB"),
        ("carrier,SNR (lin)\n0,100\n1,3", "not in dB"),
        ((FOLDER / "steered.json").read_text(), r"Link\.load\("),
        ("20\n1O\n3", "line 2 has '1o'"),
        ("carrier,snr_db\n1,20\n0,10", "out of order"),
        ("1 2 3\n4 5 6\n7 8 9", "one row or column"),
        ("__import__('os')", "2 to 4096"),
    ],
)
def test_a_bad_file_of_snrs_is_named(text, message, tmp_path):
    (tmp_path / "snr.csv").write_text(text)
    with pytest.raises(ValueError, match=f"snr.csv: .*{message}"):
        Link.loaded("snr.csv")
