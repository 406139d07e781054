// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/frame_blocks.h>

#include "blocks/stream_block.h"
#include "matching/bits.h"

#include <bitset>
#include <cmath>
#include <functional>

namespace gr::shaping
{
namespace
{

// Converts one frame, given the noise variance. Bits are one a byte.
using step = std::function<status(const void* in, float noise_variance, void* out)>;

template <class Block>
class frames : public stream_block<Block>
{
public:
    frames(const std::string& name, side in, side out, step convert, const start_marks& starts)
        : gr::block(name, in.signature(), out.signature()),
          stream_block<Block>(in, out, starts, "packet_len"), d_convert(std::move(convert)),
          d_bits(in.unit > 1    ? in.size
                 : out.unit > 1 ? out.size
                                : 0)
    {
    }

    double frame_error_rate() const override { return d_error_rate; }

protected:
    std::atomic<float> d_noise_variance{0};

private:
    void convert(const uint8_t* in, const side& from, uint8_t* out, const side& to, size_t blocks,
                 status* outcome) override
    {
        for (size_t i = 0; i < blocks; ++i) {
            const uint8_t* source = in + (from.start + i * from.size) / from.unit * from.bytes;
            uint8_t* target = out + (to.start + i * to.size) / to.unit * to.bytes;
            if (from.unit > 1)
                unpack_high_first(source, from.size, d_bits.data());
            outcome[i] = d_convert(from.unit > 1 ? d_bits.data() : source, d_noise_variance,
                                   to.unit > 1 ? d_bits.data() : target);
            if (to.unit > 1)
                pack_high_first(d_bits.data(), to.size, target);
            d_recent <<= 1;
            d_recent[0] = outcome[i] != status::ok;
            d_seen = std::min(d_seen + 1, d_recent.size());
            d_error_rate = static_cast<double>(d_recent.count()) / static_cast<double>(d_seen);
        }
    }

    step d_convert;
    std::vector<uint8_t> d_bits;
    std::bitset<100> d_recent;
    size_t d_seen = 0;
    std::atomic<double> d_error_rate{0};
};

class soft_frames final : public frames<soft_frame_block>
{
public:
    soft_frames(const std::string& name, side in, side out, step convert, float noise_variance,
                const std::string& start_tag)
        : gr::block(name, in.signature(), out.signature()),
          frames(name, in, out, std::move(convert), {start_tag, false})
    {
        set_noise_variance(noise_variance);
    }

    float noise_variance() const override { return d_noise_variance; }

    void set_noise_variance(float value) override
    {
        if (!std::isfinite(value) || value < 0)
            throw std::invalid_argument("noise_variance must be finite and not negative, such as "
                                        "0.1 for an SNR of 10 dB");
        d_noise_variance = value;
    }
};

// A step from a function of typed input and output.
template <class In, class Out, class Function>
step typed(Function function)
{
    return [function](const void* in, float noise_variance, void* out) mutable {
        return function(static_cast<const In*>(in), noise_variance, static_cast<Out*>(out));
    };
}

template <class In, class Out, class Function>
frame_block::sptr make(const std::string& name, side in, side out, Function function,
                       const std::string& start_tag = "")
{
    return gnuradio::make_block_sptr<frames<frame_block>>(name, in, out, typed<In, Out>(function),
                                                          start_marks{start_tag, true});
}

template <class Out, class Function>
soft_frame_block::sptr make_soft(const std::string& name, side in, side out, float noise_variance,
                                 const std::string& start_tag, Function function)
{
    return gnuradio::make_block_sptr<soft_frames>(name, in, out, typed<gr_complex, Out>(function),
                                                  noise_variance, start_tag);
}

side payload_of(const link& design, bool packed)
{
    if (packed && design.payload_bits() % 8 != 0)
        throw std::invalid_argument("packed needs whole bytes, but this link's frames carry " +
                                    std::to_string(design.payload_bits()) +
                                    " bits; use packed=False");
    return {design.payload_bits(), packed ? size_t{8} : 1};
}

side symbols_of(const link& design)
{
    return {design.symbols(), 1, sizeof(gr_complex), "symbols"};
}

side ratios_of(const ldpc& code)
{
    return {code.n(), 1, sizeof(float), "values"};
}

status outcome_of(decoding result)
{
    return result.ok ? status::ok : status::undecodable;
}

status check_bits(const uint8_t* bits, size_t count)
{
    uint8_t seen = 0;
    for (size_t i = 0; i < count; ++i)
        seen |= bits[i];
    return seen <= 1 ? status::ok : status::not_bits;
}

} // namespace

frame_block::sptr link_modulator_bc(const link& design, bool packed, const std::string& start_tag)
{
    return make<uint8_t, gr_complex>(
        "link_modulator_bc", payload_of(design, packed), symbols_of(design),
        [own = design](auto in, float, auto out) mutable { return own.modulate(in, out); },
        start_tag);
}

frame_block::sptr link_matcher_bb(const link& design, bool packed)
{
    return make<uint8_t, uint8_t>(
        "link_matcher_bb", payload_of(design, packed), {design.code().k()},
        [own = design](auto in, float, auto out) mutable { return own.match(in, out); });
}

frame_block::sptr ldpc_encoder_bb(const ldpc& code)
{
    return make<uint8_t, uint8_t>(
        "ldpc_encoder_bb", {code.k()}, {code.n()}, [code](auto in, float, auto out) {
            std::transform(in, in + code.k(), out, [](uint8_t bit) { return bit & 1; });
            code.encode(out);
            return check_bits(in, code.k());
        });
}

frame_block::sptr qam_mapper_bc(const link& design, const std::string& start_tag)
{
    return make<uint8_t, gr_complex>(
        "qam_mapper_bc", {design.code().n()}, symbols_of(design),
        [design](auto in, float, auto out) {
            design.map(in, out);
            return check_bits(in, design.code().n());
        },
        start_tag);
}

soft_frame_block::sptr link_demodulator_cb(const link& design, float noise_variance, bool packed,
                                           const std::string& start_tag)
{
    return make_soft<uint8_t>("link_demodulator_cb", symbols_of(design), payload_of(design, packed),
                              noise_variance, start_tag,
                              [own = design](auto in, float noise, auto out) mutable {
                                  return outcome_of(own.demodulate(in, noise, out));
                              });
}

soft_frame_block::sptr soft_demapper_cf(const link& design, float noise_variance,
                                        const std::string& start_tag)
{
    return make_soft<float>("soft_demapper_cf", symbols_of(design), ratios_of(design.code()),
                            noise_variance, start_tag, [design](auto in, float noise, auto out) {
                                design.demap(in, noise, out);
                                return status::ok;
                            });
}

frame_block::sptr ldpc_decoder_fb(const ldpc& code)
{
    return make<float, uint8_t>(
        "ldpc_decoder_fb", ratios_of(code), {code.k()},
        [code](auto in, float, auto out) { return outcome_of(code.decode(in, out)); });
}

frame_block::sptr link_dematcher_bb(const link& design, bool packed)
{
    return make<uint8_t, uint8_t>(
        "link_dematcher_bb", {design.code().k()}, payload_of(design, packed),
        [own = design](auto in, float, auto out) mutable { return own.dematch(in, out); });
}

} // namespace gr::shaping
