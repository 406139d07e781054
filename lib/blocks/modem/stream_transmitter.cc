// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/modem/burst_source.h"
#include "blocks/support/stream_feeder.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{
namespace
{

class stream_transmitter_block final : public stream_feeder<burst_source<stream_transmitter>>
{
public:
    stream_transmitter_block(modem_tx modem, bool continuous, size_t padding, double latency)
        : gr::block("stream_transmitter", gr::io_signature::make(1, 1, 1),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          stream_feeder(continuous, latency, std::move(modem), padding)
    {
    }
};

} // namespace

stream_transmitter::sptr stream_transmitter::make(modem_tx modem, bool continuous, size_t padding,
                                                  double latency)
{
    return gnuradio::make_block_sptr<stream_transmitter_block>(std::move(modem), continuous,
                                                               padding, latency);
}

} // namespace gr::shaping
