# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak reduction, the modes that use it, the amplifier, and users' own modes."""

import dataclasses
import pickle

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping
from scipy.signal import resample, welch

from support import GOLDEN, command, figures, noisy, tag, tags_of, through
from support.modem import MODES, at_snr, frames_of, packets_of, receive
from support.second_modem import burst

PEAK_SNRS = {"qam16-2.4-peak": 10.9, "qam64-4.0-peak": 17.6, "qam256-6.0-peak": 24.7}


def peak_power(samples, sps):
    """Between the samples too, by SciPy's interpolation."""
    return np.quantile(abs(resample(samples, round(len(samples) * 8 / sps))) ** 2, 1 - 1e-4)


def check_spectrum(samples, sps):
    frequency, power = welch(
        samples, sps, "blackmanharris", round(256 * sps), return_onesided=False, detrend=False
    )
    beyond = power[abs(frequency) > 0.7]
    assert (
        beyond.sum() < 1e-4 * power.sum()
        and beyond.max() < 1e-4 * power[abs(frequency) < 0.3].mean()
    )


@pytest.mark.parametrize("sps", [2, 2.4, 4])
@pytest.mark.parametrize("name", [*PEAK_SNRS, "qam16-2.4-peak-uniform", "qpsk-1.5-peak"])
def test_the_signal_keeps_its_level_and_its_band(name, sps):
    samples = frames_of(name, 5, sps)[0]
    crest = 10 * np.log10(peak_power(samples, sps) / 0.3**2)
    assert np.std(samples) == pytest.approx(0.3, rel=0.01)
    assert crest == pytest.approx(MODES[name].peak_to_average_db, abs=0.05)
    assert crest < MODES[name].peak_limit_db + 1.7
    check_spectrum(samples, sps)


@pytest.mark.parametrize("name", PEAK_SNRS)
def test_frames_arrive_at_the_peak_snr_that_is_promised(name):
    samples, packets = frames_of(name, 40)
    snr_db = PEAK_SNRS[name] - 10 * np.log10(peak_power(samples[:200_000], 2) / 0.3**2)
    frames = receive(through(samples, shaping.channel(snr_db, 2, "offsets")))
    assert packets_of(frames) == packets and np.median([f.compression_db for f in frames]) == 0


@pytest.mark.native
def test_the_peak_sets_the_level_of_every_mode(rng, simd):
    modem, parts = shaping.ModemTx("qam64-4.0-peak", peak=0.8), []
    for name in ("qam64-4.0-peak", "qam64-4.0", "qam16-2.4-peak", "qam256-6.0-peak"):
        modem.set_mode(name)
        parts.append(
            np.concatenate([modem.send(bytes(MODES[name].packet_bytes)) for _ in range(4)])
        )
        assert peak_power(parts[-1][500:], 2) ** 0.5 == pytest.approx(0.8, rel=0.03)
    assert [f.ok for f in receive(noisy(rng, np.r_[(*parts, modem.flush())], 1e-4))] == [True] * 16


@pytest.mark.native
@pytest.mark.parametrize("count", [8000, 9001, 17_007])
def test_two_cores_leave_no_seam(count, rng):
    """Against the 3200 symbols in the middle alone, which are too few to be cut."""
    x = np.exp(2j * np.pi * rng.random(count)).astype(np.complex64)
    first = count // 32 * 16 - 1600
    whole = shaping._native.after_peak_reduction(x, 1.2)[first : first + 3200]
    alone = shaping._native.after_peak_reduction(x[first : first + 3200], 1.2)
    assert np.std(alone - x[first : first + 3200]) > 0.03
    assert np.allclose(whole[300:-300], alone[300:-300], atol=1e-4)


