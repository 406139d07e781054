// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/front_end.h"

#include "bounds.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

// The resampling filter passes 0.73 of the symbol rate, which is the signal at the largest carrier
// offset, and stops by 60 dB what would fold back onto that.
constexpr double reach = 3.5; // symbols

double low_pass(double time)
{
    constexpr double kaiser = 5.8;
    if (std::abs(time) >= reach)
        return 0;
    const double window = std::cyl_bessel_i(0, kaiser * std::sqrt(1 - std::pow(time / reach, 2))) /
                          std::cyl_bessel_i(0, kaiser);
    return window * (time == 0 ? 2 : 2 * std::sin(two_pi * time) / (two_pi * time));
}

} // namespace

front_end::front_end(sampling input)
    : d_sps(input.sps), d_mixer(-input.offset / input.sps), d_kept(lead),
      d_block(8 * static_cast<size_t>(16 * input.sps))
{
    if (d_sps != 2)
        d_resampler.emplace(d_sps / 2, 0, reach * d_sps,
                            static_cast<size_t>(std::ceil(1024 / d_sps)),
                            [sps = d_sps](double time) { return low_pass(time / sps) / sps; });
}

void front_end::push(const sample* in, size_t count)
{
    if (!d_resampler)
        d_kept.resize(d_kept.size() + count);
    sample* own = d_resampler ? d_resampler->extend(count) : d_kept.data() + d_kept.size() - count;
    copy_finite(in, count, own);
    note_peaks(own, count);
    d_mixer.apply(own, count);
    if (d_resampler)
        d_resampler->write(d_kept);
}

void front_end::note_peaks(const sample* in, size_t count)
{
    while (count > 0) {
        const size_t length = std::min(count, d_block - d_begun.size());
        if (length < d_block)
            d_begun.insert(d_begun.end(), in, in + length);
        if (length == d_block || d_begun.size() == d_block) {
            d_peaks.push_back(find_peak(length == d_block ? in : d_begun.data(), d_block));
            d_begun.clear();
        }
        in += length;
        count -= length;
    }
}

const sample* front_end::at(int64_t position, size_t count) const
{
    check_bounds(position >= d_first && position + static_cast<int64_t>(count) <= end(),
                 "the front end's samples");
    return d_kept.data() + (position - d_first);
}

int64_t front_end::block_at(int64_t position) const
{
    return static_cast<int64_t>(static_cast<double>(position) * d_sps / 2) /
           static_cast<int64_t>(d_block);
}

double front_end::clipped(int64_t first, int64_t last) const
{
    const int64_t from = block_at(first) + 1 - d_first_block;
    const int64_t to = std::min<int64_t>(block_at(last) - d_first_block, d_peaks.size());
    check_bounds(from >= 0, "the front end's peaks");
    float rail = 0;
    for (int64_t i = from; i < to; ++i)
        rail = std::max(rail, d_peaks[i].size);
    size_t count = 0;
    for (int64_t i = from; i < to; ++i)
        count += d_peaks[i].size > 0.99F * rail ? d_peaks[i].count : 0;
    const double share = static_cast<double>(count) /
                         static_cast<double>(2 * d_block * std::max<int64_t>(to - from, 1));
    // Oversampling spreads each peak over several values.
    return static_cast<double>(count) > 4 * d_sps + 8 ? share : 0;
}

void front_end::release(int64_t position)
{
    // Only once that moves much less than it frees.
    if (position - d_first > 4 * (end() - position)) {
        d_kept.erase(d_kept.begin(), d_kept.begin() + (position - d_first));
        d_first = position;
    }
    for (; d_first_block < block_at(position) && !d_peaks.empty(); ++d_first_block)
        d_peaks.pop_front();
}

} // namespace gr::shaping
