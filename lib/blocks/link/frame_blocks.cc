// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/frame_blocks.h>

#include "blocks/support/blockwise.h"
#include "matching/bits.h"

#include <bitset>
#include <cmath>
#include <functional>

namespace gr::shaping
{
namespace
{

// E|noise|^2 of all symbols, or of each.
struct noise {
    float all;
    const float* each;
};

// Converts one frame. Bits are one a byte.
using step = std::function<status(const void* in, noise variance, void* out)>;

struct recipe {
    side in;
    side out;
    step convert;
};

// `Source` is what a block is made from, a link or a code.
template <class Block, class Source>
class frames : public blockwise<Block, step>
{
public:
    using maker = std::function<recipe(const Source&)>;

    frames(const std::string& name, const recipe& first, maker make, stage place,
           const start_marks& starts)
        : gr::block(name, first.in.signature(), first.out.signature()),
          blockwise<Block, step>({first.in, first.out, first.convert}, place, starts, "packet_len"),
          d_make(std::move(make))
    {
    }

    double frame_error_rate() const override { return d_error_rate; }

    void set_link(const link& design, const std::string& name,
                  const std::vector<std::string>& parts) override
    {
        setting_names names = {name};
        names.insert(names.end(), parts.begin(), parts.end());
        set(design, names);
    }

    void set_code(const ldpc& code, const std::string& name) override { set(code, {name}); }

protected:
    std::atomic<float> d_noise_variance{0};

private:
    template <class Given>
    void set(const Given& given, const setting_names& names)
    {
        if constexpr (std::is_same_v<Given, Source>) {
            recipe next = d_make(given);
            this->offer(names, {next.in, next.out, std::move(next.convert)});
        } else {
            throw std::invalid_argument(
                "the LDPC blocks have set_code(), and the others set_link()");
        }
    }

    void convert(const uint8_t* in, const side& from, uint8_t* out, const side& to, size_t blocks,
                 status* outcome) override
    {
        const auto* variances = static_cast<const float*>(this->d_further);
        d_bits.resize(from.unit > 1 ? from.size : to.unit > 1 ? to.size : 0);
        for (size_t i = 0; i < blocks; ++i) {
            const size_t first = (from.start + i * from.size) / from.unit;
            const uint8_t* source = in + first * from.bytes;
            uint8_t* target = out + (to.start + i * to.size) / to.unit * to.bytes;
            if (from.unit > 1)
                unpack_high_first(source, from.size, d_bits.data());
            outcome[i] =
                this->d_work(from.unit > 1 ? d_bits.data() : source,
                             {d_noise_variance, variances != nullptr ? variances + first : nullptr},
                             to.unit > 1 ? d_bits.data() : target);
            if (to.unit > 1)
                pack_high_first(d_bits.data(), to.size, target);
            d_recent <<= 1;
            d_recent[0] = outcome[i] != status::ok;
            d_seen = std::min(d_seen + 1, d_recent.size());
            d_error_rate = static_cast<double>(d_recent.count()) / static_cast<double>(d_seen);
        }
    }

