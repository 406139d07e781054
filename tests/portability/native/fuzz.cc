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

// A matrix is refused, or else its link decodes a clean frame and survives any other.
void matrix_link(input& in)
try {
    const auto up_to = [&in](size_t most) { return in.ConsumeIntegralInRange<size_t>(0, most); };
    parity_matrix matrix{1 + up_to(20), 2 * (1 + up_to(8)), {}};
    const size_t rows = 1 + up_to(5), words = 1 + up_to(2);
    for (size_t row = 0; row < rows; ++row)
        for (size_t column = 0; column < matrix.columns; ++column)
            if (const size_t shift = up_to(2 * matrix.lifting); shift < matrix.lifting)
                matrix.blocks.push_back({row, column, shift});
    const ldpc word(matrix, static_cast<ldpc::algorithm>(up_to(2)), 5);
    const gr::shaping::link made(word.interleaved(words, words * word.n()), {}, {1.0}, {0});
    gr::shaping::link own = gr::shaping::link::described(made.description(), word);

    bytes bits(own.payload_bits(), up_to(1)), back(bits.size());
    std::vector<std::complex<float>> symbols(own.symbols());
    own.modulate(bits.data(), symbols.data());
    require(own.demodulate(symbols.data(), 0.1F, back.data()).ok && back == bits);
    while (in.remaining_bytes() > 0)
        any_of(in, symbols) = {in.ConsumeFloatingPointInRange(-2.0F, 2.0F),
                               in.PickValueInArray({0.0F, 1.0F, NAN, HUGE_VALF})};
    own.demodulate(symbols.data(), 0.1F, back.data());
    require(*std::max_element(back.begin(), back.end()) <= 1);
} catch (const std::invalid_argument&) {
}

void coded_header(input& in)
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
        const bytes frame = in.ConsumeBytes<uint8_t>(in.ConsumeIntegral<uint8_t>());
        require(note_in(frame).size() <= frame.size());
        joiner.read(frame, follows, deliver);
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

// Good, damaged, overlapping and unknown frames, in pieces of any size. What comes out was sent,
// and is what comes out of the same samples in one piece.
void frame_sequence(input& in)
{
    static const mode used = recorded_mode();
    mode unknown = used;
    unknown.id = 99;
    const sampling how(in.PickValueInArray({2.0, 2.0, 1.5, 3.7}), in.ConsumeBool() ? 0 : 0.1);
    const size_t piece = in.PickValueInArray({1, 16, 17, 333, 5000});
    const size_t threads = in.ConsumeIntegralInRange(1, 3);
    std::array senders = {modem_tx({used}, used.name, how, 0.2F),
                          modem_tx({unknown}, used.name, how, 0.2F)};
    std::vector<sample> samples;
    size_t at = 0;
    uint8_t count = 0;
    for (; count < 6 && in.remaining_bytes() > 0; ++count) {
        modem_tx& sender = any_of(in, senders);
        std::vector<sample> frame;
        sender.send(&count, 1);
        sender.write_frame(frame);
        const size_t length = frame.size();
        sender.write_tail(frame);
        const auto damage = in.ConsumeIntegralInRange(0, 5);
        const auto from = frame.begin() + in.ConsumeIntegralInRange<size_t>(0, length);
        if (damage == 1)
            std::reverse(from, frame.end());
        if (damage == 2)
            std::fill(from, frame.end(), in.PickValueInArray({0.0F, NAN, 1e8F}));
        const float level = in.PickValueInArray({1.0F, 1.0F, 5.0F, 1e-4F});
        samples.resize(std::max(samples.size(), at + frame.size()));
        for (size_t i = 0; i < frame.size(); ++i)
            samples[at + i] += level * (damage == 3 ? std::conj(frame[i]) : frame[i]);
        at += in.ConsumeBool() ? length + in.ConsumeIntegral<int8_t>()
                               : in.ConsumeIntegralInRange<size_t>(0, 2 * length);
    }
    samples.resize(std::min(samples.size(), at));
    const auto heard = [&](size_t step, size_t workers) {
        std::vector<std::tuple<uint64_t, std::string, double>> frames;
        const modem_rx::listener to{[&](const frame_report& report) {
                                        frames.emplace_back(report.sample, report.error,
                                                            report.snr_db);
                                    },
                                    [&](const auto&, const bytes& packet) {
                                        require(packet.size() == 1 && packet[0] < count);
                                    }};
        modem_rx modem({used}, how, workers);
        for (size_t done = 0; done < samples.size(); done += step)
            modem.push(&samples[done], std::min(step, samples.size() - done), to);
        modem.finish(to);
        return frames;
    };
    require(heard(piece, threads) == heard(SIZE_MAX, 1));
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const std::map<std::string, void (*)(input&)> targets = {
        {"dematcher", dematcher},           {"codec_tables", codec_tables},
        {"tables_text", tables_text},       {"frame_header", coded_header},
        {"packet_joining", packet_joining}, {"receiver", receiver},
        {"frame_sequence", frame_sequence}, {"matrix_link", matrix_link}};
    static const auto instruction_sets = simd_targets();
    input in(data, size);
    set_simd_target(any_of(in, instruction_sets));
    targets.at(std::getenv("TARGET"))(in);
    return 0;
}
