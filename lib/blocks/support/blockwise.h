// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/scheduling.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{

inline gr::io_signature::sptr port_of(const side& stream)
{
    return gr::io_signature::make(1, 1, static_cast<int>(stream.bytes));
}

/// Makes a public class a block that turns fixed blocks of input into blocks of output. A second
/// input runs in step with the first.
template <class Block>
class blockwise : public reporting<Block>
{
public:
    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        d_scheduling.prepare();
        return true;
    }

    bool start() override
    {
        d_scheduling.start();
        return true;
    }

    bool stop() override
    {
        d_scheduling.stop();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_scheduling.required());
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        return d_scheduling.work(noutput_items, ninput_items, input_items, output_items[0]);
    }

protected:
    blockwise(const setting& first, stream_options options)
        : d_scheduling(*this, this->d_report, first, std::move(options))
    {
    }

    scheduling d_scheduling;
};

} // namespace gr::shaping
