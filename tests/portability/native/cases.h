// SPDX-License-Identifier: GPL-3.0-or-later
// Reads the golden designs, mode and recording from the folder $CASES, which conftest.py fills.
#pragma once

#include <gnuradio/shaping/modem.h>

#include <filesystem>
#include <fstream>
#include <set>

namespace cases
{

using namespace gr::shaping;
using bytes = std::vector<uint8_t>;

inline std::filesystem::path path(const std::string& name)
{
    return std::filesystem::path(std::getenv("CASES")) / name;
}

inline bytes read(const std::string& name)
{
    std::ifstream file(path(name), std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
}

inline tables tables_in(const std::string& name)
{
    std::ifstream file(path(name));
    return read_tables(file);
}

/// Each has the files .tables, .bits and .symbols.
inline std::set<std::string> designs()
{
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(path("")))
        if (entry.path().extension() == ".tables")
            names.insert(entry.path().stem());
    return names;
}

inline mode recorded_mode()
{
    auto fields = tables_in("mode").fields;
    const auto sizes = [&](const std::string& name) {
        return std::vector<size_t>(fields.at(name).begin(), fields.at(name).end());
    };
    std::vector<std::vector<size_t>> rows;
    while (fields.count(std::to_string(rows.size())) != 0)
        rows.push_back(sizes(std::to_string(rows.size())));
    std::vector<double> shares;
    for (const size_t share : sizes("distribution"))
        shares.push_back(share / 1e12);
    return {"recorded",
            static_cast<unsigned>(sizes("id")[0]),
            {ldpc(sizes("n")[0], rows), codec(tables_in("mode_matcher")), shares, sizes("order")},
            sizes("pilot_spacing")[0]};
}

inline std::vector<std::complex<float>> recording()
{
    const bytes parts = read("recording");
    std::vector<std::complex<float>> samples;
    for (size_t i = 0; i + 1 < parts.size(); i += 2)
        samples.emplace_back(int8_t(parts[i]) / 127.0F, int8_t(parts[i + 1]) / 127.0F);
    return samples;
}

inline std::vector<bytes> receive(const mode& used, const std::vector<std::complex<float>>& samples,
                                  size_t threads = 1)
{
    std::vector<bytes> packets;
    const modem_rx::listener to{[](const auto&) {},
                                [&](const auto&, const bytes& got) { packets.push_back(got); }};
    modem_rx modem({used}, sampling(2), threads);
    modem.feed(samples.data(), samples.size(), to);
    modem.finish(to);
    return packets;
}

} // namespace cases
