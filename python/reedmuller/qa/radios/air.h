// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The air between the stand-ins for libhackrf and librtlsdr is the file $AIR, of cs8.
// $AIR.on appears when a transmitter starts, with its rate and centre frequency, and
// $AIR.off when it stops. $AIR.log records how the radios were set.

#include <cstdlib>
#include <fstream>
#include <string>

inline std::string air_path(const char* suffix = "")
{
    const char* path = std::getenv("AIR");
    return std::string(path != nullptr ? path : "air") + suffix;
}

inline double from_environment(const char* name, double otherwise)
{
    const char* text = std::getenv(name);
    return text != nullptr ? std::atof(text) : otherwise;
}

inline void log_setting(const char* name, long long value)
{
    std::ofstream(air_path(".log"), std::ios::app) << name << '=' << value << '\n';
}
