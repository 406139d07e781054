// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

namespace gr::shaping
{

/// Whether a message is a pair of a metadata dictionary and a vector of bytes.
inline bool is_byte_pdu(const pmt::pmt_t& message)
{
    return pmt::is_pair(message) && pmt::is_dict(pmt::car(message)) &&
           pmt::is_u8vector(pmt::cdr(message));
}

} // namespace gr::shaping
