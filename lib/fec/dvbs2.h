// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/construction.h"

namespace gr::shaping
{

/// A DVB-S2 code in its quasi-cyclic form, with a lifting size of 360.
///
/// With q layers, the standard's check i is check i / q of layer i % q. The groups are the data
/// bits in their order, then for each layer the parity bits with the numbers of its checks.
///
/// Each layer ends with the edges to its own parity bits and to those before them. The very first
/// check has none before it: there, that edge would reach the word's last bit and is void.
class dvbs2_code final : public construction
{
public:
    using address_table = std::vector<std::vector<size_t>>;

    dvbs2_code(size_t n, const address_table& addresses);

    /// The addresses in a description.
    static address_table addresses_in(const tables& description);

    void encode(uint8_t* word) const override;
    tables description() const override;

private:
    address_table d_addresses;
};

} // namespace gr::shaping
