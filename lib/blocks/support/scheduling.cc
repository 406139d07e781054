// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/scheduling.h"

#include "blocks/support/input_end.h"

namespace gr::shaping
{

scheduling::scheduling(gr::block& owner, reporter& report, const setting& first,
                       stream_options options)
    : d_owner(owner), d_stream(owner, report, first, std::move(options)), d_cutter(d_stream)
{
    owner.set_tag_propagation_policy(gr::block::TPP_DONT);
    size_buffers();
}

void scheduling::give(setting next)
{
    const size_t capacity = d_capacity;
    const bool leads = d_stream.options.layers.from == layer::payload;
    if (leads && capacity > 0 && next.in.items(next.in.size + next.in.unit - 1) > capacity &&
        next.in.size != d_stream.tracker.designs.given()->in.size)
        throw std::invalid_argument(
            "blocks cannot grow that much while running, as GNU Radio's buffers are made at the "
            "start; start with the largest, or restart the flowgraph");
    d_stream.tracker.designs.give(std::move(next));
    d_given = true;
}

double scheduling::error_rate() const
{
    const bool runs = d_capacity > 0;
    return runs && d_stream.recent.is_overdue() ? NAN : d_stream.recent.share();
}

void scheduling::size_buffers()
{
    if (d_owner.fixed_rate()) // an item is a whole block
        return;
    const auto given = d_stream.tracker.designs.given();
    ask_for_buffers(d_owner, given->in, given->out);
}

void scheduling::prepare()
{
    if (std::exchange(d_has_run, false))
        count_emptied_buffers();
    d_limit.restore(d_owner);
    size_buffers();
}

// What is on its way to a receiver is for that to count, by the design tags.
void scheduling::count_emptied_buffers()
{
    uint64_t amount = d_stream.in.left_with(unread_input(d_owner));
    d_stream.tracker.count(amount);
    if (d_stream.options.layers.to == layer::payload) {
        const setting& now = d_stream.now();
        const uint64_t bits = d_stream.out.waiting() + unread_output(d_owner) * now.out.unit;
        amount += (bits * now.in.size + now.out.size - 1) / now.out.size; // as input
    }
    if (amount > 0)
        d_stream.report.drop(
            amount, "lost", "a lock or a restart has emptied GNU Radio's buffers, which held data");
}

void scheduling::start()
{
    d_capacity = d_owner.detail()->input(0)->max_possible_items_available();
    d_owner.set_output_multiple(1);
    d_limit.note(d_owner);
    d_stream.restart(d_capacity, !d_cutter.is_finished());
    d_cutter.restart();
    d_tags_until = 0;
    d_has_run = true;
}

void scheduling::stop()
{
    d_capacity = 0;
    d_stream.tell_difference();
}

// The scheduler ends a block that asks for more than will ever come, so then it must ask for none.
int scheduling::required() const
{
    if (d_stream.out.is_behind() || d_cutter.is_finished() || d_given)
        return 0;
    const size_t items = d_stream.in.required();
    return input_ends_before(d_owner, items) ? 0 : static_cast<int>(items);
}

int scheduling::work(int room, const gr_vector_int& offered, const gr_vector_const_void_star& in,
                     void* out)
{
    d_given = false;
    const auto items = static_cast<size_t>(*std::min_element(offered.begin(), offered.end()));
    read_tags(items);
    d_stream.out.open(out, room);
    d_stream.in.open(in, items, input_ends_before(d_owner, items + 1));
    d_cutter.run();
    d_owner.consume_each(static_cast<int>(d_stream.in.close()));
    const size_t produced = d_stream.out.close();
    return produced == 0 && d_cutter.is_finished() ? gr::block::WORK_DONE
                                                   : static_cast<int>(produced);
}

void scheduling::read_tags(size_t offered)
{
    const uint64_t end = d_owner.nitems_read(0) + offered;
    if (end <= d_tags_until)
        return;
    d_owner.detail()->get_tags_in_range(d_tags, 0, d_tags_until, end, d_owner.unique_id());
    d_tags_until = end;
    for (const gr::tag_t& tag : d_tags)
        d_stream.add_tag(tag);
    d_tags.clear();
}

} // namespace gr::shaping
