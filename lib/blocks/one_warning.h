// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "support/warnings.h"

#include <gnuradio/logger.h>

#include <numeric>

namespace gr::reedmuller {

//! Logs a mistake the first time that it is seen.
class one_warning
{
public:
    explicit one_warning(const char* text) : d_text(text) {}

    //! `seen` is not called again once it has been true.
    template <class Check>
    void check(gr::logger& logger, Check seen)
    {
        if (!d_given && (d_given = seen()))
            logger.warn("{}", d_text);
    }

private:
    const char* d_text;
    bool d_given = false;
};

//! Whether any byte is above 1, which suggests packed bytes in place of bits.
inline bool look_packed(const uint8_t* bytes, std::size_t count)
{
    return std::accumulate(bytes, bytes + count, uint8_t{ 0 }, std::bit_or<>()) > 1;
}

} // namespace gr::reedmuller
