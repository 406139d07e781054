# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import shaping


def test_qpsk_carries_one_bit_at_the_known_limit():
    # Binary signalling carries half a bit per real dimension at Eb/N0 = 0.187 dB. A target with
    # all its weight on the first amplitude is QPSK.
    assert shaping.mutual_information([1 - 1e-9, 1e-9], 0.187) == pytest.approx(1, abs=1e-3)


def test_rates_agree_with_simulation(rng):
    target = shaping.maxwell_boltzmann(4, entropy=1.5)
    p, points = np.r_[target[::-1], target] / 2, np.arange(-7, 8, 2)
    sent = rng.choice(8, 400_000, p=p)
    variance = p @ points**2 / 10**0.9
    y = points[sent] + rng.normal(0, variance**0.5, len(sent))
    joint = p * np.exp(-((y[:, None] - points) ** 2) / (2 * variance))
    posterior = joint / joint.sum(axis=1, keepdims=True)
    labels = np.array(
        [list(map(int, word)) for word in ["000", "001", "011", "010", "110", "111", "101", "100"]]
    )
    by_symbol = np.log2(posterior[np.arange(len(sent)), sent]).mean()
    by_bit = sum(np.log2((posterior * (b[sent, None] == b)).sum(axis=1)).mean() for b in labels.T)
    assert shaping.mutual_information(target, 9) == pytest.approx(2 * (2.5 + by_symbol), abs=0.01)
    assert shaping.bit_metric_rate(target, 9) == pytest.approx(2 * (2.5 + by_bit), abs=0.01)


@pytest.mark.parametrize("qam, snr", [(16, 6), (64, 12), (256, 18), (1024, 24)])
def test_best_target_beats_uniform_and_nears_capacity(qam, snr):
    target = shaping.best_target(qam, snr)
    capacity = np.log2(1 + 10 ** (snr / 10))
    uniform = shaping.bit_metric_rate(np.full(len(target), 1 / len(target)), snr)
    shaped = shaping.bit_metric_rate(target, snr)
    assert uniform < capacity - 0.06 < shaped <= shaping.mutual_information(target, snr) < capacity


def test_best_target_is_uniform_without_noise():
    assert shaping.best_target(64, 40).tolist() == [0.25] * 4
