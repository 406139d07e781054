// SPDX-License-Identifier: GPL-3.0-or-later
// The modem of modem.h as blocks.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/modem.h>

namespace gr::shaping
{

/// PDUs of bytes on the port "in" to samples. The port "mode" takes a mode's name, alone or as the
/// value of a pair. A message that cannot be used goes to the "status" port. Any thread may call.
class SHAPING_API transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<transmitter>;

    /// With nothing to send, a `continuous` transmitter sends idle frames. Otherwise it ends the
    /// burst, with `padding` zero samples unless a packet comes first. Bursts have the tags
    /// "tx_sob" and "tx_eob".
    static sptr make(modem_tx modem, bool continuous = false, size_t padding = 0);

    virtual void set_mode(const std::string& name) = 0;

    /// The memory that waiting packets may take, in bytes. From a sixteenth of it, each doubling is
    /// reported as "backlog".
    static constexpr size_t max_backlog = size_t{256} << 20;

    /// Queues a packet, as the port "in" does. Throws std::invalid_argument past max_backlog.
    virtual void send(const std::vector<uint8_t>& packet) = 0;

    /// Bytes that wait for a frame.
    virtual size_t queued() const = 0;

    /// Frames made so far.
    virtual uint64_t frames() const = 0;

    /// Ends the stream once all that is queued has gone out.
    virtual void close() = 0;

    /// Packets that were refused because of max_backlog.
    virtual uint64_t refused() const = 0;
};

/// A stream of bytes to samples. It takes bytes only as fast as the samples leave, and ends after
/// the last. The ports "mode" and "status", `continuous` and `padding` are the transmitter's.
class SHAPING_API stream_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_transmitter>;

    /// Bytes wait at most `latency` seconds for others to fill their frame.
    static sptr make(modem_tx modem, bool continuous = false, size_t padding = 0,
                     double latency = 0.02);

    virtual void set_mode(const std::string& name) = 0;
    virtual uint64_t frames() const = 0;
};

/// Samples to PDUs on the port "out". For each frame found, "status" gets its frame_report as a
/// dictionary, and "symbols" gets its equalised data symbols as a PDU.
class SHAPING_API receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;
    static sptr make(modem_rx modem);

    /// The last frame's report, without its symbols. Any thread may ask.
    virtual frame_report report() const = 0;
};

/// Samples to a stream of bytes. The ports "status" and "symbols" are the receiver's.
///
/// The first byte after a gap has the tag "shaping_gap", and the port "gap" gets a pair. Both hold
/// the number of bytes lost, as far as it is known.
class SHAPING_API stream_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_receiver>;

    /// It ends with its input; with `end_with_stream`, also after the sender's last byte.
    static sptr make(modem_rx modem, bool end_with_stream = false);

    // Any thread may ask.
    virtual frame_report report() const = 0;
    virtual uint64_t gaps() const = 0;
    virtual uint64_t lost() const = 0; ///< bytes
};

} // namespace gr::shaping
