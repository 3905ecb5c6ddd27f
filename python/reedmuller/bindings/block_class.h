// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "bindings.h"

#include <gnuradio/block.h>

#include <memory>

namespace gr::reedmuller::python {

//! The Python class of a block. Bases are the classes between Block and gr::block.
template <class Block, class... Bases>
using block_class =
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

} // namespace gr::reedmuller::python
