# SPDX-License-Identifier: GPL-3.0-or-later
"""Long echoes, against the formula of an ideal linear equaliser."""

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping
from gnuradio.shaping.cli.air.diagnosis import why_undecodable
from gnuradio.shaping.modem.modem import describe_report

from support.echoes import Paths
from support.modem import MODES, at_snr, frames_of, packets_of, receive, shifted, true_snr_db

pytestmark = pytest.mark.native


@pytest.mark.parametrize("profile", ["tdl-c300", "etu"])
@pytest.mark.parametrize("name", ["qpsk-1.0", "qam64-4.0", "qam256-6.0"])
def test_a_profile_costs_little_more_than_it_must(profile, name, rng):
    samples, packets = frames_of(name, 2)
    sent, losses = [frame.symbols for frame in receive(samples)], []
    ideal_db = MODES[name].threshold_db + 2.5
    for _ in range(8):
        paths = Paths.drawn(profile, rng)
        heard = shifted(paths.passed(samples), rng.uniform(-0.04, 0.04))
        frames = receive(at_snr(rng, heard, paths.needed_db(ideal_db)))
        assert packets_of(frames) == packets
        losses += [ideal_db - true_snr_db(*pair) for pair in zip(frames, sent, strict=True)]
    assert 0 < np.median(losses) < 0.8


@pytest.mark.parametrize("gains", [(1, 0.5, 0.5j), (0.5, 1j, 0.5), (0.5j, 0.5, 1), (1, 1j, -1)])
@pytest.mark.parametrize("swapped", [False, True])
def test_the_strongest_path_may_lie_anywhere(gains, swapped, rng):
    samples, packets = frames_of("qam64-4.0", 3)
    paths = Paths(np.array([0, 13.3, 32]), np.array(gains))
    snr_db = paths.needed_db(15)
    heard = at_snr(rng, shifted(paths.passed(samples), 0.03), snr_db)
    frames = receive(heard.conj() if swapped else heard)
    assert packets_of(frames) == packets
    powers = abs(paths.gains) ** 2
    spread = np.sqrt(np.cov(paths.delays, aweights=powers, ddof=0))
    for frame in frames:
        assert frame.delay_spread == pytest.approx(spread, rel=0.05)
        assert frame.echo_loss_db == pytest.approx(snr_db - 15, abs=0.7)
        assert frame.carrier_offset == pytest.approx(-0.06 if swapped else 0.06, abs=1e-4)


@pytest.mark.parametrize("name", ["qam16-2.4", "qam64-4.0-uniform", "qam64-4.0", "qam64-4.0-peak"])
def test_the_decoders_help_beats_any_linear_equaliser(name, rng, simd):
    samples, packets = frames_of(name, 2)
    paths = Paths(np.array([0, 7.3, 19]), np.array([1, 0.7j, 0.5]))
    snr_db = paths.needed_db(MODES[name].threshold_db - 0.5)
    assert packets_of(receive(at_snr(rng, shifted(paths.passed(samples), 0.01), snr_db))) == packets


def test_more_power_never_hurts_in_a_deep_notch(rng):
    samples, packets = frames_of("qam64-4.0", 3)
    heard = Paths(np.array([0, 25]), np.array([1, 0.995])).passed(samples)
    for snr_db in (33, 45, 100):
        assert packets_of(receive(at_snr(rng, heard, snr_db))) == packets


@pytest.mark.parametrize("snr_db", [15, 45, 100])
def test_a_clean_channel_reports_no_echo(snr_db, rng):
    frames = receive(at_snr(rng, frames_of("qam64-4.0-short", 50)[0], snr_db))
    assert len(frames) == 50 and sum(frame.delay_spread > 0 for frame in frames) <= 1


@pytest.mark.parametrize(("delay", "gain", "snr_db"), [(20, 0.95, 14), (300, 0.35, 30)])
def test_echoes_are_named_as_the_cause(delay, gain, snr_db, rng):
    paths = Paths(np.array([0, delay]), np.array([1, gain]))
    frame = receive(at_snr(rng, paths.passed(frames_of("qam64-4.0", 2)[0]), snr_db))[1]
    assert frame.error == "undecodable"
    assert frame.delay_spread == pytest.approx(delay * gain / (1 + gain**2), rel=0.15)
    for line in (describe_report(vars(frame)), why_undecodable(vars(frame))):
        assert f"delay spread of {frame.delay_spread:.1f} symbols" in line


@pytest.mark.parametrize(
    ("delays", "gains", "size"),
    [
        ([0, 37], [1, 0.3], 5000),
        ([0, 60], [1, 0.6], 5000),
        ([0, 50, 90.5, 140], [1, 0.25, 0.25j, 0.2], 5000),
        ([0, 60], [1, 0.4], 190),
    ],
    ids=["just out of reach", "strong", "several", "short frame"],
)
def test_far_echoes_are_not_taken_for_noise(delays, gains, size, rng):
    sender = shaping.ModemTx(fit=True)
    samples = np.concatenate([sender.send(rng.bytes(size)), sender.flush()])
    heard = Paths(np.array(delays), np.array(gains)).passed(np.pad(samples, (0, 400)))
    frame = receive(at_snr(rng, heard, 30))[0]
    cause = why_undecodable(vars(frame))
    assert not frame.ok and "lower the symbol rate" in cause and "gain" not in cause
    spread = np.sqrt(np.cov(delays, aweights=np.abs(gains) ** 2, ddof=0))
    assert frame.delay_spread == pytest.approx(spread, rel=0.25)
    frame = receive(at_snr(rng, samples, 8))[0]
    assert not frame.ok and frame.delay_spread == 0 and "echo" not in why_undecodable(vars(frame))


@pytest.mark.parametrize("sps", [2, 3.3])
def test_the_radio_channel_has_the_profiles(sps):
    samples, packets = frames_of("qam64-4.0", 3, sps)
    spreads = []
    for seed in range(4):
        flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        channel = shaping.channel(30, sps, "all", seed=seed, profile="etu")
        flowgraph.connect(blocks.vector_source_c(np.pad(samples, (0, 5000))), channel, sink)
        flowgraph.run()
        frames = receive(np.array(sink.data()), sps)
        assert packets_of(frames) == packets
        assert np.std(sink.data()[: len(samples)]) == pytest.approx(0.25, rel=0.03)
        spreads.append(frames[0].delay_spread)
    assert len(set(spreads)) == 4 and 3 < np.mean(spreads) < 7  # ETU has 991 ns, or 5 symbols
    with pytest.raises(ValueError, match="tdl-c300"):
        shaping.channel(30, profile="eva")
