// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/search.h"

#include "link/marker/word.h"

#include <numeric>

namespace gr::shaping::markers
{
namespace
{

constexpr float found_rarity = 20.7F;
constexpr float due_rarity = 9.5F;

} // namespace

word_search::word_search(std::vector<sample> word)
    : d_word(std::move(word)), d_least_found(chance_score(d_word, d_word.size(), found_rarity)),
      d_least_due(chance_score(d_word, d_word.size(), due_rarity)), d_ones(d_word.size(), 1)
{
    const sample mean = std::accumulate(d_word.begin(), d_word.end(), sample(0)) /
                        static_cast<float>(d_word.size());
    const float size = std::sqrt(varying_energy(d_word.data(), d_word.size()));
    for (const sample value : d_word) {
        const sample tap = (value - mean) / size;
        d_re.push_back(tap.real());
        d_im.push_back(tap.imag());
        d_minus_im.push_back(-tap.imag());
    }
}

float word_search::score(const sample* y, size_t count) const
{
    return explained_energy(y, d_word.data(), count) / varying_energy(y, count);
}

float word_search::least_due(size_t count) const
{
    return count == d_word.size() ? d_least_due : chance_score(d_word, count, due_rarity);
}

std::optional<size_t> word_search::find(const sample* y, size_t starts)
{
    const size_t size = d_word.size();
    const size_t count = starts + size - 1;
    const iq_view symbols = d_symbols.resize(count);
    const iq_view energies = d_energies.resize(count);
    for (size_t i = 0; i < count; ++i) {
        symbols.set(i, y[i]);
        energies.re[i] = std::norm(y[i]);
    }
    const iq_view products = d_products.resize(starts);
    const iq_view sums = d_sums.resize(starts);
    filter(symbols, d_re.data(), size, products, starts, false);
    filter(symbols.im, d_im.data(), size, products.re, starts, true);
    filter(symbols.re, d_minus_im.data(), size, products.im, starts, true);
    filter(symbols, d_ones.data(), size, sums, starts, false);
    filter(energies.re, d_ones.data(), size, energies.im, starts, false);

    for (size_t first = 0; first < starts; ++first) {
        const float varying = varying_energy(energies.im[first], sums[first], size);
        if (std::norm(products[first]) <= d_least_found * varying)
            continue;
        size_t best = first;
        for (size_t other = first + 1; other <= first + side_lobes; ++other)
            if (score(y + other, size) > score(y + best, size))
                best = other;
        return best;
    }
    return std::nullopt;
}

bool word_search::confirms(const sample* y, size_t count) const
{
    return count >= shortest_part && score(y, count) > least_due(count);
}

size_t word_search::beginning_in(const sample* y, size_t count) const
{
    if (count < shortest_part)
        return 0;
    size_t best = 0;
    float most = least_due(count) * varying_energy(y, count);
    for (size_t part = shortest_part; part <= count; ++part) {
        const float explained = explained_energy(y, d_word.data(), part);
        if (explained > most) {
            most = explained;
            best = part;
        }
    }
    return best;
}

bool word_search::ends(const sample* y, size_t count) const
{
    if (count < shortest_part)
        return false;
    const float least = least_due(count) * varying_energy(y, count);
    for (size_t part = shortest_part; part <= count; ++part)
        if (explained_energy(y + count - part, &d_word[d_word.size() - part], part) > least)
            return true;
    return false;
}

} // namespace gr::shaping::markers
