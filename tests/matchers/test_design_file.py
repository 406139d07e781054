# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import pytest
from gnuradio import shaping
from hypothesis import given, settings
from hypothesis import strategies as st

from support import GOLDEN
from support.designs import design_named

TEXT = (GOLDEN / "designs" / "b2b-tree-10.json").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_file_saved_by_a_windows_editor_opens(encoding, tmp_path):
    (tmp_path / "d.json").write_bytes((TEXT + "\n").replace("\n", "\r\n").encode(encoding))
    assert shaping.load(tmp_path / "d.json") == design_named("b2b-tree-10")


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "damaged"),
        (TEXT[:150], "damaged"),
        ("[" * 100000, "damaged"),
        ("[0.8, 0.2]", "not a design file"),
        (TEXT.replace('"version": 1', '"version": 2'), "newer format version 2"),
        (TEXT.replace('"version": 1', '"version": null'), "damaged"),
        (TEXT.replace('"b2b"', '"mpdm"'), "newer release: unknown matcher 'mpdm'"),
        (TEXT.replace('"j": 10', '"j": 11'), "damaged or was edited"),
        (TEXT.replace('"n": 2000', '"n": 1e99'), "damaged: bad arguments .n must"),
        (TEXT.replace('"seed"', '"sead"'), "damaged: bad arguments"),
        (TEXT.replace('"arguments"', '"other"'), "damaged: bad arguments"),
    ],
    ids=lambda value: value[:20],
)
def test_damaged_or_newer_file_says_so(text, message, tmp_path):
    (tmp_path / "d.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        shaping.load(tmp_path / "d.json")


def test_failed_save_names_the_file_and_leaves_nothing(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing/d\.json"):
        design_named("ess-4").save(tmp_path / "missing" / "d.json")
    assert not list(tmp_path.iterdir())


JSON_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.text(max_size=4)
    | st.integers(-3, 70)
    | st.sampled_from([10**9, 10**400, 1e-320, "error", "b2b", "ess", "ccdm", "typical-set"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("nmjk"), inner),
    max_leaves=4,
)


@pytest.mark.native
@settings(max_examples=600)
@given(st.sampled_from(sorted((GOLDEN / "designs").iterdir())), st.data())
def test_an_edited_file_is_refused_or_is_the_same_design(original, data):
    content = json.loads(original.read_text())
    part = data.draw(st.sampled_from([content, *[content["arguments"]] * 3]))
    part[data.draw(st.sampled_from([*part, "k", "max_error", "entropy"]))] = data.draw(JSON_VALUES)
    text = bytearray(json.dumps(content).encode())
    for at, byte in data.draw(
        st.lists(st.tuples(st.integers(0, 99), st.integers(0, 255)), max_size=1)
    ):
        text[at % len(text)] = byte
    Path("edited.json").write_bytes(text)
    try:
        design = shaping.load("edited.json")
    except ValueError as error:
        assert "edited.json" in str(error)
    else:
        assert design.fingerprint == json.loads(original.read_text())["fingerprint"]
