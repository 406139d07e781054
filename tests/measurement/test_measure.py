# SPDX-License-Identifier: GPL-3.0-or-later
"""shaping.measure against the theory, a plain NumPy demapper and the real decoder."""

import json
import tracemalloc

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.measurement.streams import ArrayStream, Looped
from scipy.special import logsumexp

from support import noisy, random_bits

QAM = shaping.Constellation("qam64")
ODD = shaping.Constellation([0, 1, 1j, -1 - 0.3j, 2 + 1j, -0.5j], [5, 0, 7, 2, 1, 4])
TWINS = shaping.Constellation([-1, 0, 0, 1], [0, 1, 3, 2])


def shaped(rng, points=QAM, tilt=0.03, count=50_000):
    """Symbols of unit mean power, and the points' probabilities."""
    p = np.exp(-tilt * abs(points.points) ** 2)
    p /= p.sum()
    return rng.choice(points.points, count, p=p) / np.sqrt(p @ abs(points.points) ** 2), p


@pytest.mark.parametrize(
    ("points", "tilt", "snr_db"),
    [
        ("qam64", 0.03, 13),
        ("qam256", 0, 20),
        ("qam36", 0.02, 12),
        ("32apsk-3/4", 1, 12),
        ("qpsk", 0, -10),
        ("ook", 1, 0),
        ("ask8", 0.04, 10),
        (ODD, 0.3, 8),
        (TWINS, 1, 6),
    ],
    ids=str,
)
def test_rates_are_those_of_the_theory_at_any_delay_gain_and_phase(rng, points, tilt, snr_db):
    points = shaping.Constellation(points)
    sent, p = shaped(rng, points, tilt, 200_000)
    received = 0.003 * np.exp(2j) * noisy(rng, sent, 10 ** (-snr_db / 10))
    result = shaping.measure(7 * sent, np.roll(received, -77), points)
    assert result.gmi == pytest.approx(shaping.bit_metric_rate(p, snr_db, points), abs=0.01)
    information = shaping.mutual_information(p, snr_db, points)
    assert result.mutual_information == pytest.approx(information, abs=0.01)
    assert result.ngmi == pytest.approx(1 - (result.entropy - result.gmi) / points.label_bits)
    assert result.snr_db == pytest.approx(snr_db, abs=0.15)
    assert result.evm == pytest.approx(10 ** (-snr_db / 20), rel=0.02)
    assert (result.delay, result.start, result.symbols, result.offset) == (-77, 77, 199_923, 0)
    assert (result.gain * 7 / 0.003, result.phase) == pytest.approx((1, 2), abs=0.02)
    assert result.distribution == pytest.approx(p, abs=0.004)


@pytest.mark.native
@pytest.mark.parametrize("points", [QAM, ODD], ids=str)
def test_every_figure_is_that_of_a_plain_demapper(rng, simd, points):
    x, labels = points.points / abs(points.points).max(), np.array(points.labels)
    index = rng.choice(len(x), 1003, p=(p := rng.dirichlet(np.full(len(x), 5))))
    variances = rng.uniform(0.01, 0.05, len(index))
    y = x[index] + noisy(rng, np.zeros(len(index)), 1) * variances**0.5
    result = shaping.measure(x[index], y, points, noise_variance=variances, target=p)

    z = y * np.vdot(x[index] / variances, x[index]) / np.vdot(x[index] / variances, y)
    variances *= np.sum(abs(z - x[index]) ** 2 / variances) / (len(z) - 1)
    metrics = np.log(p) - abs(z[:, None] - x) ** 2 / variances[:, None]
    metrics -= logsumexp(metrics, 1, keepdims=True)
    bits = (labels >> np.arange(points.label_bits)[:, None]) & 1
    right = np.array([logsumexp(metrics, 1, own == own[index, None]) for own in bits]) / np.log(2)
    of_symbols = metrics[np.arange(len(z)), index] / np.log(2)
    entropy, energies = shaping.entropy(p), abs(x[index]) ** 2
    assert result.gmi == pytest.approx(entropy + right.sum(0).mean(), abs=1e-4)
    assert result.mutual_information == pytest.approx(entropy + of_symbols.mean(), abs=1e-4)
    assert result.bit_error_rate == pytest.approx(np.mean(right < -1))
    assert result.symbol_error_rate == pytest.approx(np.mean(metrics.argmax(1) != index))
    assert 10 ** (result.snr_db / 10) == pytest.approx(
        energies.mean() * np.mean(1 / variances), 1e-4
    )
    assert 10 ** (result.peak_to_mean_db / 10) == pytest.approx(
        energies.max() / energies.mean(), 1e-4
    )


