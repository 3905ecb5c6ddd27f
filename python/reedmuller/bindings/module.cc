// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

PYBIND11_MODULE(reedmuller_python, module)
{
    // They define the base classes of the blocks and of the FECAPI objects.
    py::module::import("gnuradio.gr");
    py::module::import("gnuradio.fec");

    using namespace gr::reedmuller::python;
    module.attr("__version__") = REEDMULLER_VERSION;
    bind_code(module);
    bind_result(module);
    bind_decoder(module);
    bind_packets(module);
    bind_noise(module);
    bind_blocks(module);
    bind_burst(module);
}
