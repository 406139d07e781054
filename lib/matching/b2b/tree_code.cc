// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/b2b/tree_code.h"

#include <algorithm>
#include <cstring>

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
    if (longest <= many_bits + 20 && !build_lookup(few_bits, 1 << 14))
        build_lookup(many_bits, max_lookup_entries);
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

bool tree_code::build_lookup(size_t bits, size_t most_entries)
{
    // For the first symbols of each word, b: how many more the longest word below them needs.
    std::vector<size_t> more(size_t{1} << bits);
    for (size_t index = 0; index < words.size(); ++index) {
        size_t& depth =
            more[low_bits(patterns[index], std::min<size_t>(words[index].length, bits))];
        depth = std::max<size_t>({depth + bits, bits + 1, words[index].length}) - bits;
    }
    // The largest tables come first, so that all are aligned.
    std::vector<uint32_t> found(more.size());
    size_t needed = 0;
    for (size_t depth = std::max(longest, bits + 1) - bits; depth > 0; --depth)
        for (size_t head = 0; head < more.size(); ++head)
            if (more[head] == depth) {
                found[head] = static_cast<uint32_t>(needed + (size_t{1} << (depth - 1)));
                needed += size_t{1} << depth;
            }
    if (needed > most_entries)
        return false;

    first_bits = bits;
    entries.resize(needed);
    for (size_t index = 0; index < words.size(); ++index) {
        const uint16_t length = words[index].length;
        const uint64_t pattern = low_bits(patterns[index], length);
        const size_t head = low_bits(pattern, bits);
        for (size_t i = head; i < found.size(); i += size_t{1} << length)
            found[i] = found[head];
        const size_t rest = length - std::min<size_t>(length, bits);
        for (size_t i = pattern >> bits; i >> more[head] == 0; i += size_t{1} << rest)
            entries[found[head] ^ i] = {static_cast<uint16_t>(index), length};
    }
    if (needed <= UINT16_MAX)
        keys = std::vector<uint16_t>(found.begin(), found.end());
    else
        keys = found;
    return true;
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

code_ladder make_tree_code(const tables& from, const std::vector<size_t>& order)
{
    const size_t count = size_t{1} << field(from, "widths", 1, 16);
    code_ladder codes;
    codes.push_back(std::make_unique<tree_code>(
        list_field(from, "lengths", count, count, 1, count - 1), static_cast<uint8_t>(order[0])));
    return codes;
}

} // namespace gr::shaping
