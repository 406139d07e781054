# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a sweep gave no gain, or one not to be trusted, and what to do about it."""

import math
import statistics

from ..modes import DEFAULT_MODE, mode_named
from .curves import ModeCurve, Step, on_scale, top_snr_db
from .plan import BEACON, SPAN_DB, Plan
from .tally import Tally

_LEAST_OWN_NOISE = 0.75
_HOPELESS_OWN_NOISE = 0.3
_LEAST_SLOPE = 0.6  # so low that slow drift seldom explains it
_HARMFUL_FLOOR = 0.01
_ROOM_DB = 1  # that a span needs beyond the thresholds, on each side


def _expected_db(plan: Plan) -> list[float]:
    return [on_scale(plan, mode, mode.threshold_db) for mode in plan.modes]


def why_no_sweep(tally: Tally) -> tuple[str, float | None]:
    """The cause, or nothing if no frame was heard; and by how much to raise the level."""
    if tally.newer:
        return "the sweep is of a later release; upgrade gr-shaping", None
    if tally.sweeps:
        return "too little of the sweep was heard; start the receiver first, and let it end", None
    if tally.others:
        return "frames arrived, but no sweep; 'gr_shaping sweep send' sends one", None
    if not tally.unread_snrs_db:
        return "", None
    snr = statistics.median(tally.unread_snrs_db)
    if snr > mode_named(BEACON).threshold_db + 2:
        return f"nothing decodes at an SNR of {snr:.0f} dB; look for interference or clipping", None
    move = mode_named(DEFAULT_MODE).threshold_db + SPAN_DB / 2 - snr
    return (
        f"the span missed the waterfalls: at an SNR of {snr:.0f} dB nothing decodes; raise the "
        f"level, by about {move:.0f} dB for {DEFAULT_MODE}"
    ), move


def why_missed(plan: Plan, steps: list[Step], curves: list[ModeCurve]) -> tuple[str, float | None]:
    """Of the last sweep heard: the cause and its cure, and by how much to raise the level."""
    above = [curve.mode.name for curve in curves if curve.waterfall.lies_above]
    below = [curve.mode.name for curve in curves if curve.waterfall.lies_below]
    expected, snrs = _expected_db(plan), [step.snr_db for step in steps]
    top, names = top_snr_db(steps), " and ".join(dict.fromkeys(above + below))
    start = f"the span missed the waterfall of {names}: the SNR went from "
    start += f"{max(snrs):.1f} to {min(snrs):.1f} dB"
    if above and steps[0].level_db < -0.5 and top > max(expected) + 0.3:
        late = f"the first {-steps[0].level_db:g} dB of the sweep were not heard"
        return f"{start}, as {late}; start the receiver first", None
    unheard = plan.span_db + steps[-1].level_db
    if below and unheard > 0.5 and min(snrs) - unheard < min(expected) - 0.5:
        return f"{start}, as the last {unheard:g} dB of the sweep were not heard; let it end", None

    least_span = math.ceil(max(expected) - min(expected) + 2 * _ROOM_DB)
    if above and below:
        wider = max(least_span, math.ceil(2 * plan.span_db))
        return f"{start}, which is too little; send with a span of {wider} dB, or more frames", None
    widen = f", and widen the span to {least_span} dB" if plan.span_db < least_span - 1 else ""
    move = (max(expected) + min(expected) + plan.span_db) / 2 - top
    if below:
        move = min(move, -_ROOM_DB)
        return (
            f"{start}, and too few frames failed; lower the level by about {-move:.0f} dB, with "
            f"more attenuation or less transmit gain{widen}"
        ), move
    if (share := own_noise_share(plan, steps)) is not None and share < _HOPELESS_OWN_NOISE:
        return f"{start}, and most of the noise follows the signal, so more power will not do", None
    cure = "with less attenuation or more transmit gain"
    if top > max(expected) + 2:
        cure += f"; but {max(expected):.1f} dB should do, so look for interference or distortion"
    move = max(move, _ROOM_DB)
    return (
        f"{start}, and too few frames decoded; raise the level by about {move:.0f} dB, "
        f"{cure}{widen}"
    ), move


def own_noise_share(plan: Plan, steps: list[Step]) -> float | None:
    """The share of the noise near the waterfalls that stays when the level changes.

    Each step is compared with its beacon, which was sent at the top level just before it. So drift
    does not matter.
    """
    centre, shares = statistics.mean(_expected_db(plan)), []
    for step in sorted(steps, key=lambda step: (abs(step.snr_db - centre) // 1, step.level_db)):
        if step.beacon_snr_db is not None and step.level_db <= -1:
            less_noise = 1 - 10 ** ((step.snr_db - step.beacon_snr_db) / 10)
            shares.append(less_noise / (1 - 10 ** (step.level_db / 10)))
    return min(max(statistics.median(shares[:15]), 0), 1) if shares else None


def drift_db(steps: list[Step]) -> float | None:
    """How far the beacons' SNR moved, after a median over five."""
    snrs = [step.beacon_snr_db for step in steps if step.beacon_snr_db is not None]
    smooth = [statistics.median(snrs[at : at + 5]) for at in range(len(snrs) - 4)]
    return max(smooth) - min(smooth) if smooth else None


def warnings_of(plan: Plan, steps: list[Step], curves: list[ModeCurve]) -> list[str]:
    found = []
    share, fall = own_noise_share(plan, steps), steps[0].level_db - steps[-1].level_db
    snr_fall = steps[0].snr_db - steps[-1].snr_db
    if share is not None and share < _LEAST_OWN_NOISE:
        found.append(
            f"the noise is not the receiver's own: {1 - share:.0%} of it rises and falls with the "
            "signal, as distortion, phase noise and echoes do. The gain in SNR is then not the "
            "gain in power; add attenuation, and keep both radios' gains away from their highest"
        )
    elif fall >= 2 and snr_fall < _LEAST_SLOPE * fall and steps[-1].snr_db > 3:
        found.append(
            f"the SNR fell by only {snr_fall:.1f} dB while the level fell by {fall:g} dB: the "
            "noise is not the receiver's own, or the path drifted. The gain in SNR may not be the "
            "gain in power"
        )
    if clipped := [step for step in steps if step.is_clipped]:
        found.append(f"the samples are clipped at {len(clipped)} levels; lower the receiver's gain")
    for curve in curves:
        if curve.waterfall.is_found and curve.waterfall.floor.low > _HARMFUL_FLOOR:
            found.append(
                f"{curve.mode} loses about {curve.waterfall.floor.value:.0%} of its frames at any "
                "level, which the gain leaves aside; look for interference or dropped samples"
            )
    return found
