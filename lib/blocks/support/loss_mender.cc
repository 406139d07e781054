// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/loss_mender.h"

#include "blocks/tags/keys.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

constexpr uint64_t most_filled_items = uint64_t{1} << 26; // no stock block takes such a packet

} // namespace

loss_mender::loss_mender(output_window& out, size_t unit, pmt::pmt_t length_key,
                         std::function<void(const gr::tag_t&)> write)
    : d_out(out), d_unit(unit), d_length_key(std::move(length_key)), d_write(std::move(write))
{
}

void loss_mender::restart(bool resumes)
{
    d_lacks_start = resumes && (d_lacks_start || is_tagged());
    d_packet_end = 0;
}

bool loss_mender::end_packet()
{
    if (!is_tagged())
        return false;
    d_lacks_start = true;
    const uint64_t lacking = d_packet_end - item();
    if (lacking == 0 || lacking > most_filled_items)
        return false;
    mark(lacking);
    write_zeros(lacking * d_unit - d_out.start());
    return true;
}

void loss_mender::move_to_bit(size_t place)
{
    if (d_unit == 1)
        return;
    d_out.drop_byte();
    if (place > 0) {
        mark(1);
        write_zeros(place);
    }
}

void loss_mender::check_packets(std::vector<gr::tag_t>& tags, size_t amount, bool placed)
{
    const auto is_length = [this](const gr::tag_t& tag) {
        return tag.key == d_length_key && pmt::is_integer(tag.value);
    };
    if (d_lacks_start && !placed)
        tags.erase(std::remove_if(tags.begin(), tags.end(), is_length), tags.end());
    const auto item_at = [this](uint64_t offset) { return (d_out.position() + offset) / d_unit; };
    const auto first = std::find_if(tags.begin(), tags.end(), is_length);
    const uint64_t headless = item_at(first != tags.end() ? first->offset : amount) - item();
    if (d_lacks_start && headless > 0) {
        d_write(tag_at(item(), d_length_key, pmt::from_long(static_cast<long>(headless))));
        d_write(tag_at(item(), keys().error, keys().cut));
    }
    for (const gr::tag_t& tag : tags) {
        if (is_length(tag)) {
            d_packet_end = item_at(tag.offset) + pmt::to_long(tag.value);
            d_lacks_start = false;
        }
    }
}

void loss_mender::write_zeros(size_t amount)
{
    const size_t kept = d_out.start() > 0 ? 1 : 0; // its later bits are 0 already
    const size_t items = (d_out.start() + amount + d_unit - 1) / d_unit;
    std::fill_n(d_out.reserve(amount) + kept, items - kept, 0);
    d_out.advance(amount);
}

void loss_mender::mark(uint64_t items)
{
    d_write(tag_at(item(), keys().error, keys().cut));
    d_write(tag_at(item(), keys().spoiled, pmt::from_uint64(items)));
}

} // namespace gr::shaping
