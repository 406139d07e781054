# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks as GRC sees them when they are dropped on a canvas."""

import inspect
import subprocess
import sys

import pytest
from gnuradio import gr
from gnuradio.grc.core.Config import Config
from gnuradio.grc.core.platform import Platform

from support import ROOT

IDS = sorted(path.name.removesuffix(".block.yml") for path in (ROOT / "grc").glob("*.yml"))
SILENT_ON_ZEROS = ("shaping_stream_receiver", "shaping_find_marker_cc")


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


def test_every_block_runs_with_its_defaults(grc, tmp_path):
    canvas, conditions = canvas_of(grc), []
    for key in IDS:
        block = drop(canvas, key)
        assert key == "variable_shaping_link" or block.category[0] == "Probabilistic Shaping"
        assert len(block.documentation[""]) > 80
        for port in (port for port in block.active_ports() if not port.optional):
            if port.domain == "message":
                other = drop(canvas, "pdu_random_pdu" if port.is_sink else "blocks_message_debug")
            else:
                kind = "blocks_null_source" if port.is_sink else "blocks_null_sink"
                other = drop(canvas, kind, type=port.dtype, vlen=str(port.vlen))
            canvas.connect(*((other.sources[0], port) if port.is_sink else (port, other.sinks[0])))
            if port.domain == "stream" and port.is_source and key not in SILENT_ON_ZEROS:
                conditions.append(f"{other.name}.nitems_read(0) > 0")
    assert not errors_of(canvas) and canvas.is_valid()
    grc.Generator(canvas, str(tmp_path)).write()
    runner = ROOT / "tests/support/run_flowgraph.py"
    subprocess.run(
        [sys.executable, runner, "shaping_dropped.py", " and ".join(conditions)], check=True
    )


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("variable_shaping_design", {"target": "[0.8, 0.3]"}, "sum"),
        ("variable_shaping_design", {"m": "2000"}, "cannot fit"),
        ("variable_shaping_design", {"matcher": "file"}, "choose a design file"),
        ("variable_shaping_link", {"bits_per_symbol": "5.9"}, "use 5.4 or less"),
        ("variable_shaping_link", {"matcher": "design"}, "design must be"),
        ("variable_shaping_coded_link", {"qam": "0"}, "Constellation Quadrant"),
        ("variable_shaping_mode", {"number": "10"}, "112"),
        ("variable_shaping_ldpc", {"rate": "9/10", "frame": "short"}, "short frame"),
        ("shaping_matcher_bb", {"design": "[0.8, 0.2]"}, "shaping.Design"),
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
