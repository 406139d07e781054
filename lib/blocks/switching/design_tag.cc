// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/switching/design_tag.h"

#include "blocks/tags/keys.h"
#include "description.h"

#include <algorithm>
#include <sstream>

namespace gr::shaping
{
namespace
{

// The value is a tuple of the name, these numbers, and perhaps the tables.
enum : size_t { hash_at, code_hash_at, sender_at, flags_at, sent_at, numbers = sent_at + 4 };
constexpr uint64_t switched_flag = 1;
constexpr uint64_t moved_flag = 2;
constexpr int first_bit_shift = 2;

// FNV-1a.
uint64_t hash_of(const tables& description)
{
    uint64_t hash = 0xCBF29CE484222325;
    for (const uint8_t byte : to_bytes(description))
        hash = (hash ^ byte) * 0x100000001B3;
    return hash;
}

pmt::pmt_t bytes_of(const tables& description)
{
    const std::vector<uint8_t> bytes = to_bytes(description);
    return pmt::init_u8vector(bytes.size(), bytes);
}

} // namespace

std::string identity::text() const
{
    if (!name.empty())
        return name;
    std::ostringstream digits;
    digits << std::hex << hash;
    return digits.str();
}

design_facts facts_of(const codec& design, const std::string& name,
                      const std::vector<double>& distribution)
{
    tables description = design.description();
    description.fields.erase("distribution");
    const identity self{hash_of(description), name};
    description.fields["distribution"] = from_reals(distribution);
    return {self, 0, {{design.m(), design.n()}}, bytes_of(description)};
}

design_facts facts_of(const link& design, const std::string& name)
{
    const tables description = design.description();
    const ldpc& code = design.code();
    return {{hash_of(description), name},
            hash_of(code.description()),
            {{design.payload_bits(), code.k(), code.n(), design.symbols()}},
            bytes_of(description)};
}

design_facts facts_of(const ldpc& design, const std::string& name)
{
    const tables description = design.description();
    return {{hash_of(description), name}, 0, {{0, design.k(), design.n()}}, bytes_of(description)};
}

tables tables_in(const pmt::pmt_t& bytes)
{
    size_t count = 0;
    const uint8_t* first = pmt::u8vector_elements(bytes, count);
    return from_bytes(first, count);
}

std::optional<design_tag> design_tag::read(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) < 2)
        return {};
    const pmt::pmt_t name = pmt::tuple_ref(value, 0);
    const pmt::pmt_t listed = pmt::tuple_ref(value, 1);
    if (!pmt::is_symbol(name) || !pmt::is_u64vector(listed) || pmt::length(listed) < numbers)
        return {};
    size_t count = 0;
    const uint64_t* number = pmt::u64vector_elements(listed, count);
    design_tag tag;
    tag.design = {number[hash_at], pmt::symbol_to_string(name)};
    tag.code_hash = number[code_hash_at];
    tag.sender = number[sender_at];
    tag.switched = (number[flags_at] & switched_flag) != 0;
    tag.moved = (number[flags_at] & moved_flag) != 0;
    tag.first_bit = (number[flags_at] >> first_bit_shift) % 8;
    std::copy_n(number + sent_at, tag.sent.values.size(), tag.sent.values.begin());
    if (pmt::length(value) > 2 && pmt::is_u8vector(pmt::tuple_ref(value, 2)))
        tag.tables = pmt::tuple_ref(value, 2);
    return tag;
}

pmt::pmt_t design_tag::write() const
{
    const uint64_t flags = (switched ? switched_flag : 0) | (moved ? moved_flag : 0) |
                           (uint64_t{first_bit} << first_bit_shift);
    std::array<uint64_t, numbers> number = {design.hash, code_hash, sender, flags};
    std::copy(sent.values.begin(), sent.values.end(), &number[sent_at]);
    const pmt::pmt_t name = pmt::mp(design.name);
    const pmt::pmt_t listed = pmt::init_u64vector(number.size(), number.data());
    return tables ? pmt::make_tuple(name, listed, tables) : pmt::make_tuple(name, listed);
}

void mark_as_moved(gr::tag_t& tag)
{
    auto said = keys().names_design(tag.key) ? design_tag::read(tag.value) : std::nullopt;
    if (said) {
        said->moved = true;
        tag.value = said->write();
    }
}

bool has_tables(const gr::tag_t& tag)
{
    if (!keys().names_design(tag.key))
        return false;
    const auto said = design_tag::read(tag.value);
    return said && said->tables;
}

} // namespace gr::shaping
