// SPDX-License-Identifier: GPL-3.0-or-later
// Good and damaged frames on several threads, in each way to call the receiver, and peak
// reduction on two, for ThreadSanitizer.
#include "cases.h"

#include <gnuradio/shaping/peaks.h>

#include <atomic>
#include <iostream>

using namespace cases;

int main()
{
    const mode used = recorded_mode();
    const auto once = recording();
    std::vector<std::complex<float>> samples;
    for (size_t i = 0; i < 30; ++i)
        samples.insert(samples.end(), once.begin(), once.end() - i % 3 * 2000);
    const auto wanted = receive(used, samples, 5);

    std::vector<bytes> packets;
    std::atomic<size_t> notes{0};
    const modem_rx::listener to{[](const auto&) {},
                                [&](const auto&, const bytes& got) { packets.push_back(got); }};
    modem_rx modem({used}, sampling(2), 3);
    modem.on_frame_ready([&] { ++notes; });
    for (size_t done = 0; done < samples.size(); done += 9999) {
        modem.push(&samples[done], std::min<size_t>(9999, samples.size() - done), to);
        if (done % 7 == 0)
            modem.settle();
    }
    modem.finish(to);
    const bool right =
        !wanted.empty() && packets == wanted && receive(used, samples) == wanted && notes > 0;
    modem.push(samples.data(), samples.size(), to); // and it ends with frames under way

    std::vector<std::complex<float>> symbols(100000);
    for (size_t i = 0; i < symbols.size(); ++i)
        symbols[i] = std::polar(1.0F, static_cast<float>(i * i % 1009));
    const bool reduced = power_of(symbols, 1).peak < 1.4;
    std::cout << (right && reduced ? "right\n" : "WRONG\n");
}
