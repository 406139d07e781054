# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks as GRC sees them when they are dropped on a canvas."""

import inspect
import itertools
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import gr, shaping
from gnuradio.grc.core.Config import Config
from gnuradio.grc.core.platform import Platform

from support import ROOT

IDS = sorted(path.name.removesuffix(".block.yml") for path in (ROOT / "grc").glob("*.yml"))
SILENT_ON_ZEROS = (
    "shaping_stream_receiver",
    "shaping_find_marker",
    "shaping_find_marker_cc",
    "shaping_ofdm_receiver",
    "shaping_ofdm_equaliser",
)
ONLY_IN_SAVED_FLOWGRAPHS = {
    "shaping_add_marker_bb",
    "shaping_add_marker_cc",
    "shaping_dematcher_bb",
    "shaping_find_marker_cc",
    "shaping_link_dematcher_bb",
    "shaping_link_demodulator_cb",
    "shaping_link_matcher_bb",
    "shaping_link_modulator_bc",
    "shaping_matcher_bb",
    "variable_shaping_constellation",
    "variable_shaping_link",
}
NO_CONSTELLATION = {"constellation": "None"}
PAM4 = shaping.Constellation("pam4")
LOW_RATE = {"bits_per_symbol": "1.5", "matcher": "uniform"}
BROKEN_BYTES = 'shaping.Link(16, matcher=shaping.CCDM([0.8, 0.2], 32400, 20001), code="3/4")'
QAM_TARGET = 'shaping.point_target(shaping.constellation_points("qam", 16), 3.4)'


@pytest.fixture(scope="module")
def grc():
    conda = "install_prefix" in inspect.signature(Config).parameters
    prefix = {"install_prefix": gr.prefix()} if conda else {}
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version(), **prefix)
    platform.build_library()
    return platform


def drop(canvas, key, **values):
    block = canvas.new_block(key)
    for name, value in ({"id": f"block_{len(canvas.blocks)}"} | values).items():
        block.params[name].set_value(value)
    (canvas if key.endswith("_vbb") else block).rewrite()  # their ports need the imports
    return block


def canvas_of(grc):
    canvas = grc.make_flow_graph()
    canvas.options_block.params["id"].set_value("shaping_dropped")
    return canvas


def errors_of(canvas):
    canvas.rewrite()
    canvas.validate()
    return "\n".join(
        text for _, text in canvas.iter_error_messages() if "not connected" not in text
    )


def chain(canvas, *blocks):
    """Drops and connects blocks in a row. Each is an id, or an id and its fields."""
    row = [drop(canvas, b) if isinstance(b, str) else drop(canvas, b[0], **b[1]) for b in blocks]
    for source, sink in itertools.pairwise(row):
        canvas.connect(source.sources[0], sink.sinks[0])
    return row


def qam_canvas(grc):
    canvas = canvas_of(grc)
    drop(canvas, "variable_shaping_points", id="points")  # before the variable that it needs
    drop(canvas, "variable_shaping_design", id="zeta", target=QAM_TARGET)
    return canvas


def run_until(grc, canvas, folder, condition):
    """Runs the flowgraph, and gives its standard error."""
    assert not errors_of(canvas) and canvas.is_valid()
    grc.Generator(canvas, str(folder)).write()
    words = [
        sys.executable,
        ROOT / "tests/support/run_flowgraph.py",
        "shaping_dropped.py",
        condition,
    ]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_the_block_tree_begins_with_the_matcher_pair(grc):
    offered = [grc.blocks[key] for key in IDS if grc.blocks[key].category]
    assert set(IDS) - {block.key for block in offered} == ONLY_IN_SAVED_FLOWGRAPHS
    assert {block.category[0] for block in offered} == {"Probabilistic Shaping"}
    entries = sorted({(*block.category, block.label)[1] for block in offered})
    assert entries[:3] == ["Dematcher", "Matcher", "Shaping Design"]


