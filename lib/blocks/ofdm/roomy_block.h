// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/buffer_size.h"

namespace gr::shaping
{

/// A block whose buffers hold a few frames of the usual length. With GNU Radio's own sizes, the
/// blocks before it would switch threads for a third of their time.
class roomy_block : public gr::block
{
public:
    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        d_limit.restore(*this);
        ask_for_buffers(*this, d_in, d_out);
        return true;
    }

    bool start() override
    {
        d_limit.note(*this);
        set_output_multiple(1);
        return true;
    }

protected:
    /// The sides are those of one row.
    roomy_block(const std::string& name, gr::io_signature::sptr inputs,
                gr::io_signature::sptr outputs, const side& in, const side& out)
        : gr::block(name, std::move(inputs), std::move(outputs)), d_in(in), d_out(out)
    {
    }

private:
    const side d_in, d_out;
    buffer_limit d_limit;
};

} // namespace gr::shaping
