// SPDX-License-Identifier: GPL-3.0-or-later
// Beliefs and messages are ratios P(0) / P(1), so the tanh rule needs no logarithm:
// tanh(L / 2) = (ratio - 1) / (ratio + 1).
#include "fec/sum_product.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::shaping
{
namespace
{

// Messages stay below e^29 and the channel below e^60. Only a bit in 19 checks or more can reach
// the limit of a belief, which leaves room for a message within a double's range.
constexpr double max_belief = 1e260;
constexpr double nearly_one = 1 - 1e-12;
constexpr float max_llr = 60;

using members = std::array<size_t, graph::max_degree>;

// Calls visit(bits, degree) for each check, until it returns false.
template <class Visit>
bool each_check(const graph& code, Visit visit)
{
    members bits{};
    bool is_short = code.has_void_edge;
    for (const auto& edges : code.layers) {
        for (size_t check = 0; check < code.lifting; ++check, is_short = false) {
            for (size_t i = 0; i < edges.size(); ++i)
                bits[i] = code.node_of(edges[i], check);
            if (!visit(bits, edges.size() - (is_short ? 1 : 0)))
                return false;
        }
    }
    return true;
}

void update(const members& bits, size_t degree, double* beliefs, double* messages)
{
    std::array<double, graph::max_degree> extrinsic;
    std::array<double, graph::max_degree> tanh;
    std::array<double, graph::max_degree> before;
    double product = nearly_one;
    for (size_t i = 0; i < degree; ++i) {
        extrinsic[i] = beliefs[bits[i]] / messages[i];
        tanh[i] = (extrinsic[i] - 1) / (extrinsic[i] + 1);
        before[i] = product;
        product *= tanh[i];
    }
    double after = 1;
    for (size_t i = degree; i-- > 0; after *= tanh[i]) {
        const double others = before[i] * after;
        messages[i] = (1 + others) / (1 - others);
        double belief = extrinsic[i] * messages[i];
        if (belief > max_belief || belief < 1 / max_belief) {
            belief = std::clamp(belief, 1 / max_belief, max_belief);
            messages[i] = belief / extrinsic[i];
        }
        beliefs[bits[i]] = belief;
    }
}

double first_belief(const word_layout& layout, const float* llr, size_t source)
{
    if (source == layout.known_zero())
        return max_belief;
    if (source == layout.erased() || std::isnan(llr[source]))
        return 1;
    return std::exp(-double{std::clamp(llr[source], -max_llr, max_llr)});
}

// One frame, in the thread's memory.
class propagation
{
public:
    propagation(const graph& code, const word_layout& layout, const float* llr) : d_code(code)
    {
        const float* ratios = layout.combined(llr);
        beliefs.resize(code.nodes());
        for (size_t node = 0; node < beliefs.size(); ++node)
            beliefs[node] = first_belief(layout, ratios, layout.sources[node]);
        messages.clear();
        for (const auto& edges : code.layers)
            messages.insert(messages.end(), edges.size() * code.lifting, 1);
    }

    bool is_solved() const
    {
        return each_check(d_code, [belief = beliefs.data()](const members& check, size_t degree) {
            bool odd = false;
            for (size_t i = 0; i < degree; ++i) {
                if (belief[check[i]] == 1)
                    return false;
                odd ^= belief[check[i]] < 1;
            }
            return !odd;
        });
    }

    void iterate() const
    {
        double* next = messages.data();
        each_check(d_code, [belief = beliefs.data(), &next](const members& check, size_t degree) {
            update(check, degree, belief, next);
            next += degree;
            return true;
        });
    }

    static inline thread_local std::vector<double> beliefs;
    static inline thread_local std::vector<double> messages;

private:
    const graph& d_code;
};

} // namespace

decoding decode_sum_product(const graph& code, const word_layout& layout, const float* llr,
                            uint8_t* bits, int max_iterations)
{
    const propagation frame(code, layout, llr);
    decoding result;
    for (;; ++result.iterations) {
        result.ok = frame.is_solved();
        if (result.ok || result.iterations == max_iterations)
            break;
        frame.iterate();
    }
    for (size_t i = 0; i < layout.k(); ++i)
        bits[i] = propagation::beliefs[layout.data[i]] < 1;
    return result;
}

void follow_sum_product(const graph& code, const word_layout& layout, const float* llr,
                        const std::function<bool(const std::vector<double>&)>& goes_on)
{
    const propagation frame(code, layout, llr);
    do
        frame.iterate();
    while (goes_on(propagation::beliefs));
}

} // namespace gr::shaping