@pytest.mark.parametrize("saved", [False, True], ids=["offered", "saved"])
def test_every_block_runs_with_its_defaults(grc, tmp_path, saved):
    canvas, conditions = canvas_of(grc), []
    for key in sorted(IDS, key=lambda key: not key.startswith("variable")):
        if saved != (key in ONLY_IN_SAVED_FLOWGRAPHS):
            continue
        if key in ("variable_shaping_ldpc", "variable_shaping_loaded_link"):  # a second of its kind
            continue
        values = {"target": QAM_TARGET} if key.endswith("_design") else {}
        if key.endswith("modulator_pdu"):  # the link's variable is on DVB-S2's code
            values = {"link": 'shaping.Link(64, 4.0, code="nr", symbols=64)'}
        block = drop(canvas, key, **values)
        assert len(block.documentation[""]) > 80
        for port in (port for port in block.active_ports() if not port.optional):
            if port.domain == "message":
                other = drop(canvas, "pdu_random_pdu" if port.is_sink else "blocks_message_debug")
            else:
                kind = "blocks_null_source" if port.is_sink else "blocks_null_sink"
                other = drop(canvas, kind, type=port.dtype, vlen=str(port.vlen))
                if port.is_sink:  # endless zeros to every block would starve the slowest
                    shape = {"type": port.dtype, "vlen": str(port.vlen)}
                    head = drop(canvas, "blocks_head", num_items=str(500_000 // port.vlen), **shape)
                    canvas.connect(other.sources[0], head.sinks[0])
                    other = head
            canvas.connect(*((other.sources[0], port) if port.is_sink else (port, other.sinks[0])))
            if port.domain == "stream" and port.is_source and key not in SILENT_ON_ZEROS:
                conditions.append(f"{other.name}.nitems_read(0) > 0")
    run_until(grc, canvas, tmp_path, " and ".join(conditions))


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("variable_shaping_design", {"target": "[0.8, 0.3]"}, "sum"),
        ("variable_shaping_design", {"m": "2000"}, "cannot fit"),
        ("variable_shaping_design", {"matcher": "file"}, "choose a design file"),
        ("variable_shaping_link", {"bits_per_symbol": "5.9"}, "use 5.4 or less"),
        ("variable_shaping_link", {"matcher": "design"}, "design must be"),
        ("variable_shaping_coded_link", {"qam": "0"}, "ID of a Shaping Constellation"),
        ("variable_shaping_coded_link", {"qam": "0", "quadrant": "'okk'"}, "nor a name"),
        ("variable_shaping_coded_link", {"limit": "intensity"}, "needs a Constellation"),
        ("variable_shaping_coded_link", {"code": "own"}, "ID of a Shaping LDPC Code"),
        ("variable_shaping_coded_link", {"code": "nr", "symbols": "31"}, "symbols must be"),
        ("variable_shaping_quadrant", {"source": "name", "points_name": "32apsk"}, "32apsk-3/4"),
        ("variable_shaping_quadrant", {"source": "list", "labels": "[0, 1]"}, "labels must be 16"),
        ("variable_shaping_quadrant", {"source": "file"}, "choose a file of points"),
        ("variable_shaping_quadrant", {"source": "file", "path": "no.csv"}, "neither a file"),
        ("variable_shaping_ldpc", {"family": "nr", "k": "9000"}, "8448"),
        ("variable_shaping_ldpc", {"family": "nr", "interleaver": "7"}, "must divide n"),
        ("variable_shaping_ldpc", {"family": "matrix", "matrix": "[[2, 1, 1]]"}, "lifting size"),
        ("variable_shaping_ldpc", {"family": "file"}, "choose a file with a matrix"),
        ("variable_shaping_ldpc", {"family": "file", "path": "no.alist"}, "No such file"),
        ("shaping_mapper", {"modulation": "own", "points": "'pam4'"}, "each of the 2 symbols"),
        ("shaping_detector", {"modulation": "own", "points": "[1, 1j]"}, "real and rise"),
        ("shaping_link_modulator", {"link": BROKEN_BYTES}, "not whole bytes"),
        ("variable_shaping_mode", {"number": "10"}, "112"),
        ("variable_shaping_loaded_link", {"snr_db": "[10]"}, "2 to 4096"),
        ("variable_shaping_loaded_link", {"source": "snr_file"}, "choose a file"),
        ("shaping_ofdm_transmitter", {"link": "shaping.Link.loaded([9, 9])"}, "loaded for 2"),
        ("shaping_ofdm_receiver", {"cp_len": "40"}, "cp_len must be"),
        ("shaping_ofdm_equaliser", {"pilot_symbols": "[1, 1]"}, "for each pilot carrier"),
        ("variable_shaping_ldpc", {"rate": "9/10", "frame": "short"}, "short frame"),
        ("shaping_matcher_bb", {"design": "[0.8, 0.2]"}, "shaping.Design"),
        ("shaping_matcher", {"design": "[0.8, 0.2]"}, "Design must be a shaping.Design"),
        ("variable_shaping_points", {}, "Add a Shaping Design block"),
        ("shaping_add_marker", {}, "Add a Shaping Link or Shaping Design block"),
        ("shaping_add_marker", {"length": "0"}, "Length must be a whole number"),
        ("shaping_add_marker_symbols", {}, "Add a Shaped Constellation Object block"),
        ("shaping_link_modulator_bc", {"link": "64"}, "shaping.Link"),
        ("shaping_ldpc_decoder_fb", {"code": "'5/6'"}, "shaping.Ldpc"),
        ("shaping_soft_demapper_cf", {"noise_variance": "-1"}, "noise_variance >= 0"),
        ("shaping_transmitter", {"mode": "qam64"}, "shaping.modes()"),
        ("shaping_transmitter", {"amplitude": "2"}, "amplitude <= 1"),
        ("shaping_receiver", {"sps": "1"}, "1.5 <= sps <= 1024"),
    ],
)
def test_a_wrong_parameter_turns_its_block_red(grc, key, values, message):
    canvas = canvas_of(grc)
    drop(canvas, key, **values)
    assert message in errors_of(canvas)


