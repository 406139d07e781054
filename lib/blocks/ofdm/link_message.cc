// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ofdm/link_message.h"

#include "description.h"

namespace gr::shaping
{

pmt::pmt_t ofdm_link_message(const ofdm_link& link)
{
    const std::vector<uint8_t> bytes = to_bytes(link.coding.description());
    return pmt::dict_add(pmt::make_dict(), pmt::mp("shaping_link"),
                         pmt::make_tuple(pmt::from_uint64(link.id), pmt::from_uint64(link.carriers),
                                         pmt::init_u8vector(bytes.size(), bytes)));
}

ofdm_link link_in(const pmt::pmt_t& message, const ldpc& decoding_like)
{
    const pmt::pmt_t own = pmt::is_dict(message)
                               ? pmt::dict_ref(message, pmt::mp("shaping_link"), pmt::PMT_NIL)
                               : pmt::PMT_NIL;
    if (!pmt::is_tuple(own) || pmt::length(own) != 3 || !pmt::is_uint64(pmt::tuple_ref(own, 0)) ||
        !pmt::is_uint64(pmt::tuple_ref(own, 1)) || !pmt::is_u8vector(pmt::tuple_ref(own, 2)))
        throw std::invalid_argument(
            "a message on 'link' is not one of a Loader or of shaping.link_message()");
    const std::vector<uint8_t> bytes = pmt::u8vector_elements(pmt::tuple_ref(own, 2));
    return {link::described(from_bytes(bytes.data(), bytes.size()), decoding_like),
            static_cast<uint32_t>(pmt::to_uint64(pmt::tuple_ref(own, 0))),
            pmt::to_uint64(pmt::tuple_ref(own, 1))};
}

} // namespace gr::shaping
