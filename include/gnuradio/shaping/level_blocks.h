// SPDX-License-Identifier: GPL-3.0-or-later
// Uncoded modulation of a matcher's symbols. With `complex`, two symbols make one sample, I first.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/api.h>

namespace gr::shaping
{

/// Symbol a becomes levels[a]; one without a level becomes 0 and is logged.
class SHAPING_API level_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<level_mapper>;
    /// With `bipolar` each level gets a sign: from the optional second input, where 1 means
    /// negative, or else a pseudo-random one.
    static sptr make(const std::vector<float>& levels, bool bipolar, bool complex);
    /// On 2 to 256 rising real levels, which set_distribution() scales to a mean power of 1.
    static sptr make_on(const std::vector<double>& levels);
    /// For the design of that name; see switching.h.
    virtual void set_levels(const std::vector<float>& levels, const std::string& name) = 0;
    /// The same with shaped_levels(). The block can then follow a design before it is given it.
    virtual void set_distribution(const std::vector<double>& distribution,
                                  const std::string& name) = 0;
};

/// A sample becomes the number of thresholds that it exceeds.
class SHAPING_API level_detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<level_detector>;
    /// With `bipolar` the magnitude counts, and the optional second output gets the signs.
    static sptr make(const std::vector<float>& thresholds, bool bipolar, bool complex);
    /// For level_mapper::make_on() with the same levels.
    static sptr make_on(const std::vector<double>& levels);
    /// For the design of that name; see switching.h.
    virtual void set_thresholds(const std::vector<float>& thresholds, const std::string& name) = 0;
    /// The same with shaped_thresholds(). The block can then follow a design before it is given it.
    virtual void set_distribution(const std::vector<double>& distribution,
                                  const std::string& name) = 0;
    /// Of a sample, for those thresholds. It is 0 until set.
    virtual void set_noise_variance(double value) = 0;
};

} // namespace gr::shaping
