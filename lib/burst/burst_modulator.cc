// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_modulator.h>

#include "burst/gmsk.h"
#include "burst/payload.h"
#include "burst/pulse.h"
#include "packets/packet_format.h"
#include "support/require.h"

namespace gr::reedmuller {

using namespace frame_format;

burst_modulator::burst_modulator(code code,
                                 int samples_per_symbol,
                                 modulation_type modulation)
    : burst_modulator(samples_per_symbol, modulation, std::move(code))
{
}

burst_modulator::burst_modulator(const packet_code& code,
                                 int samples_per_symbol,
                                 modulation_type modulation)
    : burst_modulator(samples_per_symbol, modulation, code)
{
}

burst_modulator::burst_modulator(int samples_per_symbol,
                                 modulation_type modulation,
                                 burst_code code)
    : d_code(std::move(code)),
      d_samples_per_symbol(checked_samples_per_symbol(samples_per_symbol)),
      d_modulation(modulation),
      d_pulse(pulse_shape::of(modulation).taps(d_samples_per_symbol))
{
    for (float& tap : d_pulse)
        tap /= 2; // Peaks then stay below 1, where a radio would clip.
}

std::size_t burst_modulator::max_packet_bytes() const { return longest_packet(d_code); }

std::vector<std::complex<float>>
burst_modulator::symbols_of(const std::vector<uint8_t>& packet) const
{
    require_between("the packet's length in bytes", packet.size(), 0, max_packet_bytes());
    header fields = header_for(d_code);
    fields.modulation = d_modulation;
    fields.packet_bytes = packet.size();
    return symbols_of_burst(fields, payload(d_code, packet.size()).encode(packet));
}

std::vector<uint8_t> burst_modulator::chip_bytes(const std::vector<uint8_t>& packet) const
{
    require(d_modulation != modulation_type::qpsk,
            R"(an FSK chip cannot send QPSK: use the modulation "gmsk")");
    auto bits = gmsk::precode(symbols_of(packet));
    bits.resize((bits.size() + 7) / 8 * 8);
    return to_bytes(bits);
}

std::vector<std::complex<float>>
burst_modulator::modulate(const std::vector<uint8_t>& packet) const
{
    const auto symbols = symbols_of(packet);
    // The silence pushes the end of the burst through the filters, even if a sample clock
    // is slow.
    const std::size_t silence = 16 + symbols.size() / 4096;
    std::vector<std::complex<float>> samples(
        (symbols.size() + 2 * pulse_half_span + silence) * d_samples_per_symbol);
    if (d_modulation == modulation_type::gmsk) {
        gmsk::modulate(
            gmsk::precode(symbols), d_samples_per_symbol, pulse_half_span, samples);
        return samples;
    }
    for (std::size_t i = 0; i < symbols.size(); ++i) {
        const auto symbol = symbols[i];
        for (std::size_t tap = 0; tap < d_pulse.size(); ++tap)
            samples[i * d_samples_per_symbol + tap] += symbol * d_pulse[tap];
    }
    return samples;
}

} // namespace gr::reedmuller
