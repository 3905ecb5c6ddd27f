// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "support/require.h"

#include <memory>

namespace gr {
class logger;
}

namespace gr::reedmuller {

/*!
 * \brief Reports the receiver's steps, so that a user can see why a burst was missed.
 *
 * It writes to a GNU Radio debug logger, which the setting debug_level turns on. The
 * ordinary logger would not do, since Debian sets its level to "debug" by default.
 */
class step_log
{
public:
    step_log();

    //! Writes the parts as one line. While the log is off, nothing is formatted.
    template <class... Parts>
    void operator()(const Parts&... parts) const
    {
        if (d_logger)
            write(concat(parts...));
    }

private:
    void write(const std::string& line) const;

    std::shared_ptr<gr::logger> d_logger; //!< Null while the log is off.
};

//! A number with one decimal, for the log.
struct rounded {
    double value;
};

std::ostream& operator<<(std::ostream& out, rounded number);

} // namespace gr::reedmuller