@pytest.mark.native
@pytest.mark.parametrize("sps", [2, 3, 8])
def test_the_block_holds_any_signal_to_its_level(sps, rng):
    x = burst(noisy(rng, np.zeros(20_000), 1), sps, 1)
    block, flowgraph, sink = (
        shaping.peak_reducer_cc(1.5, sps),
        gr.top_block(),
        blocks.vector_sink_c(),
    )
    flowgraph.connect(blocks.vector_source_c(x, tags=[tag(5, "mine")]), block, sink)
    flowgraph.run(77)
    y, delay = np.array(sink.data()), block.delay()
    assert np.array_equal(y, through(x, shaping.peak_reducer_cc(1.5, sps)))
    assert peak_power(y, sps) < 1.07 * 1.5**2 and np.std(y[delay:] - x[:-delay]) < 0.25
    assert np.allclose(through(x, shaping.peak_reducer_cc(9, sps))[delay:], x[:-delay], atol=5e-3)
    assert tags_of(sink, "mine") == [(5 + delay, 0)]
    check_spectrum(y, sps)


def test_the_amplifier_is_rapps():
    x = np.linspace(0, 1, 1024) * np.exp(1j)
    y = through(x, shaping.channel(100, 2, "none", 1, drive_db=6.0206))
    assert np.allclose(y, 0.25 * 2 * x / (1 + abs(2 * x) ** 4) ** 0.25, atol=1e-4)


def test_tx_with_a_peak_and_the_golden_recording(tmp_path):
    wanted = "".join(f"{i} cubed is {i**3}\n" for i in range(300)).encode()
    assert figures("rx", "got", "--iq", GOLDEN / "peak.cs8")["mode"] == "qam256-6.0-peak"
    assert (tmp_path / "got").read_bytes() == wanted
    assert command("tx", "got", "--mode", "qam64-4.0-peak", "--peak", 0.9, "--iq", "a.cf32")[0] == 0
    assert abs(np.fromfile("a.cf32", np.complex64)).max() == pytest.approx(0.9, rel=0.015)


@pytest.mark.parametrize(
    "make",
    [
        lambda: shaping.Mode.of(shaping.Link(64, 4.21, "steered", crc=True)),
        lambda: shaping.Mode.of(shaping.Link(64, matcher=shaping.ESS(4, 97, m=150)), 127, "mine"),
        lambda: shaping.Mode.of(
            shaping.Link(
                shaping.Quadrant(shaping.constellation_points("cross", 128)), 5, "steered", "short"
            ),
            peak_limit_db=4,
        ),
    ],
)
def test_a_users_mode_arrives_and_a_receiver_without_it_says_so(make, rng, capfd):
    mode, packet = make(), rng.bytes(9000)
    sender = shaping.ModemTx(mode)
    samples = at_snr(rng, np.r_[sender.send(packet), sender.flush()], 21)
    assert packets_of(receive(samples, modes=[pickle.loads(pickle.dumps(make()))])) == [packet]
    assert {(frame.error, frame.mode_id) for frame in receive(samples)} == {
        ("unknown_format", mode.id)
    }
    block, flowgraph = shaping.receiver(), gr.top_block()
    flowgraph.connect(blocks.vector_source_c(samples), block)
    flowgraph.run()
    said = f"user's mode {mode.id}"
    assert said in "".join(capfd.readouterr()) and said in shaping.describe_report(block.report())
    samples.tofile("a.cf32")
    assert said in command("rx", "got", "--iq", "a.cf32")[2]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shaping.Mode.of(shaping.Link(4, 1), 10), "112"),
        (lambda: shaping.Mode.of(shaping.Link(4, 1), name="qpsk-1.0"), "name"),
        (
            lambda: shaping.ModemRx(modes=[shaping.Mode.of(shaping.Link(4, r)) for r in (1, 1.5)]),
            "same id",
        ),
        (
            lambda: shaping.ModemRx(
                modes=[dataclasses.replace(MODES["qpsk-1.0"], bits_per_symbol=1.5)]
            ),
            "same id",
        ),
        (lambda: shaping.ModemRx(modes=["mine"]), "Mode.of"),
        (lambda: shaping.ModemTx(amplitude=0.2, peak=1), "only one"),
        (lambda: shaping.ModemTx(peak=1.1), "peak"),
        (lambda: shaping.ModemTx("qam64-4.0-peak", offset=0.35), "offset"),
        (lambda: shaping.peak_reducer_cc(0), "level"),
        (lambda: shaping.channel(10).set_drive_db(0), "no amplifier"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
