# SPDX-License-Identifier: GPL-3.0-or-later
"""The mapper, the detector and the monitor."""

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping

from support import random_bits, run_bytes
from support.designs import design_named

pytestmark = pytest.mark.native


def modulate(design, modulation, symbols, signs=None, most=10**7):
    flowgraph, mapper = gr.top_block(), shaping.mapper(design, modulation)
    sink = blocks.vector_sink_c() if modulation == "qam" else blocks.vector_sink_f()
    flowgraph.connect(blocks.vector_source_b(np.ravel(symbols).tolist()), mapper, sink)
    if signs is not None:
        flowgraph.connect(blocks.vector_source_b(signs), (mapper, 1))
    flowgraph.run(most)
    return np.array(sink.data())


@pytest.mark.parametrize("modulation", ["ook", "ask", "qam"])
@pytest.mark.parametrize("name", ["b2b-tree-10", "ess-4", "b2b-zeros"])
def test_samples_have_unit_power_and_are_detected(name, modulation, rng):
    design = design_named(name)
    symbols = design.encode(random_bits(rng, 200_000 // design.n, design.m)).ravel()
    samples = modulate(design, modulation, symbols)
    assert np.mean(abs(samples) ** 2) == pytest.approx(1, abs=0.015)
    assert modulation == "ook" or abs(samples.mean()) < 0.01
    assert np.array_equal(
        modulate(design, modulation, symbols[:500], most=7),
        samples[: 250 if modulation == "qam" else 500],
    )
    chain = (shaping.mapper(design, modulation), shaping.detector(design, modulation))
    assert run_bytes(symbols, *chain).data() == symbols.tolist()


def test_signs_pass_from_mapper_to_detector():
    design, signs = design_named("ess-4"), [0, 1, 1, 0]
    samples = modulate(design, "qam", [0, 1, 2, 3], signs)
    assert samples * np.sqrt(2 * design.mean_energy) == pytest.approx([1 - 3j, -5 + 7j])
    flowgraph, detector, sink = (
        gr.top_block(),
        shaping.detector(design, "qam"),
        blocks.vector_sink_b(),
    )
    flowgraph.connect(blocks.vector_source_c(samples.tolist()), detector, blocks.null_sink(1))
    flowgraph.connect((detector, 1), sink)
    flowgraph.run()
    assert sink.data() == signs


OWN = shaping.Constellation([-0.5, 1, 2.2, 4.1])


def test_own_levels_have_unit_power_under_each_design():
    first, second = shaping.CCDM([0.4, 0.3, 0.2, 0.1], 100), design_named("ess-4")
    mapper, sink, flowgraph = shaping.mapper(first, OWN), blocks.vector_sink_f(), gr.top_block()
    mapper.set_design(second)
    flowgraph.connect(blocks.vector_source_b([0, 1, 2, 3]), mapper, sink)
    flowgraph.run()
    for design, levels in ((first, modulate(first, OWN, range(4))), (second, sink.data())):
        scale = np.sqrt(design.distribution @ OWN.points.real**2)
        assert scale * np.array(levels) == pytest.approx(OWN.points.real)
    with pytest.raises(ValueError, match="each of the 2 symbols"):
        mapper.set_design(shaping.CCDM([0.8, 0.2], 100))


@pytest.mark.parametrize(("name", "modulation"), [("b2b-zeros", "ook"), ("ess-4", OWN)])
def test_detector_picks_the_most_probable_level(name, modulation):
    design, variance = design_named(name), 0.2
    y = np.linspace(-1, 3, 999)
    levels = modulate(design, modulation, range(design.alphabet))
    expected = np.argmax(
        design.distribution * np.exp(-((y[:, None] - levels) ** 2) / (2 * variance)), axis=1
    )
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(
        blocks.vector_source_f(y.tolist()), shaping.detector(design, modulation, variance), sink
    )
    flowgraph.run()
    assert sink.data() == expected.tolist()


def test_monitor_counts_symbols():
    flowgraph, monitor = gr.top_block(), shaping.monitor(design_named("ess-4"))
    flowgraph.connect(blocks.vector_source_b([0, 0, 1, 3, 200] * 9999), monitor)
    flowgraph.run()
    assert (monitor.symbols(), monitor.measured().tolist()) == (49995, [0.4, 0.2, 0, 0.2])
    monitor.reset()
    assert monitor.symbols() == 0
