// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver that runs in real time, below gr-soapy, or below gr-uhd through uhd-soapysdr.
//
// Under each name it has the traits that matter here, from that radio's driver. $FAULT may be
// "start", which throws from setupStream() as Pluto's and Lime's can; "stall"; "stream"; "absent",
// for no drivers at all; "unlocked", for no reference clock; or "mini", for a LimeSDR Mini.
#include "air.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <atomic>
#include <deque>
#include <map>
#include <optional>
#include <utility>

namespace
{

struct traits {
    size_t held;            // samples in the driver
    bool is_usrp;           // shifts digitally, and plays what it holds when it stops
    bool starts_in_agc;     // and ignores the gain meanwhile
    double least_bandwidth; // refuses a narrower filter
    bool wraps_at_one;
};

const std::map<std::string, traits> models = {
    {"b200", {1 << 20, true, false, 0, false}},     {"n210", {1 << 20, true, false, 0, false}},
    {"plutosdr", {1 << 16, false, true, 0, false}}, {"lime", {1 << 22, false, false, 5e6, false}},
    {"rtlsdr", {15 << 17, false, true, 0, false}},  {"bladerf", {32 << 12, false, true, 0, true}}};

bool fault(const std::string& name)
{
    return std::getenv("FAULT") != nullptr && std::getenv("FAULT") == name;
}

class stand_in : public SoapySDR::Device
{
public:
    explicit stand_in(const std::string& name)
        : d_name(name), d_is(models.at(name)), d_agc(d_is.starts_in_agc)
    {
    }

    size_t getNumChannels(int way) const override
    {
        return d_name != "rtlsdr" || way == SOAPY_SDR_RX;
    }
    std::vector<std::string> listAntennas(int way, size_t) const override
    {
        const bool sending = way == SOAPY_SDR_TX;
        if (d_name == "plutosdr")
            return {sending ? "A" : "A_BALANCED"};
        if (d_name != "lime")
            return {"TX/RX", "RX2"};
        if (fault("mini") && sending)
            return {"NONE", "BAND1", "BAND2", "Auto"};
        if (fault("mini"))
            return {"NONE", "LNAH", "LNAL_NC", "LNAW", "Auto"};
        if (sending)
            return {"NONE", "BAND1", "BAND2"};
        return {"NONE", "LNAH", "LNAL", "LNAW", "LB1", "LB2"};
    }
    void setAntenna(int way, size_t, const std::string& name) override
    {
        air::log(way == SOAPY_SDR_TX, "antenna:" + name, 1);
    }

    // As on a B2xx, the device's arguments do not set it.
    std::vector<std::string> listClockSources() const override { return {"internal", "external"}; }
    void setClockSource(const std::string& name) override
    {
        air::log(true, "clock:" + name, 1);
        d_clock_source = name;
    }
    std::string getClockSource() const override { return d_clock_source; }
    std::vector<std::string> listSensors() const override { return {"ref_locked"}; }
    SoapySDR::ArgInfo getSensorInfo(const std::string& name) const override
    {
        SoapySDR::ArgInfo info;
        info.name = info.key = name;
        info.type = SoapySDR::ArgInfo::BOOL;
        return info;
    }
    std::string readSensor(const std::string&) const override
    {
        return fault("unlocked") && d_clock_source == "external" ? "false" : "true";
    }

