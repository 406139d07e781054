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

// gr-fec multiplies a size by the rate and rounds down.
double rounded_up(double rate)
{
    return std::nextafter(rate, HUGE_VAL);
}

// The packet deployments announce each packet's data bits. To say no would make the async ones
// throw, which ends their thread. So a packet that is not whole frames is taken, with sizes of 0.
template <class Base>
class framed : public Base
{
public:
    bool set_frame_size(unsigned bits) override
    {
        d_bits = bits;
        return true;
    }

protected:
    framed(const char* name, const ldpc& code) : Base(name), d_code(code), d_bits(code.k()) {}

    size_t frames() const { return d_bits % d_code.k() == 0 ? d_bits / d_code.k() : 0; }
    int times(size_t size) const { return static_cast<int>(frames() * size); }

    void report_odd_packet()
    {
        if (frames() == 0 && !std::exchange(d_told, true))
            this->d_logger->error("a packet must be whole frames of {} data bits or {} code bits",
                                  d_code.k(), d_code.n());
    }

    const ldpc d_code;
    size_t d_bits;
    bool d_told = false;
};

class encoder_object final : public framed<fec::generic_encoder>
{
public:
    explicit encoder_object(const ldpc& code) : framed("shaping_ldpc_encoder", code) {}

    double rate() override
    {
        return rounded_up(static_cast<double>(d_code.n()) / static_cast<double>(d_code.k()));
    }
    int get_input_size() override { return times(d_code.k()); }
    int get_output_size() override { return times(d_code.n()); }

    void generic_work(input<fec::generic_encoder> in, void* out) override
    {
        report_odd_packet();
        for (size_t i = 0; i < frames(); ++i) {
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

    double rate() override
    {
        return rounded_up(static_cast<double>(d_code.k()) / static_cast<double>(d_code.n()));
    }
    int get_input_size() override { return times(d_code.n()); }
    int get_output_size() override { return times(d_code.k()); }
    float get_iterations() override { return d_iterations; }

    bool set_frame_size(unsigned bits) override
    {
        d_is_async = false;
        return framed::set_frame_size(bits);
    }

    // Only the Async Decoder asks this between announcing a packet and handing it over.
    float get_shift() override
    {
        d_is_async = true;
        return 0;
    }

    // The Async Decoder publishes the bits that it announced, from a buffer that holds the packet
    // before, so all of them must be written. The others have room only for get_output_size().
    void generic_work(input<fec::generic_decoder> in, void* out) override
    {
        report_odd_packet();
        const size_t count = d_is_async ? d_bits : frames() * d_code.k();
        const auto* values = static_cast<const float*>(in);
        auto* bits = static_cast<uint8_t*>(out);
        d_iterations = 0;
        for (size_t done = 0; done < count; done += d_code.k(), values += d_code.n()) {
            const decoding result = count - done >= d_code.k()
                                        ? d_code.decode_unscaled(values, bits + done)
                                        : decode_start(values, count - done, bits + done);
            d_iterations = static_cast<float>(result.iterations);
        }
    }

private:
    // The first `count` bits of a frame whose end is missing, and so counts as erased.
    decoding decode_start(const float* values, size_t count, uint8_t* bits) const
    {
        // Later versions of gr-fec round the count to the nearest, so it may be half a bit high.
        const size_t halves = 2 * d_code.k();
        const size_t present = ((2 * count - 1) * d_code.n() + halves - 1) / halves;
        std::vector<float> frame(values, values + present);
        frame.resize(d_code.n());
        std::vector<uint8_t> data(d_code.k());
        const decoding result = d_code.decode_unscaled(frame.data(), data.data());
        std::copy_n(data.begin(), count, bits);
        return result;
    }

    float d_iterations = 0;
    bool d_is_async = false;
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
