// SPDX-License-Identifier: GPL-3.0-or-later
// Binary sequences ranked by their number of rare symbols, and then in lexicographic order with
// the common symbol first. The optimal one-to-one codebook starts at no rare symbol, the typical
// set at the fewest that are typical. Each binomial follows from the last by one multiplication
// and one exact division, so there is no table, and a block takes time n * m.
#include "matching/limbs.h"
#include "matching/mapping.h"

namespace gr::shaping
{
namespace
{

constexpr size_t max_length = size_t{1} << 18;

// A number that is only ever scaled, with its high zero limbs left out of the work.
struct binomial {
    void scale(uint64_t factor, uint64_t divisor)
    {
        limbs[size] = mpn_mul_1(limbs, limbs, size, factor);
        mpn_divexact_1(limbs, limbs, ++size, divisor);
        while (size > 1 && limbs[size - 1] == 0)
            --size;
    }
    uint64_t* limbs;
    mp_size_t size;
};

class shells final : public mapping
{
public:
    explicit shells(const tables& from)
        : mapping(from), d_common(static_cast<uint8_t>(field(from, "common", 0, 1))),
          d_fewest(field(from, "fewest", 0, n))
    {
        require(alphabet == 2, "alphabet", "must be 2");
        require(n <= max_length && m <= n, "n", "must lie between m and 262144");
        mpz_t shell;
        mpz_t total;
        mpz_inits(shell, total, nullptr);
        mpz_bin_uiui(shell, n, d_fewest);
        d_first.assign(mpz_limbs_read(shell), mpz_limbs_read(shell) + mpz_size(shell));
        for (d_most = d_fewest; d_most <= n; ++d_most) {
            mpz_add(total, total, shell);
            if (mpz_sizeinbase(total, 2) > m)
                break;
            mpz_mul_ui(shell, shell, n - d_most);
            mpz_divexact_ui(shell, shell, d_most + 1);
        }
        d_size = static_cast<mp_size_t>(mpz_size(total)) + 1;
        mpz_clears(shell, total, nullptr);
        require(d_most <= n, "m", "asks for more sequences than there are");
    }

    size_t scratch_words(size_t /*blocks*/) const override { return 2 * d_size; }

    status encode(const uint8_t* bits, uint8_t* symbols, uint64_t* scratch) const override
    {
        uint64_t* index = scratch;
        limbs_from_bits(bits, m, index, d_size);
        binomial count = first_shell(scratch + d_size);
        // Subtracts the count if the index reaches it.
        mp_size_t size = d_size;
        const auto passes = [&] {
            while (size > 1 && index[size - 1] == 0)
                --size;
            if (size < count.size || (size == count.size && mpn_cmp(index, count.limbs, size) < 0))
                return false;
            mpn_sub(index, index, size, count.limbs, count.size);
            return true;
        };
        size_t rare = d_fewest;
        for (; passes(); ++rare)
            count.scale(n - rare, rare + 1);
        walk(count, rare, [&](size_t position, bool open) {
            const bool is_rare = open ? passes() : rare > 0;
            symbols[position] = d_common ^ static_cast<uint8_t>(is_rare);
            return is_rare;
        });
        return status::ok;
    }

    status decode(const uint8_t* symbols, uint8_t* bits, uint64_t* scratch) const override
    {
        size_t rare = std::count(symbols, symbols + n, d_common ^ 1);
        if (rare < d_fewest || rare > d_most ||
            rare + std::count(symbols, symbols + n, d_common) != n)
            return status::invalid;
        uint64_t* index = scratch;
        std::fill_n(index, d_size, 0);
        binomial count = first_shell(scratch + d_size);
        for (size_t shell = d_fewest; shell < rare; ++shell) {
            mpn_add(index, index, d_size, count.limbs, count.size);
            count.scale(n - shell, shell + 1);
        }
        walk(count, rare, [&](size_t position, bool open) {
            const bool is_rare = symbols[position] != d_common;
            if (is_rare && open)
                mpn_add(index, index, d_size, count.limbs, count.size);
            return is_rare;
        });
        return bits_from_limbs(index, d_size, bits, m) ? status::ok : status::invalid;
    }

private:
    binomial first_shell(uint64_t* limbs) const
    {
        std::copy(d_first.begin(), d_first.end(), limbs);
        return {limbs, static_cast<mp_size_t>(d_first.size())};
    }

    // Asks choose(position, open) whether each symbol is rare. While both symbols are possible
    // (open), `count` is the number of ways to go on with the common one.
    template <class Choose>
    void walk(binomial& count, size_t& rare, Choose choose) const
    {
        uint64_t factor = 1;
        uint64_t divisor = 1;
        for (size_t position = 0; position < n; ++position) {
            const size_t common = n - position - rare;
            const bool open = rare > 0 && common > 0;
            if (open)
                count.scale(factor * common, divisor * (n - position));
            factor = divisor = 1;
            if (choose(position, open)) {
                factor = rare--;
                divisor = common;
            }
        }
    }

    uint8_t d_common;
    size_t d_fewest;
    size_t d_most = 0;
    mp_size_t d_size = 0;
    std::vector<uint64_t> d_first;
};

} // namespace

std::unique_ptr<mapping> make_shells(const tables& from)
{
    return std::make_unique<shells>(from);
}

} // namespace gr::shaping