def test_fields_follow_a_variable_and_those_that_cannot_say_so(grc, tmp_path):
    canvas = canvas_of(grc)
    drop(canvas, "variable", id="n", value="100")
    drop(canvas, "variable_shaping_design", id="design", n="2 * n")
    drop(canvas, "variable_shaping_ldpc", id="decoder", max_iterations="n")
    monitor = drop(
        canvas, "shaping_monitor", id="shown", design="shaping.CCDM([0.8, 0.2], n=design.n + n)"
    )
    marker = drop(canvas, "shaping_add_marker_cc", id="marker", length="design.n")
    canvas.connect(drop(canvas, "blocks_null_source", type="byte").sources[0], monitor.sinks[0])
    canvas.connect(drop(canvas, "blocks_null_source").sources[0], marker.sinks[0])
    canvas.connect(marker.sources[0], drop(canvas, "blocks_null_sink").sinks[0])
    assert not errors_of(canvas)
    grc.Generator(canvas, str(tmp_path)).write()
    changed = "self.shown._design.n == 150 and self.decoder.max_iterations == 50"
    words = [
        "shaping_dropped.py",
        f"self.set_n(50) or {changed} and not self.set_n(-1) and self.design.n == 100",
    ]
    done = subprocess.run(
        [sys.executable, ROOT / "tests/support/run_flowgraph.py", *words],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "marker: length cannot change while running" in done.stderr
    assert "design stays as it was: n must be" in done.stderr


@pytest.mark.parametrize(
    "key",
    [
        "shaping_matcher",
        "shaping_matcher_vbb",
        "shaping_soft_demapper_cf",
        "shaping_ldpc_encoder_bb",
    ],
)
def test_a_block_without_any_variable_has_a_default_but_not_for_a_disabled_one(grc, key):
    canvas = canvas_of(grc)
    block = drop(canvas, key)
    assert not errors_of(canvas) and "(shaping." in block.templates.render("make")
    for variable in ("variable_shaping_design", "variable_shaping_coded_link"):
        drop(canvas, variable).state = "disabled"
    assert "Add a Shaping" in errors_of(canvas)


def test_of_several_variables_one_must_be_named_or_enabled(grc):
    canvas = canvas_of(grc)
    first = drop(canvas, "variable_shaping_design", id="first")
    drop(canvas, "variable_shaping_design", id="second")
    matcher = drop(canvas, "shaping_matcher")
    assert "Set Design to first or second" in errors_of(canvas)
    matcher.params["design"].set_value("first")
    assert not errors_of(canvas)
    matcher.params["design"].set_value("")
    first.state = "disabled"
    assert not errors_of(canvas) and "(second," in matcher.templates.render("make")


@pytest.mark.parametrize(
    ("variables", "key", "call"),
    [
        ("design", "shaping_add_marker", "add_marker_cc(design.n, 2000, 32)"),
        ("design coded_link", "shaping_add_marker", "(coded_link.symbols, 2000, 32)"),
        ("design points", "shaping_add_marker_symbols", "(design.n, points, 2000, 32)"),
        ("design points", "shaping_find_marker", "(design.n, points, 32)"),
        ("link", "shaping_find_marker", "(link.symbols, None, 32)"),
        ("coded_link", "shaping_ldpc_decoder_fb", "(coded_link.fec)"),
        ("ldpc", "shaping_ldpc_decoder_fb", "(ldpc)"),
        ("coded_link", "shaping_link_modulator", "(coded_link, True, '', pad=True)"),
    ],
)
def test_a_dropped_block_names_the_variables(grc, variables, key, call):
    canvas = canvas_of(grc)
    for name in variables.split():
        fields = {"target": QAM_TARGET} if name == "design" else {}
        drop(canvas, f"variable_shaping_{name}", id=name, **fields)
    block = drop(canvas, key)
    assert not errors_of(canvas) and call in block.templates.render("make")


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, shaping.Quadrant(shaping.constellation_points("apsk", 16))),
        ({"source": "name", "points_name": "8psk"}, shaping.Constellation("8psk")),
        ({"source": "list", "points": "0, 1, 2, 3", "labels": "0, 1, 3, 2"}, PAM4),
        ({"source": "file", "path": "levels.csv"}, PAM4),
    ],
)
def test_a_constellation_is_a_quadrant_a_name_a_list_or_a_file(grc, fields, expected):
    Path("levels.csv").write_text("label,level\n00,0\n01,1\n11,2\n10,3\n")
    canvas = canvas_of(grc)
    drop(canvas, "variable_shaping_coded_link", id="link", qam="0", quadrant="points", **LOW_RATE)
    drop(canvas, "variable_shaping_quadrant", id="points", **fields)
    assert not errors_of(canvas)
    link = canvas.namespace["link"]
    assert (link.constellation or link.quadrant) == expected


