# SPDX-License-Identifier: GPL-3.0-or-later
"""Loaded links: their plan, their gain, and all that takes a link."""

import pickle

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping
from gnuradio.shaping import Link
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from support import figures, noisy, random_bits, run_bytes
from support.loading import over_carriers, selective_db

MATCHERS = ("steered", "uniform")


def capacity_db(gains_db, rate):
    gains = 10 ** (gains_db / 10)
    level = optimize.brentq(lambda w: np.log2((w * gains).clip(1)).mean() - rate, 1e-3, 1e9)
    return 10 * np.log10((level - 1 / gains).clip(0).mean())


def good_frames(rng, link, snr_db, frames=4):
    bits = random_bits(rng, frames, link.payload_bits)
    back, ok = link.demodulate(*over_carriers(rng, link.modulate(bits), snr_db))
    return int(np.sum(ok & (back == bits).all(1)))


@pytest.mark.native
@settings(max_examples=25)
@given(
    st.sampled_from([2, 3, 17, 48, 1000, 4096]),
    st.floats(0.2, 6.5),
    st.sampled_from(MATCHERS),
    st.integers(0, 1000),
)
def test_any_carriers_carry_their_rate_at_unit_power(carriers, rate, matcher, seed):
    rng, gains_db = np.random.default_rng(seed), selective_db(carriers, seed)
    link = Link.loaded(gains_db, rate, matcher)
    assert link.symbols % carriers == link.payload_bits % 8 == 0
    assert rate <= link.bits_per_symbol < rate + 0.03
    rows = link.modulate(random_bits(rng, 4, link.payload_bits)).reshape(-1, carriers)
    assert np.mean(abs(rows) ** 2) == pytest.approx(1, abs=0.02)
    assert (rows.any(0) == (link.carrier_power > 0)).all()
    assert good_frames(rng, link, gains_db - link.margin_db + 0.8, 1) == 1


@pytest.mark.parametrize("rate", [3, 4, 5])
def test_entropy_loading_is_near_water_filling_and_ahead_of_bit_loading(rate, rng):
    gains_db = selective_db(240, rate)
    snr_db = gains_db + capacity_db(gains_db, rate)
    shaped, uniform = (Link.loaded(snr_db, rate, matcher) for matcher in MATCHERS)
    assert good_frames(rng, shaped, snr_db + 0.7, 20) == 20
    assert good_frames(rng, uniform, snr_db + 1.25, 2) == 0
    assert good_frames(rng, uniform, snr_db + 1.9, 10) == 10  # the baseline is a strong one


@pytest.mark.parametrize("matcher", MATCHERS)
@pytest.mark.parametrize("mean_db", [0, 12, 24])
def test_without_a_rate_it_keeps_its_margin_and_little_more(mean_db, matcher, rng):
    snr_db = selective_db(100) + mean_db
    link = Link.loaded(snr_db, None, matcher, margin_db=2)
    assert link.margin_db == pytest.approx(2, abs=0.06)
    assert good_frames(rng, link, snr_db - 1.6) == 4
    assert good_frames(rng, link, snr_db - 2.6, 2) == 0


def test_snrs_beyond_the_largest_qam_give_its_rate_and_a_larger_margin():
    link = Link.loaded([70, 60, 65])
    assert link.carrier_qam.tolist() == [1024] * 3
    assert link.bits_per_symbol == pytest.approx(9, abs=0.01)
    assert link.margin_db > 20


def test_dead_carriers_send_nothing_and_whatever_arrives_on_them_is_ignored(rng):
    link = Link.loaded([20, -np.inf, 14, -30, 17], 3.0)
    assert (link.carrier_qam > 0).tolist() == [True, False, True, False, True]
    bits = random_bits(rng, link.payload_bits)
    y = link.modulate(bits)
    y[1::5], y[3::5] = np.nan, 1e9
    back, ok = link.demodulate(y, 1e-3)
    assert ok
    assert (back == bits).all()