def test_intervals_hold_the_truth_about_as_often_as_they_say(rng):
    points = shaping.Constellation("qam16")
    sent, p = shaped(rng, points, 0.1, 600_000)
    received = noisy(rng, sent, 0.1)
    whole = shaping.measure(sent, received, 16, window=3000)
    assert whole.gmi == pytest.approx(shaping.bit_metric_rate(p, 10, points), abs=0.005)
    for name in (
        "snr_db",
        "mutual_information",
        "gmi",
        "ngmi",
        "bit_error_rate",
        "symbol_error_rate",
    ):
        low, high = np.array([window.interval(name) for window in whole.windows]).T
        values = np.array([getattr(window, name) for window in whole.windows])
        assert np.mean((low < getattr(whole, name)) & (getattr(whole, name) < high)) > 0.9
        assert np.mean(high - low) < 1.35 * 2 * 1.96 * values.std()


@pytest.mark.parametrize("delay", [0, 1, -1, 5000, -5000, 150_000, -40_000])
def test_the_delay_is_found(rng, delay):
    sent, _ = shaped(rng)
    received = noisy(rng, np.r_[np.zeros(max(delay, 0)), sent[max(-delay, 0) :]], 0.3)
    assert shaping.measure(sent, received, 64).delay == delay


def test_a_frame_that_is_mostly_the_same_does_not_mislead(rng):
    frames = np.tile(shaped(rng, count=3000)[0], (10, 1))
    frames[:, ::3] = shaped(rng, count=10_000)[0].reshape(10, -1)
    result = shaping.measure(frames, noisy(rng, frames, 0.01).ravel()[3000:], 64)
    assert result.delay == -3000


def test_a_loop_is_measured_whole(rng):
    sent, _ = shaped(rng, count=1000)
    result = shaping.measure(sent, noisy(rng, np.tile(sent, 30), 0.1)[345:], 64, repeats=True)
    assert (result.delay, result.symbols) == (-345, 29_655)


def test_real_samples_behind_a_capacitor_agree_with_complex_ones(rng):
    sent = (rng.random(100_000) < 0.2).astype(np.uint8)
    received = noisy(rng, sent, 0.1)
    coupled = shaping.measure(sent, -3 * (received.real - 0.2), [0, 1])
    assert coupled.gmi == pytest.approx(shaping.measure(sent, received, "ook").gmi, abs=1e-3)
    assert (coupled.snr_db, coupled.offset) == pytest.approx((3.01, 0.6), abs=0.08)


def test_without_noise_all_gets_through(rng):
    sent, _ = shaped(rng, count=2000)
    result = shaping.measure(np.round(sent, 3), sent * 1e-20, 64, ngmi_threshold=0.8)
    assert result.gmi == pytest.approx(shaping.entropy(result.distribution), abs=1e-4)
    assert result.snr_db > 100 and result.bit_error_rate == 0 < result.interval("bit_error_rate")[1]
    assert json.loads(json.dumps(result.as_dict(), allow_nan=False))["margin_db"] > 80


