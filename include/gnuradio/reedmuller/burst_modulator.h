// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/packet_code.h>

#include <complex>
#include <variant>

namespace gr::reedmuller {

//! Turns packets into bursts of complex baseband, or into bytes for an FSK chip.
class REEDMULLER_API burst_modulator
{
public:
    //! Of the pulse of BPSK and QPSK. Such a burst is 1 + roll_off symbol rates wide.
    static constexpr double roll_off = 0.35;

    //! For format 1. \throws std::invalid_argument unless 2 <= samples_per_symbol <= 64.
    explicit burst_modulator(code code,
                             int samples_per_symbol = 4,
                             modulation_type modulation = modulation_type::bpsk);

    //! For format 2, or format 3 if the code is checked. They need less energy.
    explicit burst_modulator(const packet_code& code,
                             int samples_per_symbol = 4,
                             modulation_type modulation = modulation_type::bpsk);

    //! 4095, or less for a code of very low rate.
    std::size_t max_packet_bytes() const;

    /*!
     * \brief One burst, with an RMS amplitude of 0.5 and a short silence at its end.
     * \throws std::invalid_argument if the packet is too long.
     */
    std::vector<std::complex<float>> modulate(const std::vector<uint8_t>& packet) const;

    /*!
     * \brief One GMSK burst, as bytes for an FSK chip to send as they are.
     *
     * Each byte starts with its highest bit, and a 1 is the higher frequency.
     * \throws std::invalid_argument if the packet is too long, or the modulation is QPSK.
     */
    std::vector<uint8_t> chip_bytes(const std::vector<uint8_t>& packet) const;

private:
    std::vector<std::complex<float>> symbols_of(const std::vector<uint8_t>& packet) const;

    burst_modulator(int samples_per_symbol,
                    modulation_type modulation,
                    std::variant<code, packet_code> code);

    std::variant<code, packet_code> d_code;
    std::size_t d_samples_per_symbol;
    modulation_type d_modulation;
    std::vector<float> d_pulse;
};

} // namespace gr::reedmuller
