// SPDX-License-Identifier: GPL-3.0-or-later
// Frames of version 2, which are as long as their packets. docs/definitions/frames.md defines them.
#pragma once

#include "modem/frame_format.h"

#include <map>
#include <optional>

namespace gr::shaping
{

/// What the last 16 bits of such a frame's header say.
struct fitted_size {
    static constexpr unsigned rates = 32, sizes = 128;
    static constexpr size_t counter_bytes = 2; ///< they come before the fragments

    static fitted_size from(frame_header header)
    {
        return {static_cast<unsigned>(header.counter >> 11), header.counter >> 4 & (sizes - 1)};
    }

    /// The shortest that has room for those bytes of fragments, arrives at the mode's
    /// fitted_snr_db and has at least so many symbols. None unless it is shorter than the mode's
    /// own frame.
    static std::optional<fitted_size> pick(const mode& used, size_t bytes, size_t least_symbols);

    frame_header header(unsigned mode, uint16_t counter) const
    {
        return {fitted_version, mode,
                static_cast<uint16_t>(rate << 11 | size << 4 | (counter & 15))};
    }

    size_t payload_bytes() const { return size_t{16 + size % 16} << (size / 16 + 1); }
    frame_layout layout() const;

    unsigned rate; ///< (rate + 1) / 4 bit a symbol, at most
    unsigned size;
};

/// The layout of the frame that a header of this mode starts. None if it cannot be read.
std::optional<frame_layout> layout_of(frame_header header, const mode& used);

/// The mode with the link and the pilots of a fitted frame. It takes a few milliseconds.
mode fitted_mode(const mode& used, fitted_size size);

/// Keeps what was made for each kind of frame, up to a limit.
template <class Made>
class frame_kinds
{
public:
    /// What it returns holds until the next call. `used` is the header's mode.
    Made& operator()(frame_header header, const mode& used)
    {
        const bool is_fitted = header.version == fitted_version;
        const std::pair key(&used, is_fitted ? header.counter >> 4 : -1);
        if (const auto found = d_made.find(key); found != d_made.end())
            return found->second;
        if (d_made.size() == limit)
            d_made.clear();
        return d_made
            .try_emplace(key, is_fitted ? fitted_mode(used, fitted_size::from(header)) : used)
            .first->second;
    }

private:
    static constexpr size_t limit = 256;

    std::map<std::pair<const mode*, int>, Made> d_made;
};

} // namespace gr::shaping