def test_a_file_of_a_code_is_read_again_once_it_has_changed(grc):
    canvas = canvas_of(grc)
    drop(canvas, "variable_shaping_ldpc", id="code", family="file", path="h.txt", lifting="5")
    for row, n in (("0 1 2", 15), ("0 1 2 4", 20)):
        Path("h.txt").write_text(row)
        assert not errors_of(canvas) and canvas.namespace["code"].n == n


def test_own_points_and_a_5g_code_run_and_follow_a_slider(grc, tmp_path):
    canvas = canvas_of(grc)
    drop(canvas, "variable", id="k", value="200")
    drop(canvas, "variable_shaping_ldpc", id="code", family="nr", k="k", n="400", base_graph="1")
    drop(canvas, "variable_shaping_quadrant", id="points", source="name", points_name="pam4")
    drop(canvas, "variable_shaping_design", target="shaping.point_target(points, 1.5)")
    drop(canvas, "variable_shaping_points", id="stock", points="points")
    drop(canvas, "variable_shaping_ldpc_decoder_def", id="definition")
    own = {"modulation": "own", "points": "points"}
    zeros, sink = ("blocks_null_source", {"type": "byte"}), ("blocks_null_sink", {"type": "byte"})
    levels = ("shaping_mapper", own), ("shaping_detector", own)
    chain(canvas, zeros, "shaping_matcher", *levels, ("shaping_dematcher", {"id": "back"}), sink)
    chain(canvas, zeros, ("shaping_ldpc_encoder_bb", {"id": "encoder"}), sink)
    works = "back.blocks() > 9 and not back.errors() and encoder.blocks() > 9"
    sizes = "definition.get_output_size() == 200 and code.k == 240 and stock.arity() == 4"
    run_until(grc, canvas, tmp_path, f"k == 200 and self.set_k(240) or {works} and {sizes}")


