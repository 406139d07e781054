// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/sparse_rows.h"
#include "fec/word_layout.h"

#include <array>

namespace gr::shaping
{

/// Collects the code words that contradict the channel least. See ordered_statistics.h.
///
/// Values are log-likelihood ratios of the nodes, positive for 1.
class word_search
{
public:
    static constexpr size_t max_checks = 768;
    static constexpr size_t max_nodes = 4096;
    static constexpr float certain = 1e4F; ///< the size of a value that is never contradicted

    struct word {
        float cost; ///< the sum of the sizes of the channel values that it contradicts
        std::vector<uint8_t> data;
    };

    /// The layout and the values must outlive the search.
    word_search(const graph& code, const word_layout& layout, const std::vector<float>& channel);

    /// Tries the words near the decisions that `ranking` is most certain of.
    void around(const std::vector<float>& ranking);

    /// Of all searches so far, the least cost first.
    const std::vector<word>& likeliest() const { return d_likeliest; }

private:
    /// A bit for each check. Once they are solved, for the node that each was solved for.
    using column = std::array<uint64_t, max_checks / 64>;

    /// A node that may take either value.
    struct choice {
        uint32_t node;
        float cost;     ///< of changing its decision
        column changes; ///< among the solved nodes, if it does
    };

    column solved_column(uint32_t node) const;
    void solve_checks(const std::vector<float>& ranking);
    void tabulate_costs();
    void try_changes(const column& wrong, float cost, size_t before, size_t depth);
    void keep(const column& wrong, float cost, size_t depth);

    const word_layout& d_layout;
    const std::vector<float>& d_channel;
    sparse_rows d_checks_of; // each node
    size_t d_limbs;          // of a column

    std::vector<column> d_transform;             // what each check has become by the row operations
    std::vector<uint32_t> d_solved;              // the node of each check, or none
    std::vector<choice> d_choices;               // the least certain first
    std::vector<uint8_t> d_decisions;            // of each node
    std::vector<std::array<float, 256>> d_costs; // for each byte of a column, by its value
    std::array<size_t, 3> d_changed{};           // the choices that are being tried
    std::vector<word> d_likeliest;
    float d_bound = certain; // of the cost of a word that is worth keeping
};

} // namespace gr::shaping
