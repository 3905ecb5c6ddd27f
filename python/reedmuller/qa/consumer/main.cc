// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/decoder.h>
#include <gnuradio/reedmuller/decoder_fb.h>

int main()
{
    const gr::reedmuller::code code(3, 8);
    const std::vector<uint8_t> sent(code.k(), 1);
    std::vector<float> soft;
    for (const uint8_t bit : code.encode(sent))
        soft.push_back(bit != 0 ? 1 : -1);
    soft[0] = -soft[0];

    std::vector<uint8_t> received(code.k());
    gr::reedmuller::decoder(code).decode(soft.data(), 1, received.data());
    return received == sent && gr::reedmuller::decoder_fb::make(code) ? 0 : 1;
}
