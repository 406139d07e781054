// SPDX-License-Identifier: GPL-3.0-or-later
// What GNU Radio's OFDM blocks lack for a link. Python joins them with those:
//
//   framer - allocator - FFT - prefixer - burster
//   synchroniser - cutter - FFT - equaliser - deframer
//
// A frame begins at a length tag. Constructors throw std::invalid_argument.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/modem.h>
#include <gnuradio/shaping/ofdm.h>

namespace gr::shaping
{

/// The length tag between the blocks, where no other is given.
constexpr const char* ofdm_length_key = "frame_len";

/// A dictionary of plain PMTs that holds the whole link, for the blocks' ports "link".
SHAPING_API pmt::pmt_t ofdm_link_message(const ofdm_link& link);

/// Bytes or packets to the symbols of frames, for the stock carrier allocator. What it cannot use
/// goes to the port "status". Any thread may call.
class SHAPING_API ofdm_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_framer>;

    /// `continuous` and `latency` are as in radio_blocks.h.
    static sptr of_stream(const ofdm_grid& grid, const ofdm_link& link, bool continuous,
                          double latency);
    static sptr of_tagged_stream(const ofdm_grid& grid, const ofdm_link& link, bool continuous,
                                 const std::string& length_key);

    /// Takes effect from the next frame. Its frames must not exceed most_rows().
    virtual void set_link(const ofdm_link& link) = 0;
    virtual size_t most_rows() const = 0;
    virtual uint64_t frames() const = 0;
};

/// The same for PDUs on the port "in". The calls are those of the transmitter in radio_blocks.h.
class SHAPING_API ofdm_pdu_framer : public ofdm_framer
{
public:
    using sptr = std::shared_ptr<ofdm_pdu_framer>;
    static sptr make(const ofdm_grid& grid, const ofdm_link& link, bool continuous);

    virtual void send(const std::vector<uint8_t>& packet) = 0;
    virtual size_t queued() const = 0;
    virtual void close() = 0;
    virtual uint64_t refused() const = 0;
};

/// Scales the prefixer's samples by `gain`, clips I and Q at 1, and makes bursts with "tx_sob",
/// "tx_eob" and `padding` zeros. Input 1 is the allocator's output, for its tags,
/// and gets room for the framer's `most_rows`.
SHAPING_API gr::block_sptr ofdm_burster(const ofdm_grid& grid, size_t most_rows, float gain,
                                        size_t padding);

/// Samples to the rows of frames, without prefixes, carrier offset and DC. Input 1 has the stock
/// synchroniser's triggers, one for every `decimation` samples. They may be half a symbol off.
/// It ends with `last`, a block further on.
SHAPING_API gr::block_sptr ofdm_cutter(const ofdm_grid& grid, size_t decimation,
                                       const gr::block_sptr& last);

/// A frame's rows after the FFT, from its sync words on, to its data symbols and their noise
/// variances. The port "snr" gives each data carrier's SNR for each frame.
///
/// A row with the tag "shaping_known", whose value is its data symbols, only trains.
SHAPING_API gr::block_sptr ofdm_equaliser(const ofdm_grid& grid, const std::string& length_key);

/// The equaliser's two outputs to a stream of bytes, to a tagged stream, or to PDUs on "out".
class SHAPING_API ofdm_deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_deframer>;
    enum class output { stream, tagged_stream, pdus };

    /// It keeps these links, and the last `recent_links` that add_link() or the port "link" gave.
    /// Such a message goes on from "accepted", and its link is decoded as the first is.
    static sptr make(const ofdm_grid& grid, const std::vector<ofdm_link>& links, output kind,
                     const std::string& length_key, bool end_with_stream);
    static constexpr size_t recent_links = 64;

    // Any thread may call.
    virtual void add_link(const ofdm_link& link) = 0;
    /// The last frame's message on "status", or PMT_NIL.
    virtual pmt::pmt_t report() const = 0;
    virtual uint64_t gaps() const = 0;
    virtual uint64_t lost() const = 0; ///< bytes
};

} // namespace gr::shaping
