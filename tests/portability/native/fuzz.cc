// SPDX-License-Identifier: GPL-3.0-or-later
// libFuzzer's entry for what reads untrusted data; $TARGET picks one. Input mostly edits a golden
// case, since random bytes would be refused at the door.
#include "cases.h"

#include "modem/header_code.h"
#include "modem/packets.h"

#include <fuzzer/FuzzedDataProvider.h>
#include <gnuradio/shaping/simd.h>

#include <sstream>

using namespace cases;

namespace
{

using input = FuzzedDataProvider;

void require(bool promise)
{
    if (!promise)
        std::abort();
}

template <class Container>
auto& any_of(input& in, Container& all)
{
    return *std::next(all.begin(), in.ConsumeIntegralInRange<size_t>(0, all.size() - 1));
}

struct golden {
    tables description;
    codec design;
    bytes bits;
    bytes symbols;
};

std::vector<golden>& goldens()
{
    static std::vector<golden> all = [] {
        std::vector<golden> made;
        for (const std::string& name : designs()) {
            const tables found = tables_in(name + ".tables");
            made.push_back({found, codec(found), read(name + ".bits"), read(name + ".symbols")});
        }
        return made;
    }();
    return all;
}

// Damage stays in its block.
void dematcher(input& in)
{
    golden& one = any_of(in, goldens());
    const size_t count = in.ConsumeIntegralInRange<size_t>(2, 18);
    bytes block = one.symbols;
    while (in.remaining_bytes() > 0) {
        uint8_t* first = &any_of(in, block);
        const auto length = in.ConsumeIntegralInRange<size_t>(1, &block.back() - first + 1);
        std::fill_n(first, in.ConsumeBool() ? length : 1, in.ConsumeIntegral<uint8_t>());
    }
    bytes symbols(count * block.size());
    for (size_t i = 0; i < symbols.size(); ++i)
        symbols[i] = (i / block.size() == count - 2 ? one.symbols : block)[i % block.size()];
    bytes bits(count * one.bits.size());
    std::vector<status> outcome(count);
    one.design.decode(symbols.data(), count, bits.data(), {}, outcome.data());
    require(*std::max_element(bits.begin(), bits.end()) <= 1 && outcome[count - 2] == status::ok);
    require(std::equal(one.bits.begin(), one.bits.end(), &bits[(count - 2) * one.bits.size()]));
}

// Tables are refused, or else they give a mapping that round-trips.
void codec_tables(input& in)
{
    tables edited = any_of(in, goldens()).description;
    const auto fill = in.ConsumeIntegral<uint8_t>();
    while (in.remaining_bytes() > 0) {
        std::vector<int64_t>& values = any_of(in, edited.fields).second;
        const int64_t value = in.ConsumeBool() ? in.ConsumeIntegral<int8_t>()
                              : in.ConsumeBool()
                                  ? in.ConsumeIntegralInRange<int64_t>(0, 700)
                                  : in.PickValueInArray<int64_t>({INT64_MIN, 1L << 31, INT64_MAX});
        const auto action = in.ConsumeIntegralInRange(0, 4);
        if (action == 0 || values.empty())
            values.push_back(value);
        else if (action == 1)
            values.pop_back();
        else if (action == 2 && value != INT64_MIN && value < 1000)
            any_of(in, values) ^= value & 15;
        else
            any_of(in, values) = value;
    }
    std::optional<codec> design;
    try {
        design.emplace(edited);
    } catch (const std::invalid_argument&) {
        return;
    }
    bytes bits(design->m());
    for (size_t i = 0; i < bits.size(); ++i)
        bits[i] = fill >> i * i % 7 & 1;
    bytes symbols(design->n());
    bytes back(bits.size());
    status sent{};
    status got{};
    design->encode(bits.data(), {}, 1, symbols.data(), &sent);
    design->decode(symbols.data(), 1, back.data(), {}, &got);
    require(*std::max_element(symbols.begin(), symbols.end()) < design->alphabet());
    require(sent != status::ok || (got == status::ok && back == bits));
}

void tables_text(input& in)
try {
    std::istringstream text(in.ConsumeRemainingBytesAsString());
    require(!read_tables(text).kind.empty());
} catch (const std::invalid_argument&) {
}

void frame_header(input& in)
{
    const frame_header sent{in.ConsumeIntegralInRange(0U, 7U), in.ConsumeIntegralInRange(0U, 127U),
                            in.ConsumeIntegral<uint16_t>()};
    iq_buffer symbols;
    const iq_view y = symbols.resize(header_symbols);
    for (size_t i = 0; i < header_symbols; ++i)
        y.set(i, prefix_of(sent)[preamble_symbols + i]);
    require(decode_header(y)->packed() == sent.packed());
    while (in.remaining_bytes() > 0)
        in.ConsumeData(&y.re[in.ConsumeIntegralInRange<size_t>(0, header_symbols - 1)], 4);
    const auto found = decode_header(y);
    require(!found || (found->version < 8 && found->mode < 128));
}

// After any frames, a real packet still comes through.
void packet_joining(input& in)
{
    packet_joiner joiner;
    bytes last;
    const auto deliver = [&](const bytes& packet) {
        require(!packet.empty() && packet.size() <= max_packet_bytes);
        last = packet;
    };
    const bytes real(in.ConsumeIntegralInRange(1, 300), 7);
    const auto size = in.ConsumeIntegralInRange<size_t>(3, 99);
    while (in.remaining_bytes() > 0) {
        const bool follows = in.ConsumeBool();
        joiner.read(in.ConsumeBytes<uint8_t>(in.ConsumeIntegral<uint8_t>()), follows, deliver);
    }
    packet_splitter splitter;
    splitter.push(real.data(), real.size());
    for (bytes frame; splitter.queued() > 0; joiner.read(frame, true, deliver))
        splitter.fill(size, frame);
    require(last == real);
}

// Whatever comes out of a damaged recording was in the whole one.
void receiver(input& in)
{
    static const mode used = recorded_mode();
    static const auto whole = recording();
    static const auto packets = receive(used, whole);
    auto samples = whole;
    for (int edit = 0; edit < 8 && in.remaining_bytes() > 0; ++edit) {
        const auto first = samples.begin() + (&any_of(in, samples) - samples.data());
        const auto last = first + in.ConsumeIntegralInRange<size_t>(0, samples.end() - first - 1);
        float value = 0;
        in.ConsumeData(&value, sizeof value);
        const auto action = in.ConsumeIntegralInRange(0, 3);
        if (action == 0)
            samples.erase(first, last);
        else
            std::transform(first, action == 1 ? first + 1 : last, first,
                           [&](auto x) { return action == 2 ? x + value : x * value; });
    }
    for (const bytes& packet : receive(used, samples))
        require(std::count(packets.begin(), packets.end(), packet) == 1);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const std::map<std::string, void (*)(input&)> targets = {
        {"dematcher", dematcher},           {"codec_tables", codec_tables},
        {"tables_text", tables_text},       {"frame_header", frame_header},
        {"packet_joining", packet_joining}, {"receiver", receiver}};
    static const auto instruction_sets = simd_targets();
    input in(data, size);
    set_simd_target(any_of(in, instruction_sets));
    targets.at(std::getenv("TARGET"))(in);
    return 0;
}
