// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver that behaves as two HackRFs on a cable, which is the named pipe "air" in the
// folder $LOOPBACK. It registers as "hackrf" and as "loopback", and logs its settings there.
//
// As the real driver does, it converts to 8 bits without clipping, holds samples back in buffers of
// 131072, and drops those that it still holds when it stops. The receiving side adds noise, a DC
// spike, the difference of the two tunings, and 20 ppm to both carrier and clock.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <complex>
#include <deque>
#include <fstream>
#include <random>

namespace
{

using sample = std::complex<float>;

constexpr size_t buffer_samples = 131072;
constexpr size_t buffers_held = 15;
constexpr double crystal_error = 20e-6;
constexpr size_t taps = 12;
constexpr size_t phases = 512;

struct buffer {
    double frequency = 0;
    std::array<int8_t, 2 * buffer_samples> parts{};
};

std::string in_folder(const std::string& name)
{
    return std::string(std::getenv("LOOPBACK")) + "/" + name;
}

bool ready(int pipe, short event, long microseconds)
{
    pollfd wanted{pipe, event, 0};
    return poll(&wanted, 1, static_cast<int>(microseconds / 1000)) > 0;
}

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(bool stalled) : d_stalled(stalled), d_noise(1000003)
    {
        std::mt19937 random(1);
        std::normal_distribution<float> gauss(0, 1.5F);
        for (sample& value : d_noise)
            value = {gauss(random), gauss(random)};
        for (size_t phase = 0; phase < phases; ++phase)
            for (size_t tap = 0; tap < taps; ++tap) {
                const double x = M_PI * (tap - (taps / 2 - 1.0) - phase / double{phases}) + 1e-9;
                d_delays[phase][tap] = std::sin(x) / x * std::pow(std::cos(x / taps), 2);
            }
    }
    ~loopback() override { close(d_pipe); }

    size_t getNumChannels(int) const override { return 1; }
    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return {SOAPY_SDR_CF32};
    }
    std::vector<std::string> listGains(int way, size_t) const override
    {
        return way == SOAPY_SDR_TX ? std::vector<std::string>{"VGA", "AMP"}
                                   : std::vector<std::string>{"LNA", "AMP", "VGA"};
    }
    SoapySDR::Range getGainRange(int way, size_t, const std::string& name) const override
    {
        return {0, name == "AMP" ? 14.0 : name == "LNA" ? 40 : way == SOAPY_SDR_TX ? 47 : 62};
    }
    void setGain(int way, size_t, const std::string& name, double value) override
    {
        log(way, name, value);
    }
    void setFrequency(int way, size_t, double value, const SoapySDR::Kwargs&) override
    {
        log(way, "frequency", d_frequency = value);
    }
    double getFrequency(int, size_t) const override { return d_frequency; }
    void setSampleRate(int way, size_t, double value) override
    {
        log(way, "rate", d_rate = 1e6 * std::round(value / 1e6));
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{2e6, 20e6}}; }

    SoapySDR::Stream* setupStream(int, const std::string&, const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return buffer_samples; }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override { return 0; }
    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        d_held.clear();
        return 0;
    }

    int writeStream(SoapySDR::Stream*, const void* const* channels, size_t count, int&, long long,
                    long timeout) override
    {
        if (d_stalled)
            usleep(timeout);
        if (d_stalled || (d_held.size() > buffers_held && !send(timeout)))
            return SOAPY_SDR_TIMEOUT;
        const auto* parts = static_cast<const float*>(channels[0]);
        count = std::min(count, buffer_samples - d_filled);
        for (size_t i = 0; i < 2 * count; ++i)
            d_buffer.parts[2 * d_filled + i] = static_cast<int8_t>(std::lround(127 * parts[i]));
        d_filled = (d_filled + count) % buffer_samples;
        if (d_filled == 0) {
            d_buffer.frequency = d_frequency;
            d_held.push_back(d_buffer);
        }
        return static_cast<int>(count);
    }

    int readStream(SoapySDR::Stream*, void* const* channels, size_t count, int&, long long&,
                   long timeout) override
    {
        if (d_stalled)
            usleep(timeout);
        if (d_stalled || (d_time + taps >= d_air.size() && !listen(timeout)))
            return SOAPY_SDR_TIMEOUT;
        auto* out = static_cast<sample*>(channels[0]);
        const double offset = (d_buffer.frequency * (1 + crystal_error) - d_frequency) / d_rate;
        const auto step = std::polar(1.0, 2 * M_PI * offset);
        size_t made = 0;
        for (; made < count && d_time + taps < d_air.size(); d_time += 1 + crystal_error) {
            const auto whole = static_cast<size_t>(d_time);
            const auto& delay = d_delays[static_cast<size_t>((d_time - whole) * phases)];
            sample sum = 0;
            for (size_t tap = 0; tap < taps; ++tap)
                sum += delay[tap] * d_air[whole + tap];
            const sample heard = 0.6F * sum * sample(d_turn *= step) + sample(9, -6) +
                                 d_noise[d_heard++ % d_noise.size()];
            out[made++] = sample(std::rint(heard.real()), std::rint(heard.imag())) / 127.0F;
        }
        return static_cast<int>(made);
    }

