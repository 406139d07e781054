// SPDX-License-Identifier: GPL-3.0-or-later
// What lies between two stand-in radios, in the folder $AIR. The file "air" has what was sent, as
// 8-bit I and Q, and "ended" exists once it is complete. "tx" and "rx" log each radio's settings.
#pragma once

#include <algorithm>
#include <chrono>
#include <complex>
#include <filesystem>
#include <fstream>
#include <random>
#include <thread>
#include <vector>

namespace air
{

using clock = std::chrono::steady_clock;

inline std::filesystem::path path(const std::string& name)
{
    return std::filesystem::path(std::getenv("AIR")) / name;
}

inline void log(bool sending, const std::string& name, double value)
{
    std::ofstream(path(sending ? "tx" : "rx"), std::ios::app)
        << name << ' ' << std::fixed << value << '\n';
}

/// A radio's sample clock, from its first sample on.
class pace
{
public:
    explicit pace(double rate = 1) : d_rate(rate) {}

    int64_t now() const
    {
        return std::chrono::duration<double>(clock::now() - d_start).count() * d_rate;
    }

    clock::time_point time_of(int64_t sample) const
    {
        return d_start + std::chrono::nanoseconds(static_cast<int64_t>(sample / d_rate * 1e9));
    }

private:
    double d_rate;
    clock::time_point d_start = clock::now();
};

class sender
{
public:
    explicit sender(double centre) : d_file(path("air"), std::ios::binary | std::ios::app)
    {
        log(true, "centre", centre);
    }
    ~sender() { std::ofstream{path("ended")}; }

    void send(const int8_t* parts, size_t samples)
    {
        d_file.write(reinterpret_cast<const char*>(parts), 2 * samples).flush();
    }
    void pause(size_t samples) { send(std::vector<int8_t>(2 * samples).data(), samples); }

private:
    std::ofstream d_file;
};

/// Adds noise, a DC spike, the difference of the two tunings, and 20 ppm. A transmission that has
/// ended is heard from its start, and one that is under way from where it is.
class listener
{
public:
    listener(double centre, double rate) : d_centre(centre), d_rate(rate), d_noise(100003)
    {
        std::mt19937 random(1);
        std::normal_distribution<float> gauss(0, 1);
        for (auto& value : d_noise)
            value = {9 + gauss(random), -6 + gauss(random)};
        d_position = exists(path("ended")) ? 0 : sent();
        log(false, "listening", 1);
    }

    void skip(size_t samples) { d_position += d_step != 0.0 ? samples : 0; }

    void hear(int8_t* parts, size_t samples)
    {
        std::fill_n(parts, 2 * samples, 0);
        // Keeping behind the sender leaves its process room for jitter.
        if (d_step == 0.0 && (exists(path("ended")) || sent() > d_position + d_rate / 2))
            tune_in();
        if (d_step != 0.0) {
            d_file.clear();
            d_file.seekg(2 * d_position).read(reinterpret_cast<char*>(parts), 2 * samples);
            d_position += samples;
        }
        for (size_t first = 0; first < samples; first += d_turns.size()) {
            const size_t count = std::min(d_turns.size(), samples - first);
            const auto* noise = &d_noise[d_random() % (d_noise.size() - count)];
            const auto start = std::complex<float>(0.6 * d_phase);
            int8_t* at = parts + 2 * first;
            for (size_t i = 0; i < count; ++i) {
                const auto heard =
                    std::complex<float>(at[2 * i], at[2 * i + 1]) * (start * d_turns[i]) + noise[i];
                at[2 * i] = static_cast<int>(heard.real() + 256.5F) - 256;
                at[2 * i + 1] = static_cast<int>(heard.imag() + 256.5F) - 256;
            }
            d_phase *= std::polar(1.0, std::arg(d_step) * count);
        }
    }

private:
    static size_t sent() { return exists(path("air")) ? file_size(path("air")) / 2 : 0; }

    void tune_in()
    {
        std::ifstream settings(path("tx"));
        std::string name;
        for (double value = 0; settings >> name >> value;)
            if (name == "centre")
                d_step = std::polar(1.0, 2 * M_PI * (value * (1 + 20e-6) - d_centre) / d_rate);
        for (size_t i = 0; i < d_turns.size(); ++i)
            d_turns[i] = std::polar(1.0, std::arg(d_step) * i);
        d_file.open(path("air"), std::ios::binary);
    }

    double d_centre;
    double d_rate;
    std::ifstream d_file;
    size_t d_position = 0;
    std::complex<double> d_step = 0; // until there is a signal
    std::complex<double> d_phase = 1;
    std::vector<std::complex<float>> d_turns = std::vector<std::complex<float>>(4096);
    std::vector<std::complex<float>> d_noise;
    std::minstd_rand d_random;
};

} // namespace air
