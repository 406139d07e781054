// SPDX-License-Identifier: GPL-3.0-or-later
#include "description.h"

#include <cstring>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

constexpr uint8_t more_follows = 0x80;

void put_number(uint64_t value, std::vector<uint8_t>& bytes)
{
    for (; value >= more_follows; value >>= 7)
        bytes.push_back(static_cast<uint8_t>(value) | more_follows);
    bytes.push_back(static_cast<uint8_t>(value));
}

template <class List>
void put_list(const List& values, std::vector<uint8_t>& bytes)
{
    put_number(values.size(), bytes);
    for (const auto value : values)
        put_number(static_cast<uint64_t>(value), bytes);
}

struct reader {
    uint64_t number()
    {
        uint64_t value = 0;
        for (int shift = 0; shift < 64 && next != end; shift += 7) {
            value |= uint64_t{*next & 0x7FU} << shift;
            if ((*next++ & more_follows) == 0)
                return value;
        }
        throw std::invalid_argument("the tables are cut short");
    }

    template <class List>
    List list()
    {
        List values;
        for (uint64_t left = number(); left > 0; --left)
            values.push_back(static_cast<typename List::value_type>(number()));
        return values;
    }

    const uint8_t* next;
    const uint8_t* end;
};

template <class To, class From>
std::vector<To> same_bits(const std::vector<From>& values)
{
    static_assert(sizeof(To) == sizeof(From));
    std::vector<To> result(values.size());
    for (size_t i = 0; i < values.size(); ++i)
        std::memcpy(&result[i], &values[i], sizeof(To));
    return result;
}

template <class Value>
std::vector<Value> values_in(const tables& description, const std::string& name)
{
    const auto found = description.fields.find(name);
    if (found == description.fields.end())
        return {};
    return same_bits<Value>(found->second);
}

} // namespace

std::vector<uint8_t> to_bytes(const tables& description)
{
    std::vector<uint8_t> bytes;
    put_list(description.kind, bytes);
    for (const auto& [name, values] : description.fields) {
        put_list(name, bytes);
        put_list(values, bytes);
    }
    return bytes;
}

tables from_bytes(const uint8_t* bytes, size_t count)
{
    reader source{bytes, bytes + count};
    tables description{source.list<std::string>(), {}};
    while (source.next != source.end) {
        const auto name = source.list<std::string>();
        description.fields[name] = source.list<std::vector<int64_t>>();
    }
    return description;
}

std::vector<int64_t> from_reals(const std::vector<double>& values)
{
    return same_bits<int64_t>(values);
}

std::vector<double> reals_in(const tables& description, const std::string& name)
{
    return values_in<double>(description, name);
}

std::vector<size_t> sizes_in(const tables& description, const std::string& name)
{
    return values_in<size_t>(description, name);
}

} // namespace gr::shaping
