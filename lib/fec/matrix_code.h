// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/construction.h"
#include "fec/parity_solver.h"

#include <gnuradio/shaping/ldpc.h>

namespace gr::shaping
{

/// The code of any parity-check matrix. Its columns are the nodes.
class matrix_code final : public construction
{
public:
    explicit matrix_code(const parity_matrix& matrix);

    /// Nothing, if the description is of another kind of code.
    static std::optional<parity_matrix> matrix_in(const tables& description);

    void encode(uint8_t* word) const override;
    tables description() const override;

private:
    parity_matrix d_matrix;
    parity_solver d_solver;
};

} // namespace gr::shaping