    bool hasGainMode(int way, size_t) const override { return way == SOAPY_SDR_RX; }
    void setGainMode(int, size_t, bool automatic) override { d_agc = automatic; }
    std::vector<std::string> listGains(int, size_t) const override { return {"PGA"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override { return {0, 70}; }
    void setGain(int way, size_t, const std::string&, double value) override
    {
        if (way == SOAPY_SDR_TX || !d_agc)
            air::log(way == SOAPY_SDR_TX, "gain", value);
    }

    std::vector<std::string> listFrequencies(int, size_t) const override
    {
        return d_is.is_usrp ? std::vector<std::string>{"RF", "BB"} : std::vector<std::string>{"RF"};
    }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        return {name == "RF" ? SoapySDR::Range(50e6, 6e9)
                             : SoapySDR::Range(-d_clock / 2, d_clock / 2)};
    }
    void setFrequency(int way, size_t, const std::string& name, double value,
                      const SoapySDR::Kwargs&) override
    {
        air::log(way == SOAPY_SDR_TX, name,
                 (name == "RF" ? d_ways[way].rf : d_ways[way].shift) = value);
    }
    double getFrequency(int way, size_t, const std::string& name) const override
    {
        return name == "RF" ? d_ways[way].rf : d_ways[way].shift;
    }

    // A B2xx takes the largest power of two times the rate, but never twice it.
    void setSampleRate(int way, size_t, double value) override
    {
        const double most = std::exp2(std::floor(std::log2(61.44e6 / value)));
        d_clock = d_name == "n210" ? 100e6 : value * (most == 2 ? 1 : most);
        air::log(way == SOAPY_SDR_TX, "rate", d_rate = d_clock / std::round(d_clock / value));
        air::log(way == SOAPY_SDR_TX, "clock", d_clock);
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{2e5, 61.44e6}}; }
    double getMasterClockRate() const override { return d_clock; }

    void setBandwidth(int, size_t, double value) override
    {
        if (value < d_is.least_bandwidth)
            throw std::runtime_error("setBandwidth() failed");
    }
    double getBandwidth(int, size_t) const override { return d_name == "n210" ? 40e6 : 56e6; }
    SoapySDR::RangeList getBandwidthRange(int, size_t) const override
    {
        return {{d_is.least_bandwidth, 56e6}};
    }

    SoapySDR::Stream* setupStream(int way, const std::string&, const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        if (fault("start"))
            throw std::runtime_error("Unable to create buffer!");
        if (way == SOAPY_SDR_RX)
            d_listener.emplace(d_rx.rf - d_rx.shift, d_rate);
        return reinterpret_cast<SoapySDR::Stream*>(&d_ways[way]);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 16384; }
    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        chain& own = *reinterpret_cast<chain*>(stream);
        if (&own == &d_tx)
            d_sender.emplace(own.rf + own.shift);
        own.active = true;
        own.pace.reset();
        own.done = 0;
        return 0;
    }
    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        chain& own = *reinterpret_cast<chain*>(stream);
        own.active = false;
        if (&own != &d_tx)
            return 0;
        if (d_sender && d_is.is_usrp)
            play(d_held.size() / 2);
        d_held.clear();
        d_sender.reset();
        return 0;
    }

    int writeStream(SoapySDR::Stream*, const void* const* channels, size_t count, int&, long long,
                    long timeout) override
    {
        if (const int error = trouble(timeout))
            return error;
        count = std::min<size_t>(count, 16384);
        if (d_tx.pace) {
            const int64_t excess = d_held.size() / 2 + count - d_is.held;
            std::this_thread::sleep_until(d_tx.pace->time_of(d_tx.done + excess));
            play(d_tx.pace->now() - d_tx.done);
        } else if (d_held.size() / 2 > d_is.held / 2) {
            d_tx.pace.emplace(d_rate);
        }
        const auto* parts = static_cast<const float*>(channels[0]);
        d_tx.parts.resize(2 * count);
        for (size_t i = 0; i < 2 * count; ++i)
            d_tx.parts[i] = static_cast<int>(127 * parts[i] + 256.5F) - 256;
        if (d_is.wraps_at_one && *std::max_element(parts, parts + 2 * count) >= 1)
            air::log(true, "wrapped", 1);
        d_held.insert(d_held.end(), d_tx.parts.begin(), d_tx.parts.end());
        return count;
    }

    int readStreamStatus(SoapySDR::Stream*, size_t&, int&, long long&, long timeout) override
    {
        if (d_name == "plutosdr")
            return SOAPY_SDR_NOT_SUPPORTED;
        std::this_thread::sleep_for(std::chrono::microseconds(timeout / 10));
        if (d_overflow.exchange(false))
            return SOAPY_SDR_OVERFLOW;
        return d_underflow.exchange(false) ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
    }

    int readStream(SoapySDR::Stream*, void* const* channels, size_t count, int&, long long&,
                   long timeout) override
    {
        if (const int error = d_rx.active ? trouble(timeout) : SOAPY_SDR_TIMEOUT)
            return error;
        if (!d_rx.pace)
            d_rx.pace.emplace(d_rate);
        if (overflow())
            return SOAPY_SDR_OVERFLOW;
        for (; !d_gaps.empty() && d_gaps.front().first <= d_rx.done; d_gaps.pop_front()) {
            d_listener->skip(d_gaps.front().second);
            d_rx.done += d_gaps.front().second;
        }
        count = std::min<size_t>(count, 16384);
        if (!d_gaps.empty())
            count = std::min<size_t>(count, d_gaps.front().first - d_rx.done);
        std::this_thread::sleep_until(d_rx.pace->time_of(d_rx.done += count));
        d_rx.parts.resize(2 * count);
        d_listener->hear(d_rx.parts.data(), count);
        std::transform(d_rx.parts.begin(), d_rx.parts.end(), static_cast<float*>(channels[0]),
                       [](int8_t part) { return part / 127.0F; });
        return count;
    }