def test_carriers_need_no_equaliser_and_may_have_their_own_distributions(rng):
    snrs, tilts = np.linspace(6, 18, 5), np.linspace(0.08, 0, 5)
    ps = [shaped(rng, tilt=tilt, count=1)[1] for tilt in tilts]
    sent = np.stack([rng.choice(QAM.points, 40_000, p=p) for p in ps], 1)
    gains = (
        10 ** (snrs / 20)
        / np.sqrt(np.dot(ps, abs(QAM.points) ** 2))
        * np.exp(0.4j * np.pi * np.arange(5))
    )
    result = shaping.measure(sent, noisy(rng, sent * gains, 1).ravel()[3:], 64, carriers=5)
    rates = [shaping.bit_metric_rate(p, snr, QAM) for p, snr in zip(ps, snrs, strict=True)]
    assert [carrier.snr_db for carrier in result.carriers] == pytest.approx(snrs, abs=0.1)
    assert [carrier.gmi for carrier in result.carriers] == pytest.approx(rates, abs=0.03)
    assert result.gmi == pytest.approx(np.mean(rates), abs=0.01)


def test_windows_follow_a_fade_and_agree_with_pieces(rng):
    sent, p = shaped(rng, count=40_000)
    gains = np.array([1, 0.5j, 0.25, 0])
    pieces = sent.reshape(4, -1), noisy(rng, sent.reshape(4, -1) * gains[:, None], 0.01)
    result = shaping.measure(*pieces, 64, window=10_000, target=p)
    assert [window.snr_db for window in result.windows[:3]] == pytest.approx([20, 14, 8], abs=0.2)
    assert result.windows[3].gmi < 0.05 and result.windows[3].start == 30_000
    running = shaping.RunningMeasurement(64, target=p)
    for x, y, window in zip(*pieces, result.windows[:3], strict=False):
        assert running.add(x, y).gmi == pytest.approx(window.gmi)
    with pytest.raises(ValueError, match="unrelated"):
        running.add(pieces[0][3], pieces[1][3])
    assert running.result().gmi == pytest.approx(np.mean([own.gmi for own in result.windows[:3]]))


def test_an_erased_symbol_carries_nothing(rng):
    sent, _ = shaped(rng, shaping.Constellation("qpsk"))
    is_erased = rng.random(len(sent)) < 0.25
    received = np.where(is_erased, np.nan, noisy(rng, sent, 0.01))
    result = shaping.measure(sent, received, 4, noise_variance=np.where(is_erased, np.inf, 0.01))
    assert result.gmi == pytest.approx(2 * (1 - is_erased.mean()), abs=1e-3)


def failures(link, rng, snr_db, frames, fading=False):
    bits = random_bits(rng, frames, link.payload_bits)
    sent = link.modulate(bits)
    variances = 10 ** (-snr_db / 10) / (
        rng.exponential(size=sent.shape) if fading else 0 * sent.real + 1
    )
    received = sent + noisy(rng, 0 * sent, 1) * variances**0.5
    found, ok = link.demodulate(received, variances)
    share = np.mean(~ok | (found != bits).any(1))
    return share, shaping.measure(sent, received, link, noise_variance=variances)


@pytest.mark.parametrize(
    "make",
    [
        lambda: shaping.Link(64, 4.0, "steered", "short"),
        lambda: shaping.Link(shaping.Constellation("ook"), 0.5, "steered", "short"),
    ],
    ids=["qam", "ook"],
)
def test_the_margin_is_within_a_fifth_of_a_db_of_the_real_decoder(rng, make):
    link = make()
    at_zero = 15 - failures(link, rng, 15, 20)[1].margin_db
    below, result = failures(link, rng, at_zero - 0.2, 60)
    assert below > 0.1 > failures(link, rng, at_zero + 0.2, 60)[0]
    assert result.margin_db == pytest.approx(-0.2, abs=0.06) and result.ngmi < result.ngmi_threshold


