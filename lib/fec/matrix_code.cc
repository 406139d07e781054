// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/matrix_code.h"

#include "description.h"
#include "require.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::shaping
{
namespace
{

// Rows without a block are left out.
graph graph_of(const parity_matrix& matrix)
{
    constexpr size_t most = parity_matrix::max_size;
    require(matrix.lifting >= 1 && matrix.columns >= 1 && matrix.columns <= most / matrix.lifting,
            "matrix must have 1 to 65536 columns");
    require(!matrix.blocks.empty() &&
                matrix.blocks.size() <= parity_matrix::max_ones / matrix.lifting,
            "matrix must have 1 to 1048576 ones");
    std::vector<std::vector<graph::edge>> layers;
    for (const auto [row, column, shift] : matrix.blocks) {
        require(row < most / matrix.lifting, "matrix must have at most 65536 rows");
        require(column < matrix.columns && shift < matrix.lifting,
                "each block must lie within the matrix, with a shift below the lifting size");
        layers.resize(std::max(layers.size(), row + 1));
        require(layers[row].size() < graph::max_degree,
                "matrix must have at most 255 ones in a row");
        for (const graph::edge other : layers[row])
            require(other.group != column, "matrix must not have two blocks in one place");
        layers[row].push_back({column, shift});
    }
    const auto is_empty = [](const auto& edges) { return edges.empty(); };
    layers.erase(std::remove_if(layers.begin(), layers.end(), is_empty), layers.end());
    return {matrix.lifting, matrix.columns, layers};
}

node_list nodes_in(const std::vector<size_t>& columns, const graph& checks)
{
    require(columns.size() <= parity_matrix::max_ones, "a word must have at most 1048576 bits");
    for (const size_t column : columns)
        require(column < checks.nodes(), "data, zeros and sent must list columns of the matrix");
    return {columns.begin(), columns.end()};
}

// The nodes that are not in `listed`, in their order.
node_list others(const node_list& listed, size_t nodes)
{
    std::vector<bool> is_listed(nodes);
    for (const uint32_t node : listed)
        is_listed[node] = true;
    node_list rest;
    for (uint32_t node = 0; node < nodes; ++node)
        if (!is_listed[node])
            rest.push_back(node);
    return rest;
}

node_list last_nodes(size_t count, size_t nodes)
{
    node_list last(count);
    std::iota(last.begin(), last.end(), nodes - count);
    return last;
}

// Which bits are data must never change, since words were stored with it.
parity_solver solver_of_own_choice(const sparse_rows& rows, size_t nodes)
{
    if (rows.size() < nodes)
        if (auto usual = parity_solver::for_all(rows, nodes, last_nodes(rows.size(), nodes)))
            return *usual;
    const auto any = parity_solver::for_any(rows, nodes);
    require(any.has_value(), "matrix is too dense: over 8192 of its rows cannot be solved one by "
                             "one; use fewer ones in a column, or fewer columns");
    const size_t rank = any->solved().size();
    if (rank < rows.size())
        if (auto last = parity_solver::for_all(rows, nodes, last_nodes(rank, nodes)))
            return *last;
    return *any;
}

parity_solver solver_for_the_rest(const sparse_rows& rows, size_t nodes, node_list given,
                                  const node_list& zeros)
{
    given.insert(given.end(), zeros.begin(), zeros.end());
    const node_list parity = others(given, nodes);
    require(given.size() + parity.size() == nodes, "data and zeros must list no column twice");
    require(parity.size() == rows.size(), "data and zeros must leave one column for each row");
    const auto solver = parity_solver::for_all(rows, nodes, parity);
    require(solver.has_value(), "data and zeros must leave columns that the rows decide");
    return *solver;
}

// A check says nothing while two of its bits are unknown. So where bits are never sent, the layers
// that can recover them go first, the shortest leading. On 5G codes that saves 5 to 18 % of the
// iterations.
void schedule_layers(graph& checks, const word_layout& layout)
{
    std::vector<size_t> erased(checks.groups);
    for (size_t node = 0; node < checks.nodes(); ++node)
        erased[node / checks.lifting] += layout.sources[node] == layout.erased() ? 1 : 0;
    if (std::count(erased.begin(), erased.end(), checks.lifting) == 0)
        return;
    const auto rank = [&](const std::vector<graph::edge>& edges) {
        const auto is_unsent = [&](graph::edge one) { return erased[one.group] == checks.lifting; };
        return std::pair(std::count_if(edges.begin(), edges.end(), is_unsent), edges.size());
    };
    std::stable_sort(checks.layers.begin(), checks.layers.end(),
                     [&](const auto& one, const auto& other) { return rank(one) < rank(other); });
}

std::vector<int64_t> field_of(const std::vector<size_t>& values)
{
    return {values.begin(), values.end()};
}

} // namespace

matrix_code::matrix_code(const parity_matrix& matrix) : d_matrix(matrix)
{
    checks = graph_of(matrix);
    const size_t nodes = checks.nodes();
    node_list data = nodes_in(matrix.data, checks);
    const node_list zeros = nodes_in(matrix.zeros, checks);
    const node_list sent = matrix.sent.empty() ? others({}, nodes) : nodes_in(matrix.sent, checks);
    const node_list unsent = others(sent, nodes);
    for (const uint32_t node : zeros)
        require(!data.empty() && std::binary_search(unsent.begin(), unsent.end(), node),
                "zeros need a list of data, and must not be sent");

    const sparse_rows rows(checks);
    if (data.empty()) {
        d_solver = solver_of_own_choice(rows, nodes);
        data = others(d_solver.solved(), nodes);
    } else {
        d_solver = solver_for_the_rest(rows, nodes, data, zeros);
    }
    require(!data.empty(), "matrix leaves no data bits: it must have more columns than independent "
                           "rows, with a row for each check; it may need transposing");
    require(data.size() < sent.size(), "a word must be longer than its data");
    layout = word_layout(nodes, sent, data, zeros);
    schedule_layers(checks, layout);
}

void matrix_code::encode(uint8_t* word) const
{
    thread_local std::vector<uint8_t> memory;
    memory.assign(checks.nodes(), 0);
    uint8_t* nodes = memory.data();
    const uint8_t* bit = word;
    for (const uint32_t node : layout.data)
        nodes[node] = *bit++;
    d_solver.solve(nodes);
    for (const uint32_t node : layout.sent)
        *word++ = nodes[node];
}

tables matrix_code::description() const
{
    std::vector<size_t> blocks;
    for (const auto [row, column, shift] : d_matrix.blocks)
        blocks.insert(blocks.end(), {row, column, shift});
    return {"ldpc",
            {{"code_shape", field_of({d_matrix.lifting, d_matrix.columns})},
             {"code_blocks", field_of(blocks)},
             {"code_data", field_of(d_matrix.data)},
             {"code_zeros", field_of(d_matrix.zeros)},
             {"code_sent", field_of(d_matrix.sent)}}};
}

std::optional<parity_matrix> matrix_code::matrix_in(const tables& description)
{
    const std::vector<size_t> shape = sizes_in(description, "code_shape");
    if (shape.empty())
        return {};
    const std::vector<size_t> blocks = sizes_in(description, "code_blocks");
    require(shape.size() == 2, "table 'code_shape' must hold two values");
    require(blocks.size() % 3 == 0, "table 'code_blocks' must hold three values for each block");
    parity_matrix matrix{shape[0], shape[1], {}};
    for (size_t i = 0; i < blocks.size(); i += 3)
        matrix.blocks.push_back({blocks[i], blocks[i + 1], blocks[i + 2]});
    matrix.data = sizes_in(description, "code_data");
    matrix.zeros = sizes_in(description, "code_zeros");
    matrix.sent = sizes_in(description, "code_sent");
    return matrix;
}

} // namespace gr::shaping