private:
    static int trouble(long timeout)
    {
        if (fault("stall"))
            std::this_thread::sleep_for(std::chrono::microseconds(timeout));
        return fault("stall") ? SOAPY_SDR_TIMEOUT : fault("stream") ? SOAPY_SDR_STREAM_ERROR : 0;
    }

    // True if readStream() tells of it. A Pluto's kernel has four buffers and drops what comes
    // next, without a word. LimeSuite drops the oldest, and tells only readStreamStatus().
    bool overflow()
    {
        const bool is_pluto = d_name == "plutosdr";
        const int64_t now = d_rx.pace->now();
        const int64_t room =
            is_pluto ? 4 * std::exp2(std::ceil(std::log2(d_rate / 60))) : d_is.held;
        int64_t waiting = now - d_rx.done;
        for (const auto& [first, count] : d_gaps)
            waiting -= count;
        if (waiting <= room)
            return false;
        const bool tells = !is_pluto && d_name != "lime";
        const int64_t lost = tells ? waiting : waiting - room;
        d_gaps.emplace_back(is_pluto ? now - lost : d_rx.done, lost);
        d_overflow = d_name == "lime";
        air::log(false, "gap", lost);
        return tells;
    }

    void play(size_t count)
    {
        const size_t ready = std::min(count, d_held.size() / 2);
        d_tx.parts.assign(d_held.begin(), d_held.begin() + 2 * ready);
        d_held.erase(d_held.begin(), d_held.begin() + 2 * ready);
        d_sender->send(d_tx.parts.data(), ready);
        if (ready < count) {
            d_sender->pause(count - ready);
            d_underflow = true;
            air::log(true, "gap", count - ready);
        }
        d_tx.done += count;
    }

    const std::string d_name;
    const traits d_is;
    bool d_agc;
    std::string d_clock_source = "internal";
    struct chain {
        double rf = 1e9, shift = 0;
        std::optional<air::pace> pace;
        bool active = false;
        int64_t done = 0;
        std::vector<int8_t> parts;
    } d_ways[2];
    chain &d_tx = d_ways[SOAPY_SDR_TX], &d_rx = d_ways[SOAPY_SDR_RX];
    double d_rate = 1e6, d_clock = 32e6;
    std::optional<air::sender> d_sender;
    std::optional<air::listener> d_listener;
    std::deque<int8_t> d_held;
    std::deque<std::pair<int64_t, int64_t>> d_gaps; // ahead in what is received: first, count
    std::atomic<bool> d_underflow{false}, d_overflow{false};
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& args)
{
    return {
        {{"driver", args.count("driver") != 0 ? args.at("driver") : ""}, {"serial", "stand-in"}}};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& args)
{
    return new stand_in(args.at("driver"));
}

const std::deque<SoapySDR::Registry>* const registered = [] {
    auto* all = new std::deque<SoapySDR::Registry>;
    for (const auto& [name, model] : models)
        if (!fault("absent"))
            all->emplace_back(name, find, make, SOAPY_SDR_ABI_VERSION);
    return all;
}();

} // namespace