    maker d_make;
    std::vector<uint8_t> d_bits;
    std::bitset<100> d_recent;
    size_t d_seen = 0;
    std::atomic<double> d_error_rate{0};
};

class soft_frames final : public frames<soft_frame_block, link>
{
public:
    soft_frames(const std::string& name, const recipe& first, maker make, stage place,
                float noise_variance, const std::string& start_tag)
        : gr::block(name, gr::io_signature::makev(1, 2, {sizeof(gr_complex), sizeof(float)}),
                    first.out.signature()),
          frames(name, first, std::move(make), place, {start_tag, false})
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

// From a function of typed input and output.
template <class In, class Out, class Function>
recipe typed(side in, side out, Function function)
{
    return {in, out, [function](const void* from, noise variance, void* to) mutable {
                return function(static_cast<const In*>(from), variance, static_cast<Out*>(to));
            }};
}

template <class Source, class Maker>
frame_block::sptr make(const std::string& name, stage place, const Source& first,
                       const std::string& start_tag, Maker maker)
{
    return gnuradio::make_block_sptr<frames<frame_block, Source>>(name, maker(first), maker, place,
                                                                  start_marks{start_tag, true});
}

template <class Maker>
soft_frame_block::sptr make_soft(const std::string& name, stage place, const link& first,
                                 float noise_variance, const std::string& start_tag, Maker maker)
{
    return gnuradio::make_block_sptr<soft_frames>(name, maker(first), maker, place, noise_variance,
                                                  start_tag);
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
    return make("link_modulator_bc", stage::matching, design, start_tag, [packed](const link& now) {
        return typed<uint8_t, gr_complex>(
            payload_of(now, packed), symbols_of(now),
            [own = now](auto in, noise, auto out) mutable { return own.modulate(in, out); });
    });
}

frame_block::sptr link_matcher_bb(const link& design, bool packed)
{
    return make("link_matcher_bb", stage::matching, design, "", [packed](const link& now) {
        return typed<uint8_t, uint8_t>(
            payload_of(now, packed), {now.code().k()},
            [own = now](auto in, noise, auto out) mutable { return own.match(in, out); });
    });
}

frame_block::sptr ldpc_encoder_bb(const ldpc& code)
{
    return make("ldpc_encoder_bb", stage::encoding, code, "", [](const ldpc& now) {
        return typed<uint8_t, uint8_t>({now.k()}, {now.n()}, [now](auto in, noise, auto out) {
            std::transform(in, in + now.k(), out, [](uint8_t bit) { return bit & 1; });
            now.encode(out);
            return check_bits(in, now.k());
        });
    });
}

frame_block::sptr qam_mapper_bc(const link& design, const std::string& start_tag)
{
    return make("qam_mapper_bc", stage::mapping, design, start_tag, [](const link& now) {
        return typed<uint8_t, gr_complex>({now.code().n()}, symbols_of(now),
                                          [now](auto in, noise, auto out) {
                                              now.map(in, out);
                                              return check_bits(in, now.code().n());
                                          });
    });
}

soft_frame_block::sptr link_demodulator_cb(const link& design, float noise_variance, bool packed,
                                           const std::string& start_tag)
{
    return make_soft("link_demodulator_cb", stage::dematching, design, noise_variance, start_tag,
                     [packed](const link& now) {
                         return typed<gr_complex, uint8_t>(
                             symbols_of(now), payload_of(now, packed),
                             [own = now](auto in, noise variance, auto out) mutable {
                                 return outcome_of(
                                     variance.each != nullptr
                                         ? own.demodulate_varying(in, variance.each, out)
                                         : own.demodulate(in, variance.all, out));
                             });
                     });
}

soft_frame_block::sptr soft_demapper_cf(const link& design, float noise_variance,
                                        const std::string& start_tag)
{
    return make_soft(
        "soft_demapper_cf", stage::demapping, design, noise_variance, start_tag,
        [](const link& now) {
            return typed<gr_complex, float>(
                symbols_of(now), ratios_of(now.code()), [now](auto in, noise variance, auto out) {
                    variance.each != nullptr ? now.demap_varying(in, variance.each, out)
                                             : now.demap(in, variance.all, out);
                    return status::ok;
                });
        });
}

frame_block::sptr ldpc_decoder_fb(const ldpc& code)
{
    return make("ldpc_decoder_fb", stage::decoding, code, "", [](const ldpc& now) {
        return typed<float, uint8_t>(ratios_of(now), {now.k()}, [now](auto in, noise, auto out) {
            return outcome_of(now.decode(in, out));
        });
    });
}

frame_block::sptr link_dematcher_bb(const link& design, bool packed)
{
    return make("link_dematcher_bb", stage::dematching, design, "", [packed](const link& now) {
        return typed<uint8_t, uint8_t>(
            {now.code().k()}, payload_of(now, packed),
            [own = now](auto in, noise, auto out) mutable { return own.dematch(in, out); });
    });
}

} // namespace gr::shaping