private:
    static void log(int way, const std::string& name, double value)
    {
        std::ofstream(in_folder(way == SOAPY_SDR_TX ? "tx" : "rx"), std::ios::app)
            << name << ' ' << std::fixed << value << '\n';
    }

    // With nobody listening, the oldest buffer is lost.
    bool send(long timeout)
    {
        if (d_pipe < 0)
            d_pipe = open(in_folder("air").c_str(), O_WRONLY | O_NONBLOCK);
        while (d_pipe >= 0 && d_moved < sizeof(buffer)) {
            if (!ready(d_pipe, POLLOUT, timeout))
                return false;
            const auto* bytes = reinterpret_cast<const char*>(&d_held.front());
            const ssize_t written = write(d_pipe, bytes + d_moved, sizeof(buffer) - d_moved);
            if (written < 0 && errno != EAGAIN)
                break;
            d_moved += std::max<ssize_t>(written, 0);
        }
        d_moved = 0;
        d_held.pop_front();
        return true;
    }

    // With nobody sending, there is silence.
    bool listen(long timeout)
    {
        if (d_pipe < 0) {
            d_pipe = open(in_folder("air").c_str(), O_RDONLY | O_NONBLOCK);
            log(SOAPY_SDR_RX, "listening", 1);
        }
        const auto used = static_cast<size_t>(d_time);
        d_air.erase(d_air.begin(), d_air.begin() + used);
        d_time -= used;
        while (d_moved < sizeof(buffer)) {
            auto* bytes = reinterpret_cast<char*>(&d_buffer);
            const ssize_t got = read(d_pipe, bytes + d_moved, sizeof(buffer) - d_moved);
            if (got == 0) {
                usleep(2000);
                d_moved = 0;
                d_air.resize(d_air.size() + 4096);
                return true;
            }
            if (got < 0 && !ready(d_pipe, POLLIN, timeout))
                return false;
            d_moved += std::max<ssize_t>(got, 0);
        }
        d_moved = 0;
        for (size_t i = 0; i < buffer_samples; ++i)
            d_air.emplace_back(d_buffer.parts[2 * i], d_buffer.parts[2 * i + 1]);
        return true;
    }

    const bool d_stalled;
    double d_frequency = 0;
    double d_rate = 10e6;
    int d_pipe = -1;
    buffer d_buffer;
    size_t d_filled = 0; // samples in d_buffer
    size_t d_moved = 0;  // bytes of a buffer through the pipe
    std::deque<buffer> d_held;
    std::vector<sample> d_air;
    double d_time = 0; // in d_air
    std::complex<double> d_turn = 1;
    std::vector<sample> d_noise;
    size_t d_heard = 0;
    std::array<std::array<float, taps>, phases> d_delays{};
};

// Tests name this serial, so that a real HackRF would never be taken for it.
SoapySDR::KwargsList find(const SoapySDR::Kwargs& args)
{
    const bool ours = args.count("serial") != 0 && args.at("serial") == "loopback";
    return ours ? SoapySDR::KwargsList{args} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& args)
{
    if (find(args).empty())
        throw std::runtime_error("no such device");
    return new loopback(args.count("stalled") != 0);
}

const SoapySDR::Registry as_hackrf("hackrf", find, make, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry as_itself("loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
