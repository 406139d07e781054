// SPDX-License-Identifier: GPL-3.0-or-later
// Prints a line for each golden case on each instruction set: its name, and "right" or "WRONG".
#include "cases.h"

#include <gnuradio/shaping/simd.h>

#include <iostream>
#include <random>

using namespace cases;

// Highway asks this for the processor's extensions. A Raspberry Pi 4 has no optional one.
extern "C" unsigned long getauxval(unsigned long /*type*/)
{
    return 0;
}

namespace
{

// Enough blocks at once to fill the lanes of the dematchers that work across blocks.
bool maps_right(const std::string& name)
{
    constexpr size_t count = 37;
    bytes bits;
    bytes symbols;
    for (size_t i = 0; i < count; ++i)
        for (const auto& [to, end] : {std::pair{&bits, ".bits"}, {&symbols, ".symbols"}})
            for (const uint8_t value : read(name + end))
                to->push_back(value);
    codec design(tables_in(name + ".tables"));
    bytes made(symbols.size());
    bytes back(bits.size());
    std::vector<status> outcome(count);
    design.encode(bits.data(), {}, count, made.data(), outcome.data());
    design.decode(symbols.data(), count, back.data(), {}, outcome.data());
    return made == symbols && back == bits && outcome == std::vector(count, status::ok);
}

// Noise at an Es/N0 of 14.5 dB gives the decoder work.
bool modem_is_right()
{
    const auto stored = recording();
    auto noisy = stored;
    std::mt19937 random(1);
    std::normal_distribution<float> gauss(0, 0.0565F);
    for (auto& value : noisy)
        value += std::complex(gauss(random), gauss(random));
    modem_tx modem({recorded_mode()}, "recorded", 2, 0.3F);
    std::vector<std::complex<float>> made;
    for (const bytes& packet : receive(recorded_mode(), noisy)) {
        modem.send(packet.data(), packet.size());
        modem.write_frame(made);
    }
    modem.write_tail(made);
    return std::equal(made.begin(), made.end(), stored.begin(), stored.end(),
                      [](auto a, auto b) { return std::abs(a - b) < 0.01F; });
}

} // namespace

int main()
{
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        for (const std::string& name : designs())
            std::cout << target << ' ' << name << (maps_right(name) ? " right\n" : " WRONG\n");
        std::cout << target << " recording" << (modem_is_right() ? " right\n" : " WRONG\n");
    }
}
