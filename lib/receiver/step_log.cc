// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/step_log.h"

#include <gnuradio/logger.h>

#include <cmath>

namespace gr::reedmuller {

step_log::step_log()
{
    gr::logger_ptr ordinary;
    gr::configure_default_loggers(ordinary, d_logger, "burst_demodulator");
    if (d_logger->get_level() > gr::log_level::debug)
        d_logger.reset();
}

void step_log::write(const std::string& line) const { d_logger->debug("{}", line); }

std::ostream& operator<<(std::ostream& out, rounded number)
{
    return out << std::round(10 * number.value) / 10 + 0.0; // Adding 0 turns -0 into 0.
}

} // namespace gr::reedmuller
