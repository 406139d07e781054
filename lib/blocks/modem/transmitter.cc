// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/modem/burst_source.h"
#include "blocks/support/packet_feeder.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{
namespace
{

class transmitter_block final : public packet_feeder<burst_source<transmitter>>
{
public:
    transmitter_block(modem_tx modem, bool continuous, size_t padding)
        : gr::block("transmitter", gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          packet_feeder(continuous, std::move(modem), padding)
    {
    }
};

} // namespace

transmitter::sptr transmitter::make(modem_tx modem, bool continuous, size_t padding)
{
    return gnuradio::make_block_sptr<transmitter_block>(std::move(modem), continuous, padding);
}

} // namespace gr::shaping
