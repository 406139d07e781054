// SPDX-License-Identifier: GPL-3.0-or-later
// The parts of a block of fixed rate, each alone and without a scheduler.
#include "../support/checks.h"
#include "blocks/support/aligner.h"
#include "blocks/support/input_window.h"
#include "blocks/support/output_window.h"
#include "blocks/support/padding.h"
#include "blocks/support/recent_errors.h"
#include "blocks/switching/announcer.h"
#include "blocks/switching/switcher.h"
#include "blocks/switching/tally.h"
#include "blocks/tags/keys.h"
#include "blocks/tags/tag_carrier.h"
#include "description.h"

using namespace gr::shaping;

namespace
{

using bytes = std::vector<uint8_t>;

std::mt19937 generator(1);

size_t up_to(size_t most)
{
    return generator() % (most + 1);
}

bytes random_bytes(size_t count)
{
    bytes made(count);
    std::generate(made.begin(), made.end(), std::ref(generator));
    return made;
}

void input_gives_blocks_of_any_size_through_a_small_buffer()
{
    constexpr size_t capacity = 64;
    const bytes sent = random_bytes(20000);
    bytes found(sent.size());
    input_window in(8, {1});
    in.restart(capacity);
    size_t read = 0, written = 0, block = 1, calls = 0;
    for (bool ended = false; !ended && ++calls < 100000;) {
        written = std::min({written + up_to(40), read + capacity, sent.size()});
        if (written - read < in.required() && written < sent.size())
            continue;
        in.open({sent.data() + read}, written - read, written == sent.size());
        while (in.left() >= block || (in.is_last() && (block = in.left()) > 0)) {
            copy_bits({in.item(0), in.start(), true}, block, {found.data(), in.position(), true});
            in.advance(block);
            block = 1 + up_to(up_to(3) == 0 ? 3000 : 100);
        }
        ended = in.is_last();
        in.wait_for(block);
        read += in.close();
    }
    EXPECT(found == sent && read == sent.size());
}

void input_that_fits_stays_in_the_buffer()
{
    const bytes sent = random_bytes(30);
    input_window in(1, {1});
    in.restart(64);
    in.open({sent.data()}, sent.size(), false);
    in.advance(10);
    in.wait_for(32);
    EXPECT(in.close() == 10 && in.required() == 21 && in.left_with(20) == 20);
}

void output_takes_blocks_of_any_size_into_any_room()
{
    const bytes sent = random_bytes(20000);
    bytes found;
    output_window out(8, 1);
    for (size_t calls = 0; found.size() < sent.size() && calls < 100000; ++calls) {
        bytes buffer = random_bytes(1 + up_to(50));
        out.open(buffer.data(), buffer.size());
        for (size_t blocks = up_to(3); blocks > 0; --blocks) {
            const size_t size = std::min<size_t>(up_to(200), 8 * sent.size() - out.position());
            copy_bits({sent.data(), out.position(), true}, size,
                      {out.reserve(size), out.start(), true});
            out.advance(size);
        }
        found.insert(found.end(), buffer.begin(), buffer.begin() + out.close());
    }
    EXPECT(found == sent && out.waiting() == 0);
}

void aligner_breaks_only_at_starts_off_the_edges()
{
    aligner starts;
    starts.restart(true);
    for (const uint64_t start : {7, 17, 30})
        starts.add(start);
    EXPECT(starts.next_break(0, 10, 99) == 7);
    starts.arrive(7);
    EXPECT(!starts.is_hunting() && starts.next_break(7, 10, 99) == 30);
    EXPECT(starts.next_break(7, 10, 30) == aligner::nowhere);
}

void tables_come_back_from_their_bytes()
{
    const tables sent{"kind", {{"a", {0, -1, INT64_MAX}}, {"b", from_reals({0.1, -2})}, {"c", {}}}};
    const bytes written = to_bytes(sent);
    const tables found = from_bytes(written.data(), written.size());
    EXPECT(found.kind == sent.kind && found.fields == sent.fields);
    EXPECT(reals_in(found, "b") == std::vector<double>({0.1, -2}));
}

// A design is its hash, and its tables' kind spells that.
struct numbered {
    explicit numbered(uint64_t hash)
    {
        const bytes written = to_bytes({std::to_string(hash), {}});
        facts = {{hash, ""}, 0, {{50, 100}}, pmt::init_u8vector(written.size(), written)};
    }
    numbered rebuild(const tables& from) const { return numbered(std::stoul(from.kind)); }

