// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/graph.h"
#include "fec/word_layout.h"

#include <gnuradio/shaping/ldpc.h>

namespace gr::shaping
{

/// Ordered-statistics decoding (Fossorier and Lin), for a short frame that has failed.
///
/// Iterations of sum-product rank the bits by their certainty. The checks are solved for the
/// least certain, so that any values of the others give a code word. The likeliest words are then
/// sought among those that differ from the decisions in up to three of these others.
///
/// There always is a likeliest word, so the result is only ok if that is far likelier than the
/// other words found, and than the words that a random code of this rate would have there. Words
/// whose data fail `is_possible` do not count. If none is found, `bits` stay as they are.
decoding decode_ordered_statistics(const graph& code, const word_layout& layout, const float* llr,
                                   const ldpc::data_check& is_possible, uint8_t* bits);

/// Whether the code is small enough for that.
bool suits_ordered_statistics(const graph& code);

} // namespace gr::shaping
