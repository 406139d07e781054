// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/grid.h"

#include "require.h"

namespace gr::shaping
{

void ofdm_grid::check() const
{
    require(fft_len >= 16 && fft_len <= 8192 && fft_len % 2 == 0,
            "fft_len must be an even number from 16 to 8192, such as 64");
    require(cp_len >= 1 && cp_len <= fft_len / 2, "cp_len must be from 1 to half of fft_len");
    require(data_carriers.size() >= 2 && !pilot_carriers.empty(),
            "there must be two occupied carriers or more, and a pilot carrier");
    const std::vector<size_t> used = used_carriers(*this);
    require(used.back() < fft_len, "a carrier lies outside of fft_len");
    require(std::adjacent_find(used.begin(), used.end()) == used.end(),
            "a carrier is listed twice in occupied_carriers and pilot_carriers");
    require(!pilot_symbols.empty(), "pilot_symbols needs a row");
    for (const row& pilots : pilot_symbols)
        require(pilots.size() == pilot_carriers.size() &&
                    std::all_of(pilots.begin(), pilots.end(), is_symbol),
                "each row of pilot_symbols needs a symbol other than 0 for each pilot carrier");
    require(!sync_words.empty(), "a frame needs a sync word");
    for (const row& word : sync_words)
        require(word.size() == fft_len, "a sync word must have fft_len symbols");
    require(covers(sync_words.back(), used),
            "the last sync word needs a symbol other than 0 on each occupied and pilot carrier");
}

std::vector<size_t> used_carriers(const ofdm_grid& grid)
{
    std::vector<size_t> used = grid.data_carriers;
    used.insert(used.end(), grid.pilot_carriers.begin(), grid.pilot_carriers.end());
    std::sort(used.begin(), used.end());
    return used;
}

bool covers(const ofdm_grid::row& word, const std::vector<size_t>& carriers)
{
    return std::all_of(carriers.begin(), carriers.end(),
                       [&](size_t carrier) { return is_symbol(word[carrier]); });
}

ofdm_grid::row allocated(const ofdm_grid& grid, size_t row, const sample* data)
{
    ofdm_grid::row all(grid.fft_len);
    for (size_t i = 0; data != nullptr && i < grid.data_carriers.size(); ++i)
        all[grid.data_carriers[i]] = data[i];
    const ofdm_grid::row& pilots = grid.pilot_symbols[row % grid.pilot_symbols.size()];
    for (size_t i = 0; i < pilots.size(); ++i)
        all[grid.pilot_carriers[i]] = pilots[i];
    return all;
}

} // namespace gr::shaping