def test_the_margin_of_a_short_5g_link_is_as_close(rng):
    link = shaping.Link(16, 2.4, "steered", code="nr", symbols=200, decoder="fast")
    at_zero = 9 - failures(link, rng, 9, 500)[1].margin_db
    assert (
        failures(link, rng, at_zero - 0.2, 1000)[0]
        > 0.1
        > failures(link, rng, at_zero + 0.2, 1000)[0]
    )


def test_in_fading_the_margin_follows_the_decoder_and_not_the_snr(rng):
    link = shaping.Link(64, 4.0, "steered", "short")
    (bad, low), (good, high) = (failures(link, rng, snr, 10, fading=True) for snr in (15.5, 18))
    assert (bad, good) == (1, 0) and low.margin_db < 0 < high.margin_db
    assert low.snr_db == pytest.approx(15.5, abs=0.1) and low.snr_db > low.threshold_db + 2


def test_a_code_stands_in_for_its_link_and_a_short_one_needs_more(rng):
    link = shaping.Link(64, 4.0, "steered", "short")
    sent = link.modulate(random_bits(rng, 20, link.payload_bits))
    both = sent, noisy(rng, sent, 0.05)
    of_link, of_code = shaping.measure(*both, link), shaping.measure(*both, 64, code=link.fec)
    assert of_code.margin_db == pytest.approx(of_link.margin_db, abs=0.1)
    short = shaping.NrLdpc(round(600 * link.fec.k / link.fec.n), 600)
    assert 0.3 < of_code.margin_db - shaping.measure(*both, 64, code=short).margin_db < 1.5
    assert shaping.measure(*both, 64).margin_db is None


def turned(y, cycles):
    return y * np.exp(2j * np.pi * cycles * np.arange(len(y)))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x, y: (x, y[::-1]), "unrelated"),
        (lambda x, y: (x, 0 * y), "unrelated"),
        (lambda x, y: (x, np.repeat(y, 2)), "one sample a symbol"),
        (lambda x, y: (x, y[9:].conj()), "conjugate"),
        (lambda x, y: (x, y.imag + 1j * y.real), "conjugate"),
        (lambda x, y: (x, turned(y, -0.2)), "spinning.* -0.2 cycles"),
        (lambda x, y: (x, turned(y, 1e-4)), r"spinning.* (0.0001|9.99\de-05) cycles"),
        (lambda x, y: (x, turned(y, 4e-6)), "spinning"),
        (lambda x, y: (x, y * np.repeat([1, 1j, -1, 1, -1], 10_000)), "wanders or jumps"),
        (lambda x, y: (x, np.delete(y, 45_000)), "slips.* delay is -1"),
        (lambda x, y: (x, np.r_[y[:5000], y[:5000:-1]]), "only in part"),
        (lambda x, y: (x, y.real), "received is real"),
        (lambda x, y: (x, np.r_[y[:40_000], np.nan, y[40_001:]]), "NaN, but symbol 40000"),
        (lambda x, y: (y, x), "swapped"),
        (lambda x, y: (np.r_[x[:9000], 0, x[9001:]], y), "sent symbol 9000 .* no point"),
        (lambda x, y: (np.exp(1j * np.pi / 4 * (x.real * 50).round()), y), "does not lie"),
        (lambda x, y: (z := np.sign(x.real) + 1j * np.sign(x.imag), z), "only 4 of the 64"),
        (lambda x, y: (x[:100], y), "too few"),
        (lambda x, y: ([], []), "too few"),
        (lambda x, y: ("sent.npy", y), "sent must be an array"),
    ],
)
def test_streams_that_do_not_belong_together_are_refused(rng, spoil, words):
    sent, _ = shaped(rng)
    with pytest.raises((ValueError, TypeError), match=words):
        shaping.measure(*spoil(sent, noisy(rng, sent, 0.05)), 64)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"constellation": 48}, "QAM size"),
        ({"constellation": None}, "constellation must be"),
        ({"target": np.full(64, 1 / 64)}, "distribution of target"),
        ({"noise_variance": 0.1}, "for each of the 5000"),
        ({"noise_variance": np.zeros(5000)}, "positive"),
        ({"delay": 3}, "unrelated at the delay 3, but match at 0"),
        ({"delay": 10**6}, "too few"),
        ({"carriers": 100}, "6400"),
        ({"window": 5}, "window"),
        ({"code": "7/3"}, "code must be"),
        ({"code": "5/6", "ngmi_threshold": 0.8}, "only one"),
    ],
)
def test_bad_arguments_are_refused(rng, options, words):
    sent, _ = shaped(rng, count=5000)
    with pytest.raises((ValueError, TypeError), match=words):
        shaping.measure(sent, noisy(rng, sent, 0.05), **{"constellation": 64} | options)


