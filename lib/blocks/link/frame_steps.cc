// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/frame_steps.h"

#include "matching/bits.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

using symbol = std::complex<float>;

// One frame, with bits one a byte.
struct frame {
    template <class Item>
    const Item* in() const
    {
        return static_cast<const Item*>(source);
    }

    template <class Item>
    Item* out() const
    {
        return static_cast<Item*>(target);
    }

    const void* source;
    const float* variances; // of each symbol, or null
    void* target;
};

using frame_step = std::function<status(const frame&)>;

// Runs a step on each frame of a batch, and packs or unpacks its payload.
struct frame_loop {
    void operator()(const batch& run)
    {
        bits.resize(in.unit > 1 ? in.size : out.unit > 1 ? out.size : 0);
        for (size_t i = 0; i < run.blocks; ++i) {
            const size_t first = i * in.items(in.size);
            const uint8_t* source = run.in + first * in.bytes;
            uint8_t* target = run.out + i * out.items(out.size) * out.bytes;
            if (in.unit > 1)
                unpack_high_first(source, in.size, bits.data());
            run.outcome[i] = convert({in.unit > 1 ? bits.data() : source,
                                      run.variances != nullptr ? run.variances + first : nullptr,
                                      out.unit > 1 ? bits.data() : target});
            if (out.unit > 1)
                pack_high_first(bits.data(), out.size, target);
        }
    }

    side in;
    side out;
    frame_step convert;
    std::vector<uint8_t> bits{};
};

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

side side_of(layer held, const layer_counts& sizes, step layers, bool packed)
{
    if (held == layer::symbols)
        return {sizes[held], 1, sizeof(symbol), "symbols"};
    if (held == layer::code_word && !layers.sends())
        return {sizes[held], 1, sizeof(float), "values"};
    if (held != layer::payload || !packed)
        return {sizes[held]};
    if (sizes[held] % 8 != 0)
        throw std::invalid_argument("packed needs whole bytes, but this link's frames carry " +
                                    std::to_string(sizes[held]) + " bits; use packed=False");
    return {sizes[held], 8};
}

// It converts nothing yet.
setting setting_of(const design_facts& facts, step layers, bool packed)
{
    return {facts,
            side_of(layers.from, facts.sizes, layers, packed),
            side_of(layers.to, facts.sizes, layers, packed),
            {},
            {}};
}

frame_step sending(link own, step layers)
{
    if (layers.from == layer::code_word)
        return [own](const frame& one) {
            own.map(one.in<uint8_t>(), one.out<symbol>());
            return check_bits(one.in<uint8_t>(), own.code().n());
        };
    if (layers.to == layer::data)
        return [own](const frame& one) mutable {
            return own.match(one.in<uint8_t>(), one.out<uint8_t>());
        };
    return [own](const frame& one) mutable {
        return own.modulate(one.in<uint8_t>(), one.out<symbol>());
    };
}

frame_step dematching(link own)
{
    return [own](const frame& one) mutable {
        return own.dematch(one.in<uint8_t>(), one.out<uint8_t>());
    };
}

frame_step demapping(const link& own, const shared_variance& variance)
{
    return [own, variance](const frame& one) {
        if (one.variances != nullptr)
            own.demap_varying(one.in<symbol>(), one.variances, one.out<float>());
        else
            own.demap(one.in<symbol>(), *variance, one.out<float>());
        return status::ok;
    };
}

frame_step encoding(const ldpc& code)
{
    return [code](const frame& one) {
        const auto* bits = one.in<uint8_t>();
        std::transform(bits, bits + code.k(), one.out<uint8_t>(),
                       [](uint8_t bit) { return bit & 1; });
        code.encode(one.out<uint8_t>());
        return check_bits(bits, code.k());
    };
}

// All frames in one call, since they may share the decoder's lanes.
struct batch_decoder {
    void operator()(const batch& run)
    {
        results.resize(run.blocks);
        code.decode_batch(reinterpret_cast<const float*>(run.in), run.blocks, run.out,
                          results.data());
        std::transform(results.begin(), results.end(), run.outcome, outcome_of);
    }

    ldpc code;
    std::vector<decoding> results{};
};

struct batch_demodulator {
    void operator()(const batch& run)
    {
        const size_t count = run.blocks * own.payload_bits();
        const bool vary = run.variances != nullptr;
        bits.resize(packed ? count : 0);
        same.assign(vary ? 0 : run.blocks, *variance);
        results.resize(run.blocks);
        own.demodulate_batch(reinterpret_cast<const symbol*>(run.in), run.blocks,
                             vary ? run.variances : same.data(), vary,
                             packed ? bits.data() : run.out, results.data());
        if (packed)
            pack_high_first(bits.data(), count, run.out);
        std::transform(results.begin(), results.end(), run.outcome, outcome_of);
    }

    link own;
    shared_variance variance;
    bool packed;
    std::vector<uint8_t> bits{};
    std::vector<float> same{};
    std::vector<decoding> results{};
};

// A tag at the start of a frame stays there, and any other stays with its data bit. From a parity
// bit, or from data that is not sent, it goes to the start.
placement data_places(const ldpc& code, step layers)
{
    const auto places = std::make_shared<std::vector<uint32_t>>(code.n(), 0);
    for (size_t bit = 0; bit < code.k(); ++bit) {
        const std::optional<size_t> position = code.position_of(bit);
        if (position && layers.sends())
            (*places)[bit] = *position;
        else if (position)
            (*places)[*position] = bit;
    }
    places->front() = 0;
    return [places](size_t from) -> size_t { return from < places->size() ? (*places)[from] : 0; };
}

} // namespace

setting link_setting(const link& design, const std::string& name, step layers, bool packed,
                     const shared_variance& variance)
{
    setting made = setting_of(facts_of(design, name), layers, packed);
    if (layers.sends())
        made.convert = frame_loop{made.in, made.out, sending(design, layers)};
    else if (layers.from == layer::data)
        made.convert = frame_loop{made.in, made.out, dematching(design)};
    else if (layers.to == layer::code_word)
        made.convert = frame_loop{made.in, made.out, demapping(design, variance)};
    else
        made.convert = batch_demodulator{design, variance, packed};
    made.rebuild = [code = design.code(), layers, packed, variance](const tables& description) {
        return link_setting(link::described(description, code), "", layers, packed, variance);
    };
    // Before the decoder, it is for that to judge.
    made.checks_input = layers.from == layer::symbols || design.has_crc();
    return made;
}

setting code_setting(const ldpc& code, const std::string& name, step layers)
{
    setting made = setting_of(facts_of(code, name), layers, false);
    if (layers.sends())
        made.convert = frame_loop{made.in, made.out, encoding(code)};
    else
        made.convert = batch_decoder{code};
    made.rebuild = [code, layers](const tables& description) {
        return code_setting(ldpc::described(description, code), "", layers);
    };
    made.places = data_places(code, layers);
    made.checks_input = true;
    return made;
}

} // namespace gr::shaping
