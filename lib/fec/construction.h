// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/graph.h"
#include "fec/word_layout.h"

#include <gnuradio/shaping/codec.h>

namespace gr::shaping
{

/// One way to define a code. The decoders need only the graph and the layout that it gives.
class construction
{
public:
    virtual ~construction() = default;

    /// See ldpc::encode().
    virtual void encode(uint8_t* word) const = 0;

    /// The arguments that it was made from.
    virtual tables description() const = 0;

    graph checks;
    word_layout layout;
};

} // namespace gr::shaping