@pytest.mark.parametrize(
    "fields",
    [
        {"code": "nr", "symbols": "n", "frame": "short"},
        {"code": "own", "own_code": "mine", "bits_per_symbol": "0.8"}
        | {"qam": "0", "quadrant": "'pam4'", "limit": "intensity"},
    ],
    ids=["nr", "own"],
)
def test_a_link_on_a_5g_code_runs_and_follows_a_slider(grc, tmp_path, fields):
    canvas = canvas_of(grc)
    drop(canvas, "variable", id="n", value="200")
    drop(canvas, "variable_shaping_ldpc", id="mine", family="nr", k="400", n="2 * n + 200")
    drop(canvas, "variable_shaping_coded_link", id="link", **fields)
    chain(
        canvas,
        ("blocks_null_source", {"type": "byte"}),
        "shaping_link_modulator",
        ("shaping_link_demodulator", {"id": "back", "noise_variance": "0.01"}),
        ("blocks_null_sink", {"type": "byte"}),
    )
    longer = f"link.symbols == {250 if fields['code'] == 'nr' else 350}"
    works = f"{longer} and back.blocks() > 300 and not back.errors()"
    run_until(grc, canvas, tmp_path, f"n == 200 and self.set_n(250) or {works}")


def test_a_code_that_a_link_is_given_is_still_the_only_one(grc):
    canvas = canvas_of(grc)
    drop(canvas, "variable_shaping_coded_link", id="link", code="own", own_code="mine", **LOW_RATE)
    drop(canvas, "variable_shaping_ldpc", id="mine", frame="short", max_iterations="9")
    decoder = drop(canvas, "shaping_ldpc_decoder_fb")
    assert not errors_of(canvas) and "(mine)" in decoder.templates.render("make")
    assert canvas.namespace["link"].fec is canvas.namespace["mine"]


def test_measuring_blocks_run_without_a_window_and_follow_a_variable(grc, tmp_path):
    canvas = canvas_of(grc)
    canvas.options_block.params["generate_options"].set_value("no_gui")
    drop(canvas, "variable", id="level", value="1")
    data = drop(canvas, "analog_random_uniform_source_x", type="byte", minimum="0", maximum="2")
    levels = drop(canvas, "blocks_uchar_to_float")
    meter = drop(canvas, "shaping_meter", id="meter", source="points", points="'ook'", type="float")
    counter = drop(canvas, "shaping_error_counter", source="length", packed="False")
    curves = drop(canvas, "shaping_curve_sink", id="curves", swept="level", path="curves.csv")
    canvas.connect(data.sources[0], levels.sinks[0])
    canvas.connect(counter.sources[0], curves.sinks[0])
    for port in (0, 1):
        canvas.connect(data.sources[0], counter.sinks[port])
        canvas.connect(levels.sources[0], meter.sinks[port])
    counted = "meter.latest() and curves.points()['link']"
    at_two = "curves.points()['link'][-1].snr_db == 2"
    run_until(grc, canvas, tmp_path, f"{counted} and (self.set_level(2) or {at_two})")
    assert "\nlink,2," in Path("curves.csv").read_text()


def test_find_marker_follows_the_add_marker_before_it(grc):
    canvas = qam_canvas(grc)
    *_, find = chain(canvas, ("shaping_add_marker", {"length": "500"}), "shaping_find_marker")
    assert not errors_of(canvas) and "(500, None, 32)" in find.templates.render("make")


def test_a_slider_reaches_blocks_that_found_their_variable(grc, tmp_path):
    canvas = canvas_of(grc)
    drop(canvas, "variable", id="p", value="0.2")
    drop(canvas, "variable_shaping_design", id="any_name", target="[1 - p, p]")
    chain(
        canvas,
        ("blocks_null_source", {"type": "byte"}),
        ("shaping_matcher", {"id": "matcher"}),
        ("shaping_monitor", {"id": "shown"}),
    )
    chain(canvas, "blocks_null_source", "shaping_add_marker", "blocks_null_sink")
    moved = "p == 0.2 and self.set_p(0.4) or shown.reset() or __import__('time').sleep(0.2)"
    condition = f"({moved}) or abs(shown.measured()[1] - 0.4) < 0.01"
    assert "cannot change" not in run_until(grc, canvas, tmp_path, condition)


