// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/frame_blocks.h>

#include "blocks/link/frame_steps.h"
#include "blocks/support/blockwise.h"

#include <cmath>

namespace gr::shaping
{
namespace
{

struct recipe {
    const char* name;
    step layers;
    bool packed = false;
    std::string start_tag{};
    bool pad = false;
};

stream_options options_of(const recipe& wanted, design_kind kind)
{
    stream_options options{wanted.layers, kind, wanted.start_tag};
    options.pad = wanted.pad;
    options.keeps_error_rate = true;
    return options;
}

template <class Block>
class frames : public blockwise<Block>
{
public:
    frames(const recipe& wanted, design_kind kind, const setting& first, shared_variance variance)
        : gr::block(wanted.name, port_of(first.in), port_of(first.out)),
          blockwise<Block>(first, options_of(wanted, kind)), d_variance(std::move(variance)),
          d_recipe(wanted), d_kind(kind)
    {
    }

    double frame_error_rate() const override { return this->d_scheduling.error_rate(); }

    void set_link(const link& design, const std::string& name,
                  const std::vector<std::string>& /*parts*/) override
    {
        require_kind(design_kind::link);
        this->d_scheduling.give(
            link_setting(design, name, d_recipe.layers, d_recipe.packed, d_variance));
    }

    void set_code(const ldpc& code, const std::string& name) override
    {
        require_kind(design_kind::code);
        this->d_scheduling.give(code_setting(code, name, d_recipe.layers));
    }

protected:
    const shared_variance d_variance;

private:
    void require_kind(design_kind given) const
    {
        if (given != d_kind)
            throw std::invalid_argument(
                "the LDPC blocks have set_code(), and the others set_link()");
    }

    const recipe d_recipe;
    const design_kind d_kind;
};

class soft_frames final : public frames<soft_frame_block>
{
public:
    soft_frames(const recipe& wanted, const setting& first, const shared_variance& variance)
        : gr::block(wanted.name, gr::io_signature::makev(1, 2, {sizeof(gr_complex), sizeof(float)}),
                    port_of(first.out)),
          frames(wanted, design_kind::link, first, variance)
    {
    }

    float noise_variance() const override { return *d_variance; }

    void set_noise_variance(float value) override
    {
        if (!std::isfinite(value) || value < 0)
            throw std::invalid_argument("noise_variance must be finite and not negative, such as "
                                        "0.1 for an SNR of 10 dB");
        *d_variance = value;
    }
};

frame_block::sptr make(const recipe& wanted, const link& design)
{
    return gnuradio::make_block_sptr<frames<frame_block>>(
        wanted, design_kind::link, link_setting(design, "", wanted.layers, wanted.packed, nullptr),
        nullptr);
}

frame_block::sptr make(const recipe& wanted, const ldpc& code)
{
    return gnuradio::make_block_sptr<frames<frame_block>>(
        wanted, design_kind::code, code_setting(code, "", wanted.layers), nullptr);
}

soft_frame_block::sptr make_soft(const recipe& wanted, const link& design, float noise_variance)
{
    const auto variance = std::make_shared<std::atomic<float>>(0);
    auto made = gnuradio::make_block_sptr<soft_frames>(
        wanted, link_setting(design, "", wanted.layers, wanted.packed, variance), variance);
    made->set_noise_variance(noise_variance);
    return made;
}

} // namespace

frame_block::sptr link_modulator_bc(const link& design, bool packed, const std::string& start_tag,
                                    bool pad)
{
    return make({"link_modulator_bc", {layer::payload, layer::symbols}, packed, start_tag, pad},
                design);
}

frame_block::sptr link_matcher_bb(const link& design, bool packed, bool pad)
{
    return make({"link_matcher_bb", {layer::payload, layer::data}, packed, "", pad}, design);
}

frame_block::sptr ldpc_encoder_bb(const ldpc& code)
{
    return make({"ldpc_encoder_bb", {layer::data, layer::code_word}}, code);
}

frame_block::sptr qam_mapper_bc(const link& design, const std::string& start_tag)
{
    return make({"qam_mapper_bc", {layer::code_word, layer::symbols}, false, start_tag}, design);
}

soft_frame_block::sptr link_demodulator_cb(const link& design, float noise_variance, bool packed,
                                           const std::string& start_tag, bool pad)
{
    return make_soft(
        {"link_demodulator_cb", {layer::symbols, layer::payload}, packed, start_tag, pad}, design,
        noise_variance);
}

soft_frame_block::sptr soft_demapper_cf(const link& design, float noise_variance,
                                        const std::string& start_tag)
{
    return make_soft({"soft_demapper_cf", {layer::symbols, layer::code_word}, false, start_tag},
                     design, noise_variance);
}

frame_block::sptr ldpc_decoder_fb(const ldpc& code)
{
    return make({"ldpc_decoder_fb", {layer::code_word, layer::data}}, code);
}

frame_block::sptr link_dematcher_bb(const link& design, bool packed, bool pad)
{
    return make({"link_dematcher_bb", {layer::data, layer::payload}, packed, "", pad}, design);
}

} // namespace gr::shaping
