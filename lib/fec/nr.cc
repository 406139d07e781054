// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/nr.h>

#include <algorithm>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

constexpr size_t most_lifting = 384;
constexpr size_t unsent_groups = 2;
constexpr size_t core_rows = 4; // each later row has a parity group that no other row holds

size_t data_groups(int graph)
{
    return graph == 1 ? 22 : 10;
}

// Table 5.3.2-1: a power of two times 2, 3, 5, ... or 15.
std::optional<size_t> set_of(size_t lifting)
{
    if (lifting < 2 || lifting > most_lifting)
        return {};
    const size_t odd = lifting >> __builtin_ctzll(lifting);
    return odd <= 15 ? std::optional(odd / 2) : std::nullopt;
}

} // namespace

int nr_usual_graph(size_t k, size_t n)
{
    const bool is_small = k <= 292 || (k <= 3824 && 100 * k <= 67 * n) || 4 * k <= n;
    return is_small && k <= data_groups(2) * most_lifting ? 2 : 1;
}

size_t nr_usual_lifting(size_t k, int graph)
{
    const size_t groups = graph == 1 || k > 640 ? data_groups(graph)
                          : k > 560             ? 9
                          : k > 192             ? 8
                                                : 6;
    for (size_t lifting = 2; lifting <= most_lifting; ++lifting)
        if (set_of(lifting) && groups * lifting >= k)
            return lifting;
    throw std::invalid_argument("k is more than one code block of 5G holds");
}

// Groups that hold only fillers add nothing to a check, and a row whose own parity is never sent
// says nothing. Both are left out, so the parity follows the last group with data.
parity_matrix nr_matrix(const nr_base_graph& graph, size_t k, size_t n, size_t lifting,
                        size_t interleaver)
{
    const size_t all_data = data_groups(graph.number), all_parity = graph.number == 1 ? 46 : 42;
    const std::optional<size_t> set = set_of(lifting);
    if (!set || k == 0 || k > all_data * lifting || n <= k || n > parity_matrix::max_ones ||
        interleaver == 0 || n % interleaver != 0)
        throw std::invalid_argument("k, n, lifting and interleaver make no code of 5G");
    const size_t groups = (k + lifting - 1) / lifting;
    const size_t unsent = std::min(k, unsent_groups * lifting);
    const size_t rows = std::clamp((n - k + unsent + lifting - 1) / lifting, core_rows, all_parity);

    parity_matrix matrix{lifting, groups + rows, {}};
    for (const auto& block : graph.blocks) {
        const size_t row = block[0], column = block[1], shift = block[2 + *set] % lifting;
        if (row < rows && (column >= all_data || column < groups))
            matrix.blocks.push_back(
                {row, column < groups ? column : column - all_data + groups, shift});
    }
    for (size_t bit = 0; bit < groups * lifting; ++bit)
        (bit < k ? matrix.data : matrix.zeros).push_back(bit);
    // Bit selection, clause 5.4.2.1, and then interleaving, clause 5.4.2.2.
    const size_t sent_data = k - unsent, ring = sent_data + all_parity * lifting;
    for (size_t i = 0; i < n; ++i) {
        const size_t at = (i % interleaver * (n / interleaver) + i / interleaver) % ring;
        matrix.sent.push_back(at < sent_data ? unsent + at : groups * lifting + at - sent_data);
    }
    return matrix;
}

} // namespace gr::shaping
