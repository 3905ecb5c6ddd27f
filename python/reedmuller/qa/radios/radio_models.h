// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The radios that file_radio.cc plays, as the sources of their SoapySDR drivers show
// them.

#include <SoapySDR/Types.hpp>

#include <array>
#include <stdexcept>

using names = std::vector<std::string>;

//! How a driver tells of lost samples.
enum class report {
    in_status,   //!< Through readStreamStatus.
    in_read,     //!< As the result of readStream. It has no status.
    never,       //!< Its status only ever times out.
    unsupported, //!< It has no status, and says so.
};

inline const SoapySDR::Range listed_frequencies{ 70e6, 6e9 };
constexpr double synthesiser_step = 4; // In Hz.

//! The pairs are by direction: transmit, then receive.
struct model {
    std::string driver_key;
    std::array<names, 2> antennas;
    std::array<report, 2> reports{ report::in_status, report::in_read };
    SoapySDR::RangeList rates{ { 1e5, 61.44e6 } };
    //! If set, the rates are fractions of a clock that rises to this when it must.
    double fastest_clock = 0;
    SoapySDR::Range gain{ 0, 60 };
    names gain_names{ "PGA" };
    SoapySDR::RangeList filters{ { 2e5, 56e6 } }; //!< Other widths are clamped.
    SoapySDR::Range tunes = listed_frequencies;   //!< Others are ignored without a word.
    std::size_t buffer = 4096;                    //!< Only full ones leave.
    std::size_t queue = 4 << 12; //!< In samples. It is dropped when the stream stops.
};

inline SoapySDR::RangeList fractions_of(double clock)
{
    SoapySDR::RangeList rates;
    for (int divisor = 256; divisor >= 1; --divisor)
        rates.emplace_back(clock / divisor, clock / divisor);
    return rates;
}

//! A "pluto" has had its range widened, as many have; a "stock-pluto" is as it is sold.
inline model model_named(const std::string& name)
{
    model radio;
    if (name == "pluto" || name == "stock-pluto") {
        radio = { "PlutoSDR",
                  { names{ "A" }, names{ "A_BALANCED" } },
                  { report::unsupported, report::unsupported },
                  {} };
        for (int mhz = 1; mhz <= 10; ++mhz)
            radio.rates.emplace_back(mhz * 1e6, mhz * 1e6);
        radio.gain = { 0, 89 };
        if (name == "stock-pluto")
            radio.tunes = { 325e6, 3.8e9 };
    } else if (name == "b200") {
        radio = { "b200", { names{ "TX/RX" }, names{ "RX2", "TX/RX" } } };
        radio.fastest_clock = 61.44e6;
        radio.gain = { 0, 76 };
        radio.buffer = 2040;
        radio.queue = 32 * radio.buffer;
    } else if (name == "lime") {
        radio = { "FX3",
                  { names{ "BAND1", "BAND2" }, names{ "LNAW", "LNAH", "LNAL" } },
                  { report::in_status, report::in_status } };
        radio.gain = { -12, 61 };
        radio.buffer = 1020;
        radio.queue = 4 << 20;
    } else if (name == "bladerf") {
        radio = { "bladeRF",
                  { names{ "TX" }, names{ "RX" } },
                  { report::never, report::in_read } };
        radio.queue = 32 * radio.buffer;
    } else if (name == "sdrplay") {
        radio = { "SDRplay", { names{}, names{ "RX" } } };
        radio.gain_names = { "IFGR", "RFGR" };
    } else if (name == "airspy") {
        radio = { "Airspy", { names{}, names{ "RX" } } };
        radio.filters.clear();
    } else {
        throw std::runtime_error(
            "model must be pluto, stock-pluto, b200, lime, bladerf, sdrplay or airspy");
    }
    return radio;
}
