// SPDX-License-Identifier: GPL-3.0-or-later
// Packets to samples and back. docs/definitions/frames.md defines the signal.
// One object serves one thread.
#pragma once

#include <gnuradio/shaping/link.h>
#include <gnuradio/shaping/nr.h>

#include <cmath>
#include <functional>
#include <string>

namespace gr::shaping
{

/// What the links of fitted frames are made from.
struct fitted_parts {
    std::vector<nr_base_graph> graphs; ///< 1 and 2
    std::vector<codec> matchers;       ///< steered ones of any size, on 2, 4, 8 and 16 amplitudes
};

/// A way to send a frame. Its header names it by `id`, 0 to 127.
struct mode {
    std::string name;
    unsigned id;
    link coding;
    size_t pilot_spacing; ///< data symbols before each pilot; divides coding.symbols()
    /// The level over the mean power to which the peaks are reduced; infinite for none.
    double peak_limit_db = HUGE_VAL;
    /// Whether each data symbol gets a random quarter turn. Without it, the receiver takes a mean
    /// for a carrier leak, and points on a line for an IQ imbalance, and removes them.
    bool spins = false;

    /// For frames that are as long as their packets. Without it they are of unknown format.
    std::shared_ptr<const fitted_parts> fitting{};
    bool fits_shaped = false; ///< whether they are shaped; both ends need the same
    double fitted_snr_db = 0; ///< at which they are to arrive; it decides their rate
};

/// The ids from this one on are kept for users' own modes.
constexpr unsigned first_user_mode = 112;

/// The power that one sample in 10,000 exceeds, over the mean, as measured on idle frames.
SHAPING_API double peak_to_average(const mode& used);

constexpr size_t max_packet_bytes = size_t{1} << 20;

/// How the signal lies in a stream of samples.
struct sampling {
    explicit sampling(double sps, double offset = 0) : sps(sps), offset(offset) {}

    double sps;    ///< samples a symbol, from 1.5 to 1024
    double offset; ///< the signal's centre, in symbol rates
};

class SHAPING_API modem_tx
{
public:
    /// `amplitude` is the RMS of the samples, whose I and Q are clipped at 1.
    /// Throws std::invalid_argument for a bad argument, as set_mode() and send() do.
    modem_tx(std::vector<mode> modes, const std::string& mode_name, size_t sps, float amplitude);
    modem_tx(std::vector<mode> modes, const std::string& mode_name, sampling samples,
             float amplitude);
    modem_tx(modem_tx&& other) noexcept;
    ~modem_tx();

    /// Takes effect from the next frame.
    void set_mode(const std::string& name);

    /// From the next frame on, each mode's peak has this size, in place of `amplitude` for the RMS.
    void set_peak(float size);

    /// From the next frame on, one that is not full is only as long as its packets, but has at
    /// least so many symbols. Throws std::invalid_argument if a mode has no `fitting`.
    void set_fit(bool fit, size_t least_symbols = 0);

    /// Queues a packet of 1 to max_packet_bytes.
    void send(const uint8_t* data, size_t size);

    /// Bytes of frames that the queued packets still need.
    size_t queued() const;
    size_t queued_packets() const;
    bool fills_frame() const;

    /// The packet that just fills the next frame, beside a note of that size.
    size_t packet_bytes(size_t note_bytes = 0) const;

    /// Appends a frame with as much of the queue as fits; with none, the frame is idle.
    void write_frame(std::vector<std::complex<float>>& samples);

    /// The same with a note of up to 255 bytes for the other end's frame_report. It is no packet.
    void write_frame(std::vector<std::complex<float>>& samples, const std::vector<uint8_t>& note);

    /// Appends that many symbols like the last frame's data, which keep the level between frames.
    void write_filler(std::vector<std::complex<float>>& samples, size_t symbols);

    /// Ends a burst, if one is open: appends the last pulses and a short silence.
    void write_tail(std::vector<std::complex<float>>& samples);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

struct frame_counts {
    uint64_t good = 0;
    uint64_t bad = 0;    ///< found, but not decoded
    uint64_t missed = 0; ///< never found; known from the counters of good frames
};

/// From this share of clipped values on, the densest modes suffer.
constexpr double harmful_clipping = 2e-3;

/// From this loss on, echoes are named as the cause of a lost frame.
constexpr double harmful_echo_loss_db = 1.5;

/// What the receiver learnt from a frame whose header it read.
struct frame_report {
    /// Empty for a good frame; or "undecodable", "truncated", or "unknown_format" for a version
    /// or mode of a later release.
    std::string error;
    std::string mode;
    unsigned counter = 0;      ///< of a fitted frame that is not good, only its last 4 bits
    double snr_db = 0;         ///< of the data symbols; without those, of the header
    double carrier_offset = 0; ///< as a share of the symbol rate
    double clock_ppm = 0;      ///< positive if a symbol takes more samples than it should
    int iterations = 0;
    frame_counts counts;                      ///< so far, this frame included
    std::vector<std::complex<float>> symbols; ///< the equalised data symbols
    std::vector<uint8_t> note;                ///< see modem_tx::write_frame()
    bool inverted = false;                    ///< I and Q were swapped
    double clipped = 0;        ///< the share of its I and Q values that lay on a rail
    double compression_db = 0; ///< by how much an amplifier or clipping has shrunk the data
    uint64_t sample = 0;       ///< the input sample of its first symbol, counted from 0
    unsigned mode_id = 0;      ///< also of a mode that the receiver lacks
    double delay_spread = 0;   ///< root mean square, in symbols; 0 if no echo stands out
    double echo_loss_db = 0;   ///< by how much the echoes have lowered snr_db
};

class SHAPING_API modem_rx
{
public:
    struct listener {
        std::function<void(const frame_report&)> frame;
        /// Called after frame() for each packet that ends in that frame.
        std::function<void(const frame_report&, const std::vector<uint8_t>&)> packet;
    };

    static constexpr size_t max_threads = 64;

    /// Works in the caller's thread alone.
    modem_rx(std::vector<mode> modes, size_t sps);
    /// Decodes frames on that many threads; 0 takes one for each core, up to 8. What comes out does
    /// not depend on the number, and the listener is only ever called in the caller's thread.
    modem_rx(std::vector<mode> modes, sampling samples, size_t threads);
    modem_rx(modem_rx&& other) noexcept;
    ~modem_rx();

    /// Takes samples in pieces of any size; what comes out does not depend on the cuts.
    void feed(const std::complex<float>* samples, size_t count, const listener& to);

    /// As feed(), but it waits only when the threads fall behind, so the last few frames come out
    /// of a later call, which may have no samples.
    void push(const std::complex<float>* samples, size_t count, const listener& to);

    /// `notify` is called, in another thread, when push() may have a frame to give. Set it first.
    void on_frame_ready(std::function<void()> notify);

    /// Waits until the threads rest, and so call `notify` no more. Their frames stay.
    void settle();

    /// Tells of the stream's end, so that the last frame need not wait for samples after it.
    void finish(const listener& to);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::shaping
