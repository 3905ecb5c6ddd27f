// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <memory>

namespace gr::reedmuller {

//! Aligned memory that is not touched until it is used, so a decoder is quick to build.
template <class T>
class scratch
{
public:
    explicit scratch(std::size_t size)
        : d_lines(new line[size * sizeof(T) / sizeof(line) + 1])
    {
    }
    T* data() { return reinterpret_cast<T*>(d_lines.get()); }
    T& operator[](std::size_t i) { return data()[i]; }

private:
    struct alignas(64) line {
        char bytes[64];
    };
    std::unique_ptr<line[]> d_lines;
};

} // namespace gr::reedmuller