def test_a_moving_gain_is_measured_with_a_warning(rng):
    sent, _ = shaped(rng)
    received = noisy(rng, sent * (1 + 0.2 * np.sin(np.arange(len(sent)) / 1000)), 0.02)
    with pytest.warns(UserWarning, match=r"costs (2\.9|3\.\d) dB"):
        assert shaping.measure(sent, received, 64).notes


@pytest.mark.filterwarnings("error")
def test_impulses_are_a_channel_and_no_mismatch(rng):
    sent, _ = shaped(rng)
    received = noisy(rng, sent, 0.01) + 30 * (rng.random(len(sent)) < 2e-4)
    assert 5 < shaping.measure(sent, received, 64).snr_db < 10


def test_memory_does_not_grow_with_the_recording(rng):
    sent, _ = shaped(rng, shaping.Constellation("qpsk"))
    periods, peaks = (ArrayStream("", sent), ArrayStream("", noisy(rng, sent, 0.1))), []
    for length in (400_000, 4_000_000):
        tracemalloc.start()
        assert shaping.measure(*(Looped(own, length) for own in periods), 4).symbols == length
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0] < 20e6


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda y: np.r_[np.zeros(50), y[50:]], r"only in part.* 0 to 4\d "),
        (lambda y: np.delete(y, len(y) - 50), "only in part"),
        (lambda y: np.delete(y, len(y) - 150), "only in part|slips"),
        (lambda y: y.real + 1j * np.roll(y.imag, 1), "one of I and Q"),
        (lambda y: y.real + 1j * y.imag[::-1], "one of I and Q"),
    ],
)
def test_a_short_foreign_end_and_a_foreign_axis_are_refused(rng, spoil, words):
    sent, _ = shaped(rng)
    with pytest.raises(ValueError, match=words):
        shaping.measure(sent, spoil(noisy(rng, sent, 0.001)), 64)


def test_a_shaped_qam_is_not_taken_for_the_middle_of_a_larger_one(rng):
    sent, _ = shaped(rng, tilt=0.06, count=20_000)
    with pytest.raises(ValueError, match="of the 256 points"):
        shaping.measure(sent, noisy(rng, sent, 0.05), 256)
    for tilt in (0.04, 0.08, 0.2):
        sent, _ = shaped(rng, shaping.Constellation("qam256"), tilt, 5000)
        assert shaping.measure(sent, noisy(rng, sent, 0.05), 256).gmi


@pytest.mark.parametrize("carriers", [2, 3, 48])
def test_carriers_that_are_not_declared_or_do_not_match_get_a_warning(rng, carriers):
    sent = shaped(rng, count=48_000)[0].reshape(-1, carriers)
    received = noisy(rng, sent * np.exp(1j * rng.permutation(carriers) / carriers), 0.01)
    with pytest.warns(UserWarning, match=f"carriers={carriers}$"):
        shaping.measure(sent, received, 64)
    received[:, 1] = np.roll(received[:, 1], 3)
    with pytest.warns(UserWarning, match="on carrier 1[.]"):
        shaping.measure(sent, received, 64, carriers=carriers)