    design_facts facts;
    std::shared_ptr<int> memory = std::make_shared<int>();
};

void announcer_sends_tables_at_a_switch_and_at_later_starts()
{
    const design_facts first = numbered(1).facts, second = numbered(2).facts;
    announcer sender(first.self);
    EXPECT(sender.is_due(first) && !sender.announce(first).tables && !sender.is_due(first));
    sender.count(first.sizes, announcer::spacing / 100 + 1);
    EXPECT(sender.is_due(first) && sender.announce(first).sent[layer::data] == 16400);
    EXPECT(sender.is_due(second) && sender.announce(second).tables);
    EXPECT(!sender.announce(second).tables);
    sender.restart();
    const auto said =
        design_tag::read(pmt::deserialize_str(pmt::serialize_str(sender.announce(second).write())));
    EXPECT(said && said->switched && said->design.hash == 2 && tables_in(said->tables).kind == "2");
}

void switcher_obeys_the_stream_and_else_its_setter()
{
    announcer sender(numbered(1).facts.self);
    switcher<numbered> designs(numbered(1));
    const auto running = [&] {
        designs.take_given();
        return designs.current().facts.self.hash;
    };
    designs.hear({sender.announce(numbered(1).facts)});
    designs.give(numbered(3));
    EXPECT(running() == 1);
    designs.hear({sender.announce(numbered(2).facts)});
    EXPECT(running() == 2 && designs.trouble().empty() && designs.difference());
    designs.restart();
    EXPECT(running() == 3);
    designs.hear({sender.announce(numbered(2).facts)}); // without tables
    EXPECT(running() == 3 && !designs.trouble().empty());
}

void switcher_keeps_the_streams_design_through_a_lock()
{
    announcer sender(numbered(1).facts.self);
    switcher<numbered> designs(numbered(1));
    designs.hear({sender.announce(numbered(2).facts)});
    designs.restart(true);
    designs.take_given();
    EXPECT(designs.current().facts.self.hash == 2);
    designs.give(numbered(1));
    designs.take_given();
    EXPECT(designs.current().facts.self.hash == 1);
    designs.hear({sender.announce(numbered(2).facts)}); // without tables
    designs.restart(true);
    EXPECT(!designs.trouble().empty());
    designs.give(numbered(2));
    designs.take_given();
    EXPECT(designs.trouble().empty());
}

void recent_errors_are_overdue_only_after_an_unusual_pause()
{
    using std::chrono::seconds;
    recent_errors recent;
    const recent_errors::clock::time_point start{seconds(100)};
    recent.add(false, 1, start);
    EXPECT(!recent.is_overdue(start + seconds(1)) && recent.is_overdue(start + seconds(2)));
    recent.add(true, 1, start + seconds(5));
    EXPECT(!recent.is_overdue(start + seconds(20)) && recent.is_overdue(start + seconds(26)));
    EXPECT(recent.share() == 0.5);
}

void switcher_frees_the_designs_that_have_passed()
{
    switcher<numbered> designs(numbered(1));
    std::vector<std::weak_ptr<int>> memories = {designs.current().memory};
    for (uint64_t hash = 2; hash < 100; ++hash) {
        const numbered next(hash);
        memories.push_back(next.memory);
        designs.give(next);
        if (hash % 7 == 0)
            designs.take_given();
    }
    const auto is_held = [](const std::weak_ptr<int>& memory) { return !memory.expired(); };
    EXPECT(std::count_if(memories.begin(), memories.end(), is_held) == 2);
}

void switcher_gives_up_while_merged_streams_disagree()
{
    announcer left(numbered(1).facts.self), right(numbered(1).facts.self);
    switcher<numbered> designs(numbered(1));
    designs.hear({left.announce(numbered(1).facts), right.announce(numbered(1).facts)});
    designs.hear({left.announce(numbered(2).facts)});
    EXPECT(!designs.trouble().empty());
    designs.hear({right.announce(numbered(2).facts)});
    EXPECT(designs.trouble().empty());
}

void tally_counts_a_gap_once_and_only_within_one_sender()
{
    const design_facts facts = numbered(1).facts;
    announcer sender(facts.self), other(facts.self);
    tally seen(layer::data);
    sender.count(facts.sizes, 5);
    seen.count(130);
    EXPECT(seen.missing_before(sender.announce(facts)) == 370);
    EXPECT(seen.missing_before(sender.announce(facts)) == 0);
    other.count(facts.sizes, 99);
    EXPECT(seen.missing_before(other.announce(facts)) == 0);
}

void carrier_returns_a_tag_that_a_filter_moved_into_the_block_before()
{
    const placement mixed;
    tag_carrier sender("", {layer::code_word, layer::symbols});
    tag_carrier receiver("", {layer::symbols, layer::code_word});
    sender.add(tag_at(777, pmt::mp("mine"), pmt::PMT_T));
    EXPECT(sender.take({0, {600}, {100}, 600, mixed}).tags.empty());
    gr::tag_t tag = sender.take({600, {600}, {100}, 600, mixed}).tags.at(0);
    tag.offset += 100 - 29;
    receiver.add(tag);
    EXPECT(receiver.take({0, {100}, {600}, 100, mixed}).tags.empty());
    tag = receiver.take({100, {100}, {600}, 100, mixed}).tags.at(0);
    EXPECT(tag.offset == 177 && !has_place(tag));
}

} // namespace

int main(int count, char** words)
{
    return run_check(
        {
            CHECK(input_gives_blocks_of_any_size_through_a_small_buffer),
            CHECK(input_that_fits_stays_in_the_buffer),
            CHECK(output_takes_blocks_of_any_size_into_any_room),
            CHECK(aligner_breaks_only_at_starts_off_the_edges),
            CHECK(tables_come_back_from_their_bytes),
            CHECK(announcer_sends_tables_at_a_switch_and_at_later_starts),
            CHECK(switcher_obeys_the_stream_and_else_its_setter),
            CHECK(switcher_keeps_the_streams_design_through_a_lock),
            CHECK(recent_errors_are_overdue_only_after_an_unusual_pause),
            CHECK(switcher_frees_the_designs_that_have_passed),
            CHECK(switcher_gives_up_while_merged_streams_disagree),
            CHECK(tally_counts_a_gap_once_and_only_within_one_sender),
            CHECK(carrier_returns_a_tag_that_a_filter_moved_into_the_block_before),
        },
        count, words);
}