def test_with_a_rate_only_the_differences_of_the_snrs_count():
    low, high = (Link.loaded(selective_db(48) + mean_db, 4.0) for mean_db in (3, 23))
    assert low.fingerprint == high.fingerprint
    assert high.margin_db - low.margin_db == pytest.approx(20)
    assert low.fingerprint != Link.loaded(selective_db(48)[::-1], 4.0).fingerprint


def test_each_carrier_sends_the_entropy_that_the_link_tells(rng):
    link = Link.loaded(np.linspace(26, 2, 8), 4.0)
    rows = link.modulate(random_bits(rng, 8, link.payload_bits)).reshape(-1, 8)
    for sent, entropy, power in zip(rows.T, link.carrier_entropy, link.carrier_power, strict=True):
        counts = np.unique(sent.real, return_counts=True)[1]
        assert 2 * shaping.entropy(counts / counts.sum()) == pytest.approx(entropy, abs=0.04)
        assert np.mean(abs(sent) ** 2) == pytest.approx(power, rel=0.04)


@pytest.mark.native
@pytest.mark.parametrize("matcher", MATCHERS)
@pytest.mark.parametrize(
    "options",
    [
        {"frame": "short", "crc": True},
        {"code": "3/4"},
        {"code": "nr", "symbols": 48},
        {"code": "nr", "symbols": 4800, "crc": True},
        {"code": shaping.NrLdpc(4224, 5280)},
    ],
    ids=str,
)
def test_it_takes_any_code(options, matcher, rng):
    gains_db = selective_db(48)
    link = Link.loaded(gains_db, 3.5, matcher, **options)
    assert link.symbols == options.get("symbols", link.symbols)
    assert link.payload_bits + link.crc_bits >= 3.5 * link.symbols
    assert good_frames(rng, pickle.loads(pickle.dumps(link)), gains_db - link.margin_db + 1) == 4


@pytest.mark.native
def test_a_file_passes_the_blocks_in_parts(rng):
    link, data = Link.loaded(selective_db(48), 4.0, crc=True), rng.bytes(20000)
    chain = (
        shaping.link_matcher_bb(link, True, pad=True),
        shaping.ldpc_encoder_bb(link.fec),
        shaping.qam_mapper_bc(link),
        shaping.soft_demapper_cf(link, 0.01),
        shaping.ldpc_decoder_fb(link.fec),
        shaping.link_dematcher_bb(link, True, pad=True),
    )
    assert bytes(run_bytes(list(data), *chain).data()) == data


@pytest.mark.native
def test_a_receiver_follows_a_switch_to_a_loading_that_only_the_stream_describes(rng):
    plain, loaded = Link(16, 2.4, "steered"), Link.loaded(selective_db(48), 4.0, crc=True)
    sender, receiver = shaping.link_modulator_bc(plain), shaping.link_demodulator_cb(plain, 1e-3)
    flowgraph, source, sink = gr.top_block(), blocks.vector_source_b([]), blocks.vector_sink_b()
    flowgraph.connect(source, sender, receiver, sink)
    sent = []
    for link in (plain, loaded):
        sender.set_link(link)
        source.set_data(bits := random_bits(rng, 2 * link.payload_bits).tolist())
        flowgraph.run()
        sent += bits
    assert sink.data() == sent


def test_measure_gives_each_carriers_own_rate_and_the_decoders_margin(rng):
    snr_db = selective_db(24) + 11
    snr_db[5] = -np.inf
    link = Link.loaded(snr_db, 3.0, margin_db=None)
    x = link.modulate(random_bits(rng, 8, link.payload_bits)).ravel()
    turns = np.resize(np.exp(1j * np.arange(24)), len(x))
    y = np.r_[np.zeros(48), 3 * turns * over_carriers(rng, x, snr_db)[0]]
    result = shaping.measure(0.5j * x, y, link)
    assert result.delay == 48
    assert result.gain == pytest.approx(6, rel=0.01)
    for carrier, own in enumerate(result.carriers):
        size = round(link.carrier_qam[carrier] ** 0.5 / 2)
        if not size:
            assert own.gmi == 0
            assert own.as_dict()["ngmi"] is None
        elif size > 1:
            own_db = snr_db[carrier] + 10 * np.log10(link.carrier_power[carrier])
            with pytest.warns() if link.distribution[carrier, 0] == 1 / size else np.errstate():
                theory = shaping.bit_metric_rate(link.distribution[carrier, :size], own_db)
            assert own.gmi == pytest.approx(theory, abs=0.1)
    assert result.ngmi == pytest.approx(
        1 - (result.entropy - result.gmi) / np.log2(link.carrier_qam.clip(1)).mean()
    )
    assert good_frames(rng, link, snr_db - result.margin_db + 0.2) == 4
    assert good_frames(rng, link, snr_db - result.margin_db - 0.3, 2) == 0
    with pytest.raises(ValueError, match="start on carrier 0"):
        shaping.measure(x[1:], y, link)


