// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/fec_objects.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::shaping
{
namespace
{

// The input of generic_work() is void* in GNU Radio 3.10.5, and const void* in 3.10.12.
template <class Base, class Input>
Input input_of(void (Base::*)(Input, void*));
template <class Base>
using input = decltype(input_of(&Base::generic_work));

// The packet deployments announce each packet's data bits, and call generic_work() whatever the
// answer. A packet that is not whole frames therefore counts as none, and no buffer is touched.
template <class Base>
class framed : public Base
{
public:
    bool set_frame_size(unsigned bits) override
    {
        d_frames = bits % d_code.k() == 0 ? bits / d_code.k() : 0;
        return d_frames > 0;
    }

protected:
    framed(const char* name, ldpc code) : Base(name), d_code(std::move(code)) {}

    int times(size_t size) const { return static_cast<int>(std::max<size_t>(d_frames, 1) * size); }

    bool refuses()
    {
        if (d_frames == 0 && !std::exchange(d_told, true))
            this->d_logger->error(
                "a packet is refused: it must be whole frames of {} data bits or {} code bits",
                d_code.k(), d_code.n());
        return d_frames == 0;
    }

    const ldpc d_code;
    size_t d_frames = 1;
    bool d_told = false;
};

class encoder_object final : public framed<fec::generic_encoder>
{
public:
    explicit encoder_object(const ldpc& code) : framed("shaping_ldpc_encoder", code) {}

    double rate() override
    {
        return std::nextafter(static_cast<double>(d_code.n()) / static_cast<double>(d_code.k()), 9);
    }
    int get_input_size() override { return times(d_code.k()); }
    int get_output_size() override { return d_frames > 0 ? times(d_code.n()) : 0; }

    void generic_work(input<fec::generic_encoder> in, void* out) override
    {
        for (size_t i = 0; !refuses() && i < d_frames; ++i) {
            const uint8_t* bits = static_cast<const uint8_t*>(in) + i * d_code.k();
            uint8_t* word = static_cast<uint8_t*>(out) + i * d_code.n();
            std::transform(bits, bits + d_code.k(), word, [](uint8_t bit) { return bit & 1; });
            d_code.encode(word);
        }
    }
};

class decoder_object final : public framed<fec::generic_decoder>
{
public:
    explicit decoder_object(const ldpc& code) : framed("shaping_ldpc_decoder", code) {}

    // gr-fec multiplies by it and rounds down.
    double rate() override
    {
        return std::nextafter(static_cast<double>(d_code.k()) / static_cast<double>(d_code.n()), 9);
    }
    int get_input_size() override { return times(d_code.n()); }
    int get_output_size() override { return d_frames > 0 ? times(d_code.k()) : 0; }
    float get_iterations() override { return d_iterations; }

    void generic_work(input<fec::generic_decoder> in, void* out) override
    {
        for (size_t i = 0; !refuses() && i < d_frames; ++i)
            d_iterations = static_cast<float>(
                d_code
                    .decode_unscaled(static_cast<const float*>(in) + i * d_code.n(),
                                     static_cast<uint8_t*>(out) + i * d_code.k())
                    .iterations);
    }

private:
    float d_iterations = 0;
};

} // namespace

fec::generic_encoder::sptr make_encoder_object(const ldpc& code)
{
    return std::make_shared<encoder_object>(code);
}

fec::generic_decoder::sptr make_decoder_object(const ldpc& code)
{
    return std::make_shared<decoder_object>(code);
}

} // namespace gr::shaping
