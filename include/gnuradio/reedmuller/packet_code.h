// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

/*!
 * \brief Protects packets of any length at one rate.
 *
 * A packet is split evenly into codewords, and their bits are interleaved over it. No two
 * lengths give the same number of coded bits, so a decoder needs no header.
 */
class REEDMULLER_API packet_code
{
public:
    static constexpr int max_denominator = 28;

    /*!
     * \param rate is rounded to the nearest fraction with a denominator up to 28.
     * \param checked use checked codewords, which need less energy than sized ones.
     * \throws std::invalid_argument unless 1/28 <= rate <= 1.
     */
    explicit packet_code(double rate, bool checked = false);

    bool checked() const { return d_checked; }
    int numerator() const { return d_numerator; }
    int denominator() const { return d_denominator; }
    double rate() const { return static_cast<double>(d_numerator) / d_denominator; }
    std::string name() const; //!< Such as "checked,1/4" or "rate,1/3".

    //! For whole bytes, this is the fewest whole bytes that keep to the rate.
    std::size_t coded_bits(std::size_t packet_bits) const;

    //! The other way. \throws std::invalid_argument if no packet has so many.
    std::size_t packet_bits(std::size_t coded_bits) const;

    //! Unpacked bits in and out. \throws std::invalid_argument past 65,535 bytes.
    std::vector<uint8_t> encode_bits(const std::vector<uint8_t>& bits) const;

    //! The same for bytes, highest bit first.
    std::vector<uint8_t> encode(const std::vector<uint8_t>& bytes) const;

private:
    int d_numerator = 1;
    int d_denominator = 1;
    bool d_checked;
};

inline bool operator==(const packet_code& a, const packet_code& b)
{
    return a.rate() == b.rate() && a.checked() == b.checked();
}

inline bool operator!=(const packet_code& a, const packet_code& b) { return !(a == b); }

//! Reads a name() back, or the same with a decimal rate. \throws std::invalid_argument.
REEDMULLER_API packet_code parse_packet_code(const std::string& text);

struct decoded_packet {
    std::vector<uint8_t> bits; //!< Unpacked.
    frame_result result;       //!< Over all codewords.
};

//! Decodes the packets of a packet_code. Calls from several threads take turns.
class REEDMULLER_API packet_decoder
{
public:
    //! \throws std::invalid_argument if an option is out of range.
    explicit packet_decoder(const packet_code& code, const decoder_options& options = {});
    ~packet_decoder();

    const packet_code& code() const;

    //! \throws std::invalid_argument if no packet has `size` coded bits.
    decoded_packet
    decode(const float* soft, std::size_t size, const noise_level& noise = {});

    //! As for a decoder.
    bool saw_hard_bits() const;

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::reedmuller
