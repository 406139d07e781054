// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <optional>

namespace gr::shaping::markers
{

/// Finds a known word by its normalised correlation, which no level or phase changes.
class word_search
{
public:
    explicit word_search(std::vector<sample> word);

    const std::vector<sample>& word() const { return d_word; }

    /// The first of `starts` places at which the word begins. Other symbols pass at one place in
    /// 1e9. It reads look_ahead() symbols past the last place.
    std::optional<size_t> find(const sample* y, size_t starts);
    size_t look_ahead() const { return d_word.size() + side_lobes; }

    /// Whether the word's first `count` symbols are here, where they are due. Other symbols pass
    /// about once in 10,000 times.
    bool confirms(const sample* y, size_t count) const;

    /// How many of the word's first symbols `count` symbols begin with, or 0. A short lead has only
    /// a part of a word.
    size_t beginning_in(const sample* y, size_t count) const;

    /// Whether `count` symbols end as the word does.
    bool ends(const sample* y, size_t count) const;

private:
    static constexpr size_t side_lobes = 8;
    static constexpr size_t shortest_part = 8;

    float score(const sample* y, size_t count) const;
    float least_due(size_t count) const;

    std::vector<sample> d_word;
    float d_least_found; // score
    float d_least_due;   // score, for the whole word

    // The word about its mean at an energy of 1, as taps, and the taps of a running sum.
    std::vector<float> d_re, d_im, d_minus_im, d_ones;
    iq_buffer d_symbols, d_products, d_sums;
    iq_buffer d_energies; // of each symbol in I, and of each place in Q
};

} // namespace gr::shaping::markers
