// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/decoder.h>
#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/tuning.h>

#include <complex>
#include <optional>

namespace gr::reedmuller {

//! A burst whose header was read. Its packet is there only if `error` is empty.
struct burst {
    std::vector<uint8_t> packet;
    std::string error;   //!< Why there is no packet, such as a failed CRC.
    uint64_t offset = 0; //!< The sample at the peak of the first symbol.
    float esn0_db = 0;
    float frequency_offset = 0; //!< From the tuning's offset, in cycles per symbol.
    frame_result result;        //!< Over all codewords.
    //! The payload's symbols after synchronisation, at unit amplitude.
    std::vector<std::complex<float>> symbols;
    modulation_type modulation = modulation_type::bpsk;
    std::size_t packet_bytes = 0; //!< As the header says.
    //! The decoded messages, right or wrong: the packet, its CRC and any padding.
    std::vector<uint8_t> bits;
    std::size_t codewords = 0; //!< That those came from.
    std::string code;          //!< Its name.
    float frequency_drift = 0; //!< In cycles per symbol, each symbol.
    float delay_spread = 0; //!< The standard deviation of the echoes' delays, in symbols.
    std::size_t carriers_removed = 0;
    double symbol_rate = 0; //!< The one of the tuning's rates that it was read at.
};

//! Finds, synchronises and decodes the bursts of a burst_modulator, in any format.
//! It logs its steps if GNU Radio's debug_level is "debug" when it is made.
class REEDMULLER_API burst_demodulator
{
public:
    //! The widest search of a tuning, to each side, in its highest symbol rate.
    static constexpr double max_search = 200;

    explicit burst_demodulator(const code& code,
                               int samples_per_symbol = 4,
                               const decoder_options& options = {},
                               modulation_type modulation = modulation_type::bpsk);
    /*!
     * \param code of the bursts in format 1, or none to use what each header names.
     * \param tuning such as { 4, 1 } for 4 samples a symbol.
     * \param modulation bpsk and qpsk both receive either of the two, as each header
     * says. gmsk receives GMSK alone, with either sense of the deviation.
     *
     * \throws std::invalid_argument if the samples cannot hold such a signal.
     */
    burst_demodulator(const std::optional<code>& code,
                      const tuning& tuning,
                      const decoder_options& options = {},
                      modulation_type modulation = modulation_type::bpsk);
    ~burst_demodulator();

    //! Takes the next samples of a stream. \return the bursts that ended in them.
    std::vector<burst> process(const std::complex<float>* samples, std::size_t count);

    //! Ends the stream. \return the bursts that were waiting for more samples.
    std::vector<burst> flush();

    /*!
     * \brief Changes the tuning's offset, from the next sample on. Any thread may call
     * it. \throws std::invalid_argument if it is more than half the sample rate.
     */
    void set_offset(double offset);

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::reedmuller
