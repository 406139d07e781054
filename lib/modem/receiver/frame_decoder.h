// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/fitted_frames.h"
#include "modem/receiver/allowance.h"
#include "modem/receiver/frame_demodulator.h"
#include "modem/receiver/frame_job.h"
#include "modem/receiver/soft_symbols.h"

namespace gr::shaping
{

/// The stages that one frame passes alone: synchronise, equalise, demap, decode, dematch.
///
/// Each thread has its own copy. The result depends on the job alone, not on earlier ones.
class frame_decoder
{
public:
    /// The front end has shifted the samples by `offset` symbol rates.
    explicit frame_decoder(double offset) : d_demodulator(offset) {}

    void operator()(frame_job& job);

private:
    struct own_mode {
        explicit own_mode(const mode& used)
            : coding(used.coding), layout(used), spins(used.spins), reduction(used)
        {
        }

        link coding; // a link serves one thread
        frame_layout layout;
        bool spins;
        allowance reduction;
    };

    bool receive(frame_job& job, own_mode& used);
    bool decode(frame_job& job, own_mode& used);
    bool check(frame_job& job, link& coding, int patience);
    bool feed_back(frame_job& job, own_mode& used, float first_noise);
    void demap(const link& coding, const frame_layout& layout, const sample* symbols,
               float noise_variance);
    float exact_noise(link& coding, const std::vector<sample>& symbols);

    frame_demodulator d_demodulator;
    frame_kinds<own_mode> d_modes;
    equalised_frame d_frame{};
    std::vector<float> d_variances;
    std::vector<float> d_llr;
    std::vector<uint8_t> d_word;
    std::vector<uint8_t> d_bits;
    std::vector<sample> d_sent;
    soft_symbols d_soft;
    std::vector<float> d_posterior;
    std::vector<sample> d_heard;
};

} // namespace gr::shaping
