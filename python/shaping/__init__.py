# SPDX-License-Identifier: GPL-3.0-or-later
"""Probabilistic shaping for GNU Radio.

>>> design = shaping.B2B([0.8, 0.2], n=58320)
>>> symbols = design.encode(np.ones(design.m, np.uint8))
>>> bits, ok = design.decode(symbols)
"""

import os

try:
    from ._native import (
        dematcher_bb,
        dematcher_pdu,
        dematcher_vbb,
        ldpc_decoder_fb,
        ldpc_encoder_bb,
        link_dematcher_bb,
        link_demodulator_cb,
        link_matcher_bb,
        link_modulator_bc,
        matcher_bb,
        matcher_pdu,
        matcher_vbb,
        peak_reducer_cc,
        qam_mapper_bc,
        set_simd_target,
        simd_target,
        simd_targets,
        soft_demapper_cf,
    )
except ImportError as error:
    raise ImportError(f"{error}; 'gr_shaping doctor' gives the cause and the cure") from error
from . import moved
from .blocks.channel import channel
from .blocks.curve_sink import curve_sink
from .blocks.error_counter import error_counter
from .blocks.grc.calls import (
    grc_change,
    grc_code,
    grc_copies,
    grc_design,
    grc_fixed,
    grc_link,
    grc_live,
    grc_loaded_link,
    grc_points,
)
from .blocks.levels import detector, mapper, monitor
from .blocks.link_pdus import link_demodulator_pdu, link_modulator_pdu
from .blocks.markers import add_marker_bb, add_marker_cc, find_marker_cc
from .blocks.meter import meter
from .blocks.modem import receiver, stream_receiver, stream_transmitter, transmitter
from .blocks.ofdm.display import loading_display
from .blocks.ofdm.links import link_message
from .blocks.ofdm.loading import carrier_snr_sink, loader
from .blocks.ofdm.receiver import ofdm_equaliser, ofdm_receiver
from .blocks.ofdm.transmitter import ofdm_transmitter
from .blocks.stock import constellation
from .blocks.sweep import sweep_sink, sweep_source
from .blocks.transceiver import transceiver
from .link.codes.ldpc import Ldpc
from .link.codes.nr import NrLdpc
from .link.constellations.constellation import Constellation
from .link.constellations.quadrant import Quadrant
from .link.link import Link
from .link.loaded import LoadedLink
from .link.rates import best_target, bit_metric_rate, mutual_information
from .link.simulation.curve import simulate
from .matchers.b2b.design import B2B
from .matchers.b2b.fixed_to_variable import FixedToVariable
from .matchers.catalogue import make_design
from .matchers.ccdm import CCDM
from .matchers.design import Design, OverflowWarning
from .matchers.design_file import load
from .matchers.ess import ESS
from .matchers.shells import OneToOne, TypicalSet
from .matchers.variable_to_fixed import VariableToFixed
from .measurement.measure import RunningMeasurement, measure
from .measurement.result import Measurement
from .modem.modem import Frame, ModemRx, ModemTx, describe_report
from .modem.modes import Mode, modes
from .modem.station.rates import ladder
from .modem.station.station import Station
from .targets.maxwell_boltzmann import maxwell_boltzmann
from .targets.points import constellation_points, point_target
from .targets.target import entropy
from .targets.text import read_target

__version__ = "1.2.0"

__all__ = [
    "B2B",
    "CCDM",
    "ESS",
    "Constellation",
    "Design",
    "FixedToVariable",
    "Frame",
    "Ldpc",
    "Link",
    "LoadedLink",
    "Measurement",
    "Mode",
    "ModemRx",
    "ModemTx",
    "NrLdpc",
    "OneToOne",
    "OverflowWarning",
    "Quadrant",
    "RunningMeasurement",
    "Station",
    "TypicalSet",
    "VariableToFixed",
    "add_marker_bb",
    "add_marker_cc",
    "best_target",
    "bit_metric_rate",
    "carrier_snr_sink",
    "channel",
    "constellation",
    "constellation_points",
    "curve_sink",
    "dematcher_bb",
    "dematcher_pdu",
    "dematcher_vbb",
    "describe_report",
    "detector",
    "entropy",
    "error_counter",
    "find_marker_cc",
    "grc_change",
    "grc_code",
    "grc_copies",
    "grc_design",
    "grc_fixed",
    "grc_link",
    "grc_live",
    "grc_loaded_link",
    "grc_points",
    "ladder",
    "ldpc_decoder_fb",
    "ldpc_encoder_bb",
    "link_dematcher_bb",
    "link_demodulator_cb",
    "link_demodulator_pdu",
    "link_matcher_bb",
    "link_message",
    "link_modulator_bc",
    "link_modulator_pdu",
    "load",
    "loader",
    "loading_display",
    "make_design",
    "mapper",
    "matcher_bb",
    "matcher_pdu",
    "matcher_vbb",
    "maxwell_boltzmann",
    "measure",
    "meter",
    "modes",
    "monitor",
    "mutual_information",
    "ofdm_equaliser",
    "ofdm_receiver",
    "ofdm_transmitter",
    "peak_reducer_cc",
    "point_target",
    "qam_mapper_bc",
    "read_target",
    "receiver",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "simulate",
    "soft_demapper_cf",
    "stream_receiver",
    "stream_transmitter",
    "sweep_sink",
    "sweep_source",
    "transceiver",
    "transmitter",
]

moved.register()
if os.environ.get("GR_SHAPING_SIMD"):
    set_simd_target(os.environ["GR_SHAPING_SIMD"])
