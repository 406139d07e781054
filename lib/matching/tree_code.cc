// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/tree_code.h"

#include "matching/bits.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

constexpr size_t max_lookup_entries = size_t{1} << 21;

uint64_t low_bits(uint64_t value, size_t count)
{
    return value & ((uint64_t{1} << count) - 1);
}

} // namespace

tree_code::tree_code(const std::vector<size_t>& lengths, uint8_t common)
    : word_code(__builtin_ctzll(lengths.size()), *std::max_element(lengths.begin(), lengths.end())),
      common(common), words(lengths.size())
{
    // The branches not yet taken, as (word, position); the deepest starts the next word.
    std::vector<std::pair<uint16_t, uint16_t>> open;
    for (size_t index = 0; index < words.size(); ++index) {
        word& current = words[index];
        current.length = static_cast<uint16_t>(lengths[index]);
        if (index > 0) {
            require(!open.empty(), "lengths", "has more words than its tree has leaves");
            const auto [parent, position] = open.back();
            open.pop_back();
            current.parent = parent;
            current.run = position + 1;
            children[words[parent].branches + position - words[parent].run] =
                static_cast<uint16_t>(index);
        }
        // A complete tree has one inner node fewer than leaves.
        require(current.length >= current.run &&
                    children.size() + current.length - current.run < words.size(),
                "lengths", "is not a complete tree in lexicographic order");
        current.branches = static_cast<uint16_t>(children.size());
        children.resize(children.size() + current.length - current.run);
        for (size_t position = current.run; position < current.length; ++position)
            open.emplace_back(index, position);
    }
    if (longest <= 64)
        build_patterns();
    if (longest <= many_bits + 20)
        build_lookup(longest <= 2 * few_bits ? few_bits : many_bits);
}

void tree_code::build_patterns()
{
    for (size_t index = 0; index < words.size(); ++index) {
        const word& current = words[index];
        patterns.push_back(index == 0
                               ? -uint64_t{common}
                               : patterns[current.parent] ^ uint64_t{1} << (current.run - 1));
        short_lengths.push_back(static_cast<uint8_t>(current.length));
    }
}

void tree_code::build_lookup(size_t bits)
{
    // For each value of the first symbols, how many more the longest word below needs.
    std::vector<size_t> more(size_t{1} << bits);
    for (size_t index = 0; index < words.size(); ++index) {
        size_t& depth = more[low_bits(patterns[index], bits)];
        depth = std::max<size_t>(depth + bits, words[index].length) - bits;
    }
    size_t needed = 0;
    for (const size_t depth : more)
        needed += size_t{1} << depth;
    if (needed > max_lookup_entries)
        return;

    first_bits = bits;
    links.assign(more.size(), {UINT32_MAX, 0});
    for (size_t index = 0; index < words.size(); ++index) {
        const uint16_t length = words[index].length;
        const uint64_t pattern = low_bits(patterns[index], length);
        const size_t head = low_bits(pattern, bits);
        const uint32_t size = uint32_t{1} << more[head];
        if (links[head].offset == UINT32_MAX) {
            for (size_t i = head; i < links.size(); i += size_t{1} << length)
                links[i] = {static_cast<uint32_t>(entries.size()), size - 1};
            entries.resize(entries.size() + size);
        }
        const size_t rest = length - std::min<size_t>(length, bits);
        for (size_t i = pattern >> bits; i < size; i += size_t{1} << rest)
            entries[links[head].offset + i] = {static_cast<uint16_t>(index), length};
    }
}

size_t tree_code::write(uint64_t index, uint8_t* out, size_t room) const
{
    const size_t length = words[index].length;
    std::memset(out, common, std::min(length, room));
    for (; index != 0; index = words[index].parent)
        if (words[index].run <= room)
            out[words[index].run - 1] = common ^ 1;
    return length;
}

size_t tree_code::read(const uint8_t* in, size_t room, uint64_t& index, bool& /*valid*/) const
{
    size_t current = 0;
    for (size_t position = 0; position < std::min<size_t>(words[current].length, room); ++position)
        if ((in[position] & 1) != common)
            current = child(current, position);
    index = current;
    return words[current].length;
}

size_t tree_code::scratch_words(size_t n) const
{
    return padded_bytes(n) / 8;
}

code_ladder make_tree_code(const tables& from, const std::vector<size_t>& order)
{
    const size_t count = size_t{1} << field(from, "widths", 1, 16);
    code_ladder codes;
    codes.push_back(std::make_unique<tree_code>(
        list_field(from, "lengths", count, count, 1, count - 1), static_cast<uint8_t>(order[0])));
    return codes;
}

} // namespace gr::shaping
