// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::reedmuller {

//! The parts, printed one after another.
template <class... Parts>
std::string concat(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

//! Throws std::invalid_argument, with the parts as its message, unless `condition`.
template <class... Parts>
void require(bool condition, const Parts&... parts)
{
    if (!condition)
        throw std::invalid_argument(concat(parts...));
}

//! Requires low <= value <= high, which a NaN is not.
template <class Value, class Low, class High>
void require_between(const char* name, Value value, Low low, High high)
{
    const auto x = static_cast<double>(value);
    if (!(x >= static_cast<double>(low) && x <= static_cast<double>(high)))
        throw std::invalid_argument(
            concat(name, " must be between ", low, " and ", high, ", not ", value));
}

} // namespace gr::reedmuller
