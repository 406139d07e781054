// SPDX-License-Identifier: GPL-3.0-or-later
// Moves frames through the layered decoder's slots, and decides when each is done.
#include "aligned.h"
#include "fec/layered_kernels.h"

#include <algorithm>
#include <cstring>

namespace gr::shaping
{
namespace
{

using decoder = layered_decoder;
using lane_set = decoder::lane_set;
constexpr size_t width = decoder::width;

constexpr lane_set only(size_t slot)
{
    return lane_set{1} << slot;
}

template <class Visit>
void each_slot(lane_set slots, Visit visit)
{
    for (; slots != 0; slots &= slots - 1)
        visit(static_cast<size_t>(__builtin_ctzll(slots)));
}

// Follows the number of checks that fail in a frame.
struct progress {
    void add(size_t failed, size_t checks)
    {
        const bool is_better = failed + failed / 32 < fewest;
        fewest = is_better ? failed : fewest;
        stalled = is_better ? 0 : stalled + 1;
        // In a short code, even a frame that is lost in noise fails only some tens of checks.
        const size_t few = std::min<size_t>(96, checks / 18);
        // A larger trapping set may still dissolve, so it gets the remaining iterations first.
        trapped = stalled >= 10 && failed <= few;
        stuck = trapped && failed <= few / 4;
    }

    size_t fewest = SIZE_MAX;
    int stalled = 0;
    bool trapped = false;
    bool stuck = false;
};

class batch_run
{
public:
    batch_run(const decoder& code, std::vector<decoder::frame>& frames, int max_iterations,
              int patience)
        : d_code(code), d_next(frames.data()), d_end(frames.data() + frames.size()),
          d_max_iterations(max_iterations), d_patience(patience)
    {
        thread_local aligned_vector<int8_t> memory;
        const size_t beliefs = width + code.groups * code.stride;
        const size_t messages = code.places.size() * width;
        memory.resize(std::max(memory.size(), beliefs + messages + code.layout.known_zero() + 1));
        d_beliefs = memory.data();
        d_messages = d_beliefs + beliefs;
        d_channel = d_messages + messages;
        d_channel[code.layout.erased()] = 0;
        d_channel[code.layout.known_zero()] = INT8_MAX;
    }

    void run()
    {
        fill_slots();
        lane_set changed = d_busy;
        while (d_busy != 0) {
            retire_those_done(changed);
            changed = fill_slots(); // a new frame may need no iteration at all
            if (changed == 0 && d_busy != 0) {
                iterate();
                changed = d_busy;
            }
        }
    }

private:
    struct slot_state {
        decoder::frame* frame;
        progress checks;
    };

    // Returns those that it filled.
    lane_set fill_slots()
    {
        lane_set filled = 0;
        for (size_t slot = 0; slot < d_code.slots && d_next != d_end; ++slot) {
            if ((d_busy & only(slot)) != 0)
                continue;
            load(*d_next, slot);
            d_next->result = {};
            d_slots[slot] = {d_next++, {}};
            filled |= only(slot);
        }
        if (filled != 0 && d_code.is_mirrored()) {
            for (size_t group = 0; group < d_code.groups; ++group) {
                int8_t* first = d_beliefs + width + group * d_code.stride;
                std::memcpy(first + d_code.group_lanes(), first, width);
            }
        }
        d_busy |= filled;
        d_fresh |= filled;
        return filled;
    }

    void load(const decoder::frame& frame, size_t slot)
    {
        const word_layout& layout = d_code.layout;
        quantise_ratios(layout.combined(frame.llr), frame.gain, layout.n(), d_channel);
        const ptrdiff_t slots = d_code.slots;
        for (const decoder::run run : d_code.inputs) {
            const int8_t* from = d_channel + run.item;
            int8_t* to = d_beliefs + run.belief + slot;
            if (slots == 1 && run.item_step == 1) {
                std::memcpy(to, from, run.count);
                continue;
            }
#pragma GCC unroll 8
            for (ptrdiff_t i = 0; i < run.count; ++i)
                to[i * slots] = from[i * run.item_step];
        }
    }

