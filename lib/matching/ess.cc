// SPDX-License-Identifier: GPL-3.0-or-later
// Enumerative sphere shaping: the amplitude sequences of bounded energy in lexicographic order.
//
// Symbol a stands for amplitude 2a + 1, whose energy is 1 + 8 a(a + 1)/2. The bound is therefore a
// budget of "levels" from which symbol a takes a(a + 1)/2. The table counts the sequences of each
// length within each budget, exactly; each length keeps only the limbs that its largest count has.
#include "matching/limbs.h"
#include "matching/mapping.h"

namespace gr::shaping
{
namespace
{

constexpr size_t max_length = 4096;
constexpr size_t max_table_limbs = size_t{1} << 28; // 2 GiB

__extension__ using uint128 = unsigned __int128;

// Size is the number of limbs where the compiler should unroll, or 0 to call GMP with `size`.
template <size_t Size>
struct arithmetic {
    // Subtracts `count` from `index` unless it is the greater.
    static bool take(uint64_t* index, const uint64_t* count, size_t size)
    {
        if constexpr (Size == 0) {
            if (mpn_cmp(index, count, static_cast<mp_size_t>(size)) < 0)
                return false;
            mpn_sub_n(index, index, count, static_cast<mp_size_t>(size));
            return true;
        } else {
            uint64_t difference[Size];
            uint64_t borrow = 0;
            for (size_t i = 0; i < Size; ++i) {
                const uint128 wide = uint128{index[i]} - count[i] - borrow;
                difference[i] = static_cast<uint64_t>(wide);
                borrow = static_cast<uint64_t>(wide >> 127);
            }
            if (borrow == 0)
                std::copy_n(difference, Size, index);
            return borrow == 0;
        }
    }

    static void add(uint64_t* index, const uint64_t* count, size_t size)
    {
        if constexpr (Size == 0) {
            mpn_add_n(index, index, count, static_cast<mp_size_t>(size));
        } else {
            uint128 sum = 0;
            for (size_t i = 0; i < Size; ++i, sum >>= 64) {
                sum += uint128{index[i]} + count[i];
                index[i] = static_cast<uint64_t>(sum);
            }
        }
    }
};

constexpr size_t levels_of(size_t symbol)
{
    return symbol * (symbol + 1) / 2;
}

class ess final : public mapping
{
public:
    explicit ess(const tables& from)
        : mapping(from), d_budget(field(from, "levels", 0, n * levels_of(alphabet - 1)))
    {
        require(n <= max_length, "n", "must be at most 4096");
        // Row r counts sequences of r symbols. It has the limbs to hold any index with r + 1
        // symbols to go, which is below alphabet times its largest count.
        std::vector<uint64_t> counts(d_budget + 1, 1);
        size_t size = 1;
        size_t stored = 0;
        for (size_t length = 0; length < n; ++length) {
            stored += counts.size();
            require(stored <= max_table_limbs, "levels", "needs more than 2 GiB of counts");
            d_rows.push_back({size, std::move(counts)});
            counts = next_row(d_rows.back(), size);
        }
        const uint64_t* total = &counts[d_budget * size];
        require(mpn_sizeinbase(total, significant(total, size), 2) > m, "m",
                "asks for more sequences than there are");
    }

    size_t scratch_words(size_t /*blocks*/) const override { return d_rows.back().size; }

    status encode(const uint8_t* bits, uint8_t* symbols, uint64_t* index) const override
    {
        limbs_from_bits(bits, m, index, scratch_words(1));
        size_t budget = d_budget;
        for (size_t i = 0; i < n; ++i) {
            const row& rest = d_rows[n - 1 - i];
            with_arithmetic(rest.size, [&](auto limbs) {
                size_t symbol = 0;
                while (limbs.take(index, rest.at(budget), rest.size))
                    budget -= ++symbol;
                symbols[i] = static_cast<uint8_t>(symbol);
            });
        }
        return status::ok;
    }

    // Runs backwards, so that the index grows with the rows and the budget is checked first.
    status decode(const uint8_t* symbols, uint8_t* bits, uint64_t* index) const override
    {
        size_t used = 0;
        uint8_t highest = 0;
        for (size_t i = 0; i < n; ++i) {
            used += levels_of(symbols[i]);
            highest = std::max(highest, symbols[i]);
        }
        if (highest >= alphabet || used > d_budget)
            return status::invalid;
        std::fill_n(index, scratch_words(1), 0);
        size_t budget = d_budget - used;
        for (size_t i = 0; i < n; ++i) {
            const row& rest = d_rows[i];
            with_arithmetic(rest.size, [&](auto limbs) {
                for (size_t symbol = symbols[n - 1 - i]; symbol > 0; --symbol) {
                    budget += symbol;
                    limbs.add(index, rest.at(budget), rest.size);
                }
            });
        }
        return bits_from_limbs(index, scratch_words(1), bits, m) ? status::ok : status::invalid;
    }

private:
    struct row {
        const uint64_t* at(size_t budget) const { return &counts[budget * size]; }
        size_t size;
        std::vector<uint64_t> counts;
    };

    template <class Step>
    static void with_arithmetic(size_t size, Step step)
    {
        switch (size) {
        case 1:
            return step(arithmetic<1>());
        case 2:
            return step(arithmetic<2>());
        case 3:
            return step(arithmetic<3>());
        default:
            return step(arithmetic<0>());
        }
    }

    static mp_size_t significant(const uint64_t* limbs, size_t size)
    {
        while (size > 1 && limbs[size - 1] == 0)
            --size;
        return static_cast<mp_size_t>(size);
    }

    // Also sets `size` to the new row's: one limb more once the top 6 bits are no longer free.
    std::vector<uint64_t> next_row(const row& last, size_t& size) const
    {
        const auto sum = [&](size_t budget, uint64_t* into) {
            for (size_t a = 0; a < alphabet && levels_of(a) <= budget; ++a)
                arithmetic<0>::add(into, last.at(budget - levels_of(a)), last.size);
        };
        std::vector<uint64_t> largest(last.size);
        sum(d_budget, largest.data());
        size = last.size + (largest.back() >> 58 != 0 ? 1 : 0);
        std::vector<uint64_t> counts((d_budget + 1) * size);
        for (size_t budget = 0; budget <= d_budget; ++budget)
            sum(budget, &counts[budget * size]);
        return counts;
    }

    size_t d_budget;
    std::vector<row> d_rows;
};

} // namespace

std::unique_ptr<mapping> make_ess(const tables& from)
{
    return std::make_unique<ess>(from);
}

} // namespace gr::shaping