MODULATOR = (
    "digital_constellation_modulator",
    {"constellation": "points", "differential": "False"},
)
DIFFERENTIAL = (MODULATOR[0], MODULATOR[1] | {"differential": "True"})
PACKING = ("shaping_matcher", {"packed_symbols": "True"})
THROTTLE = ("blocks_throttle", {"type": "byte", "samples_per_second": "1e6"})
WAITING = ("shaping_dematcher", {"start_tag": "start"})
TAGGER = (
    "blocks_stream_to_tagged_stream",
    {"type": "byte", "len_tag_key": "start", "packet_len": "8"},
)
UNPADDED = {"pad": "False"}


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ((PACKING, "shaping_add_marker_symbols"), "packed twice"),
        ((PACKING, THROTTLE, "shaping_add_marker_bb"), "packed twice"),
        ((("shaping_matcher_bb", PACKING[1]), "shaping_add_marker_symbols"), "packed twice"),
        (("shaping_matcher", MODULATOR), "takes packed bytes"),
        ((PACKING, DIFFERENTIAL), "Differential Encoding"),
        (("shaping_add_marker_symbols", DIFFERENTIAL), "Differential Encoding"),
        (("shaping_matcher", THROTTLE, WAITING), 'No block makes the Start Tag "start"'),
        (("shaping_matcher", ("shaping_dematcher", UNPADDED)), "Pad is on in"),
        (("shaping_matcher", "shaping_dematcher_bb"), "Pad is on in"),
        (("shaping_link_modulator_bc", "shaping_link_demodulator"), "Pad is on in"),
        (("shaping_add_marker_cc", "shaping_find_marker"), "Pilots is 32 here and 0"),
        (("shaping_add_marker", ("shaping_find_marker", {"length": "77"})), "Length is 77 here"),
        (("shaping_link_modulator_pdu",), "set Code to 5G NR"),
        (
            ("shaping_add_marker_symbols", MODULATOR, ("shaping_find_marker", NO_CONSTELLATION)),
            "wrong level",
        ),
        (("shaping_matcher", "shaping_add_marker_symbols", MODULATOR), ""),
        ((PACKING, MODULATOR), ""),
        ((("shaping_matcher", WAITING[1]), WAITING), ""),
        ((TAGGER, "shaping_matcher", WAITING), ""),
        ((THROTTLE, WAITING), ""),
        ((("shaping_matcher", UNPADDED), "shaping_dematcher_bb"), ""),
        (
            ("shaping_matcher", "shaping_matcher_bb", "shaping_dematcher_bb", "shaping_dematcher"),
            "",
        ),
        ((("shaping_matcher_bb", PACKING[1]), "shaping_add_marker_bb"), ""),
    ],
)
def test_mistakes_between_blocks_turn_one_red(grc, blocks, message):
    canvas = qam_canvas(grc)
    drop(canvas, "variable_shaping_coded_link")
    chain(canvas, *blocks)
    errors = errors_of(canvas)
    assert message in errors if message else not errors


def test_a_mistake_is_seen_through_virtual_blocks(grc):
    canvas = qam_canvas(grc)
    chain(canvas, PACKING, ("virtual_sink", {"stream_id": "symbols"}))
    chain(canvas, ("virtual_source", {"stream_id": "symbols"}), "shaping_add_marker_symbols")
    assert "packed twice" in errors_of(canvas)


@pytest.mark.filterwarnings("ignore:the target falls")
def test_a_target_over_amplitudes_is_an_error_or_in_a_saved_flowgraph_a_warning(grc, monkeypatch):
    console = []
    monkeypatch.setattr("gnuradio.grc.core.Messages.send_warning", console.append)
    canvas = canvas_of(grc)
    drop(canvas, "variable_shaping_design", id="design", target="shaping.maxwell_boltzmann(4, 1.5)")
    drop(canvas, "variable_shaping_constellation", design="design", points='"qam"')
    assert not errors_of(canvas) and not errors_of(canvas)
    assert len(console) == 1 and "point_target" in console[0]
    drop(canvas, "variable_shaping_points")
    assert 'point_target(shaping.constellation_points("qam", 64), 5)' in errors_of(canvas)


def test_a_flowgraph_opens_where_grc_cannot_import_the_module(grc, monkeypatch):
    monkeypatch.setattr("gnuradio.grc.core.blocks.MakoTemplates._template_cache", {})
    monkeypatch.delattr("gnuradio.shaping", raising=False)
    for name in ("gnuradio.shaping", "gnuradio.shaping.blocks.grc"):
        monkeypatch.setitem(sys.modules, name, None)
    canvas = qam_canvas(grc)
    drop(canvas, "shaping_matcher")
    assert errors_of(canvas)