def test_simulate_meets_the_gains_that_the_link_was_planned_for():
    gains_db = selective_db(48)
    link, least = Link.loaded(gains_db + 30, 2.0), capacity_db(gains_db, 2.0)
    curve = shaping.simulate(link, snr_db=[least + 0.2, least + 1.1], errors=4, max_frames=20)
    assert curve.fer.tolist() == [1, 0]


@pytest.mark.parametrize("snr_db", [-1, 0, 1, 3])
def test_on_qpsk_shaping_is_never_the_worse_choice(snr_db):
    shaped, uniform = (Link.loaded([snr_db] * 48, None, own) for own in ("steered", "uniform"))
    assert shaped.bits_per_symbol >= uniform.bits_per_symbol


def test_a_carrier_that_is_off_has_no_measured_snr(rng):
    link = Link.loaded([20, -np.inf, 15], 2.0, frame="short")
    x = link.modulate(random_bits(rng, link.payload_bits))
    carriers = shaping.measure(x, noisy(rng, x, 0.01), link).as_dict()["carriers"]
    assert [own["snr_db"] is None for own in carriers] == [False, True, False]


def test_the_commands_take_a_loaded_link(rng, tmp_path):
    gains_db = selective_db(16)
    np.savetxt("snr.txt", gains_db)
    limits = "--snr", 30, "--max-frames", 20
    found = figures("simulate", "--carrier-snr", "snr.txt", "--rate", 3, *limits)
    assert [own["matcher"] for own in found] == list(MATCHERS)
    assert found[0]["capacity_snr_db"] == pytest.approx(capacity_db(gains_db, 3), abs=0.01)

    link = Link.loaded("snr.txt", 3.0)
    link.save("link.json")
    x = link.modulate(random_bits(rng, 2, link.payload_bits)).ravel()
    np.save("x.npy", x)
    np.save("y.npy", over_carriers(rng, x, gains_db - link.margin_db + 2)[0])
    result = figures("measure", "x.npy", "y.npy", "--link", "link.json", "--plot", "plot.png")
    assert result["margin_db"] == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Link.loaded([10]), "2 to 4096"),
        (lambda: Link.loaded(np.zeros(4097)), "2 to 4096"),
        (lambda: Link.loaded([10, 1j]), "not complex"),
        (lambda: Link.loaded([10, np.nan]), r"snr_db\[1\] is nan"),
        (lambda: Link.loaded([10, 1000]), "in dB"),
        (lambda: Link.loaded([-np.inf] * 2), "no carrier"),
        (lambda: Link.loaded([-30, -30]), "bears less than 0.1"),
        (lambda: Link.loaded([20, -np.inf], 5), "less than 4.50"),
        (lambda: Link.loaded(np.zeros(4096), 6, frame="short"), "longer code"),
        (lambda: Link.loaded([9, 9], 2, "ccdm"), "'steered', 'uniform'"),
        (lambda: Link.loaded([9, 9], 2, margin_db=1), "leave it out"),
        (lambda: Link.loaded([9] * 48, 2, code="nr", symbols=256), "symbols=288"),
        (lambda: Link.loaded([9, 9], 2, symbols=256), "needs code='nr'"),
        (lambda: shaping.Mode.of(Link.loaded([9, 9])), "OFDM Transmitter"),
        (lambda: shaping.link_modulator_pdu(Link.loaded([9, 9])), "OFDM Transmitter"),
    ],
)
def test_a_bad_argument_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
