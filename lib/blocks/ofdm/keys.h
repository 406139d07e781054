// SPDX-License-Identifier: GPL-3.0-or-later
// The tags between the OFDM blocks.
#pragma once

#include <gnuradio/shaping/ofdm_blocks.h>

namespace gr::shaping
{

struct ofdm_keys {
    const pmt::pmt_t length = pmt::mp(ofdm_length_key);
    /// On a frame of one row that is not sent, but ends the burst.
    const pmt::pmt_t burst_end = pmt::mp("shaping_burst_end");
    /// On a row: its data symbols.
    const pmt::pmt_t known = pmt::mp("shaping_known");
    /// On a frame: a tuple of the packed header, the first sample and the carrier offset.
    const pmt::pmt_t header = pmt::mp("shaping_ofdm_header");
    /// On an equalised frame: what the port "snr" tells of it.
    const pmt::pmt_t snr = pmt::mp("shaping_snr");
};

} // namespace gr::shaping