    void unload(size_t slot, uint8_t* bits) const
    {
        const ptrdiff_t slots = d_code.slots;
        for (const decoder::run run : d_code.outputs) {
            const int8_t* __restrict from = d_beliefs + run.belief + slot;
            uint8_t* __restrict to = bits + run.item;
            if (slots == 1) { // apart, so that it is vectorised
                std::transform(from, from + run.count, to,
                               [](int8_t belief) { return belief < 0; });
                continue;
            }
#pragma GCC unroll 8
            for (ptrdiff_t i = 0; i < run.count; ++i)
                to[i] = from[i * slots] < 0;
        }
    }

    void unload_ratios(size_t slot, float* ratios) const
    {
        const word_layout& layout = d_code.layout;
        const ptrdiff_t slots = d_code.slots;
        for (const decoder::run run : d_code.inputs) {
            const int8_t* from = d_beliefs + run.belief + slot;
            for (ptrdiff_t i = 0, item = run.item; i < run.count; ++i, item += run.item_step)
                if (static_cast<size_t>(item) < layout.n())
                    ratios[item] = static_cast<float>(from[i * slots]) * (-1 / decoder::scale);
        }
        for (const uint32_t position : layout.repeats)
            ratios[position] = ratios[layout.sources[layout.sent[position]]];
    }

    // Eight bits cannot make a belief so certain that several checks do not overturn it.
    bool zeros_stand(size_t slot) const
    {
        const node_list& zeros = d_code.layout.zeros;
        return std::all_of(zeros.begin(), zeros.end(), [&](uint32_t node) {
            return d_beliefs[d_code.belief_of(node) + slot] > 0;
        });
    }

    void retire_those_done(lane_set candidates)
    {
        const lane_set unsolved = unsolved_slots(d_code, d_beliefs, candidates);
        each_slot(candidates, [&](size_t slot) {
            const auto& [frame, checks] = d_slots[slot];
            const bool solved = (unsolved & only(slot)) == 0;
            const bool is_hopeless = frame->result.iterations == d_max_iterations ||
                                     checks.stalled >= d_patience || checks.stuck;
            if (!solved && !is_hopeless)
                return;
            frame->result.ok = solved && zeros_stand(slot);
            frame->result.trapped = checks.trapped;
            if (frame->posterior != nullptr)
                unload_ratios(slot, frame->posterior);
            else
                unload(slot, frame->bits);
            d_busy &= ~only(slot);
        });
    }

    void iterate()
    {
        // Idle slots count as fresh too, since clearing all messages is quicker than some.
        const lane_set stays = d_busy & ~d_fresh;
        const lane_counts failed =
            iterate_layers(d_code, d_beliefs, d_messages, d_fresh == 0 ? 0 : ~stays);
        d_fresh = 0;
        each_slot(d_busy, [&](size_t slot) {
            size_t count = 0;
            for (size_t lane = slot; lane < width; lane += d_code.slots)
                count += failed[lane];
            d_slots[slot].checks.add(count, d_code.checks);
            ++d_slots[slot].frame->result.iterations;
        });
    }

    const decoder& d_code;
    decoder::frame* d_next;
    decoder::frame* const d_end;
    const int d_max_iterations;
    const int d_patience;

    int8_t* d_beliefs;
    int8_t* d_messages;
    int8_t* d_channel; // a value for each of word_layout::sources

    std::array<slot_state, width> d_slots{};
    lane_set d_busy = 0;
    lane_set d_fresh = 0; // not yet iterated, so their messages are those of the frame before
};

} // namespace

void layered_decoder::decode(std::vector<frame>& frames, int max_iterations, int patience) const
{
    batch_run(*this, frames, max_iterations, patience).run();
}

} // namespace gr::shaping
