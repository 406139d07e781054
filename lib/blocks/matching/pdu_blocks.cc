// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/pdu_blocks.h>

#include "blocks/support/pdu.h"
#include "blocks/support/reporter.h"
#include "blocks/switching/announcer.h"
#include "blocks/switching/switcher.h"
#include "blocks/tags/keys.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::shaping
{
namespace
{

constexpr size_t max_pdu_symbols = size_t{1} << 30;
constexpr size_t max_fitted_symbols = size_t{1} << 24;

struct pdu_setting {
    pdu_setting(codec given, design_facts known, bool fitted)
        : design(std::move(given)), facts(std::move(known)), fit(fitted)
    {
        if (fit) // throws unless it takes any length
            design.resized(design.n(), design.m());
    }

    pdu_setting rebuild(const tables& description) const
    {
        const codec other(description);
        return {other, facts_of(other, ""), fit};
    }

    codec design;
    design_facts facts;
    bool fit;
};

template <class Block, bool Matching>
class pdu_block final : public reporting<Block>
{
    using reporting<Block>::d_report;

public:
    pdu_block(const std::string& name, const codec& design, bool packed, bool pad, bool fit)
        : gr::block(name, gr::io_signature::make(0, 0, 0), gr::io_signature::make(0, 0, 0)),
          d_unit(packed ? 8 : 1), d_pad(pad), d_fit(fit),
          d_designs({design, facts_of(design, ""), fit}),
          d_announcer(d_designs.current().facts.self)
    {
        if (fit && !pad)
            throw std::invalid_argument("fit needs the end marker of pad; leave pad on");
        this->message_port_register_in(pmt::mp("in"));
        this->message_port_register_out(pmt::mp("out"));
        this->set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) {
            if (!is_byte_pdu(message))
                return refuse(message, 0, "a message is not a PDU of bytes");
            switch_for(pmt::car(message));
            if (Matching)
                match(message);
            else
                dematch(message);
        });
    }

    void set_design(const codec& design, const std::string& name,
                    const std::vector<double>& distribution) override
    {
        d_designs.give({design, facts_of(design, name, distribution), d_fit});
    }

    bool start() override
    {
        d_announcer.restart();
        d_designs.restart();
        return true;
    }

    bool stop() override
    {
        tell_difference();
        return true;
    }

private:
    codec& current() { return d_designs.current().design; }
    const codec& current() const { return d_designs.current().design; }

    // The block of n symbols at the design's rate, if there is one.
    std::optional<codec> fitted(size_t n) const
    {
        const size_t m = n * current().m() / current().n();
        return n <= max_fitted_symbols && m > 0 ? std::optional(current().resized(n, m))
                                                : std::nullopt;
    }

    // For the bits and their end marker.
    size_t symbols_for(size_t bits) const
    {
        return ((bits + 1) * current().n() - 1) / current().m() + 1;
    }

    // Each PDU names its design. One that does not is in the given one.
    void switch_for(const pmt::pmt_t& metadata)
    {
        const auto said = design_tag::read(pmt::dict_ref(metadata, keys().design, pmt::PMT_NIL));
        const bool first = !d_designs.is_led();
        if (said && !Matching)
            d_designs.hear({*said});
        else
            d_designs.restart();
        d_designs.take_given();
        if (first)
            tell_difference();
    }

    void tell_difference()
    {
        if (const auto line = d_designs.difference())
            d_report.report("followed", *line);
    }

    pmt::pmt_t announced(pmt::pmt_t metadata, size_t symbols)
    {
        const design_facts& facts = d_designs.current().facts;
        if (d_announcer.is_switch(facts))
            metadata = pmt::dict_add(metadata, keys().change, pmt::mp(facts.self.text()));
        metadata = pmt::dict_add(metadata, keys().design, d_announcer.announce(facts).write());
        d_announcer.count({{0, symbols}}, 1);
        return metadata;
    }

    void match(const pmt::pmt_t& message)
    {
        std::vector<uint8_t> data = pmt::u8vector_elements(pmt::cdr(message));
        const size_t bits = data.size() * d_unit;
        std::optional<codec> own;
        if (d_fit && !(own = fitted(symbols_for(bits))))
            return refuse(message, bits,
                          "a fitted PDU would make more than 2^24 symbols; split it");
        codec& design = own ? *own : current();
        const size_t m = design.m();
        const size_t blocks = bits / m + (d_pad ? 1 : 0);
        if (!d_pad && bits % m != 0)
            return refuse(message, bits,
                          "a PDU of " + std::to_string(bits) + " bits is not whole blocks of " +
                              std::to_string(m) + "; turn padding on");
        if (blocks > max_pdu_symbols / design.n())
            return refuse(message, bits, "a PDU would make more than 2^30 symbols; split it");
        if (d_pad) {
            data.push_back(end_marker());
            data.resize((blocks * m + d_unit - 1) / d_unit);
        }
        std::vector<uint8_t> symbols(blocks * design.n());
        d_outcome.resize(blocks);
        design.encode(data.data(), {d_unit == 8}, blocks, symbols.data(), d_outcome.data());
        publish(message, symbols);
    }

    void dematch(const pmt::pmt_t& message)
    {
        size_t size = 0;
        const uint8_t* symbols = pmt::u8vector_elements(pmt::cdr(message), size);
        std::optional<codec> own;
        if (d_fit && !(own = fitted(size)))
            return refuse(message, size,
                          "no packet gives a PDU of " + std::to_string(size) + " symbols");
        codec& design = own ? *own : current();
        const size_t blocks = size / design.n();
        const size_t bits = blocks * design.m();
        if (size % design.n() != 0 || (d_pad ? blocks == 0 : bits % d_unit != 0))
            return refuse(message, size,
                          "a PDU of " + std::to_string(size) + " symbols is not whole blocks of " +
                              std::to_string(design.n()) + " that give whole bytes");
        std::vector<uint8_t> data((bits + d_unit - 1) / d_unit);
        d_outcome.resize(blocks);
        design.decode(symbols, blocks, data.data(), {d_unit == 8}, d_outcome.data());
        if (d_pad) {
            const auto last =
                std::find_if(data.rbegin(), data.rend(), [](int x) { return x != 0; });
            const size_t length = data.rend() - last - 1;
            if (last != data.rend() && *last == end_marker() &&
                (d_fit ? symbols_for(length * d_unit) == size
                       : length * d_unit + design.m() >= bits))
                data.resize(length);
            else if (d_outcome.back() == status::ok)
                d_outcome.back() = status::invalid;
        }
        publish(message, data);
    }

    uint8_t end_marker() const { return static_cast<uint8_t>(1 << (d_unit - 1)); }

    void publish(const pmt::pmt_t& message, const std::vector<uint8_t>& result)
    {
        pmt::pmt_t metadata = pmt::dict_delete(pmt::car(message), keys().change);
        metadata = Matching ? announced(metadata, result.size())
                            : pmt::dict_delete(metadata, keys().design);
        const std::string& trouble = d_designs.trouble();
        for (status outcome : d_outcome) {
            outcome = trouble.empty() ? outcome : status::mismatch;
            d_report.count(outcome, trouble);
            if (outcome != status::ok)
                metadata = pmt::dict_add(metadata, keys().error, pmt::mp(to_string(outcome)));
        }
        this->message_port_pub(pmt::mp("out"),
                               pmt::cons(metadata, pmt::init_u8vector(result.size(), result)));
    }

    void refuse(const pmt::pmt_t& message, size_t amount, const std::string& explanation)
    {
        const std::string& trouble = d_designs.trouble();
        d_report.drop(amount, "refused", trouble.empty() ? explanation : trouble,
                      pmt::dict_add(pmt::make_dict(), pmt::mp("message"), message));
    }

    const size_t d_unit; // data bits in a byte
    const bool d_pad;
    const bool d_fit;
    std::vector<status> d_outcome;
    switcher<pdu_setting> d_designs;
    announcer d_announcer;
};

} // namespace

matcher_pdu::sptr matcher_pdu::make(const codec& design, bool packed, bool pad)
{
    return make(design, packed, pad, false);
}

matcher_pdu::sptr matcher_pdu::make(const codec& design, bool packed, bool pad, bool fit)
{
    return gnuradio::make_block_sptr<pdu_block<matcher_pdu, true>>("matcher_pdu", design, packed,
                                                                   pad, fit);
}

dematcher_pdu::sptr dematcher_pdu::make(const codec& design, bool packed, bool pad)
{
    return make(design, packed, pad, false);
}

dematcher_pdu::sptr dematcher_pdu::make(const codec& design, bool packed, bool pad, bool fit)
{
    return gnuradio::make_block_sptr<pdu_block<dematcher_pdu, false>>("dematcher_pdu", design,
                                                                      packed, pad, fit);
}

} // namespace gr::shaping
