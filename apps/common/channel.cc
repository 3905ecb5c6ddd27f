// SPDX-License-Identifier: GPL-3.0-or-later

#include "common/channel.h"

#include <cmath>
#include <cstring>

namespace gr::reedmuller::apps {
namespace {

template <class T>
T* room_for(std::vector<T>& buffer, std::size_t size)
{
    buffer.resize(std::max(buffer.size(), size + 64));
    return buffer.data();
}

} // namespace

double snr_db_at(const code& code, double ebn0_db)
{
    return ebn0_db + 10 * std::log10(2.0 * code.k() / code.n());
}

frame_source::frame_source(code code, channel_type channel, std::vector<uint32_t> allowed)
    : d_code(std::move(code)), d_channel(channel), d_allowed(std::move(allowed))
{
}

void frame_source::draw_messages(std::size_t bits, std::mt19937_64& random)
{
    uint8_t* messages = room_for(d_messages, bits);
    if (!d_allowed.empty()) {
        const std::size_t k = d_code.k();
        for (std::size_t i = 0; i < bits; i += k) {
            const uint32_t message = d_allowed[random() % d_allowed.size()];
            for (std::size_t bit = 0; bit < k; ++bit)
                messages[i + bit] = message >> (k - 1 - bit) & 1;
        }
        return;
    }
    for (std::size_t i = 0; i < bits; i += 64) {
        const uint64_t word = random();
        for (std::size_t shift = 0; shift < 8; ++shift) {
            const uint64_t eight = word >> shift & 0x0101010101010101;
            std::memcpy(messages + i + 8 * shift, &eight, 8);
        }
    }
}

void frame_source::draw(std::size_t frames, double snr_db, uint64_t seed)
{
    std::mt19937_64 random(seed);
    gaussian_source gaussian(random);
    draw_messages(frames * d_code.k(), random);

    const std::size_t size = frames * d_code.n();
    uint8_t* words = room_for(d_words, size);
    float* y = room_for(d_soft, size);
    d_code.encode(messages(), frames, words);
    const auto sent = [&](std::size_t i) { return static_cast<float>(2 * words[i] - 1); };
    const float deviation = std::pow(10, -snr_db / 20);

    if (d_channel == channel_type::bec) {
        const double erasure = std::exp(-0.5 / (deviation * deviation));
        for (std::size_t i = 0; i < size; ++i)
            y[i] = random() * 0x1p-64 < erasure ? 0 : sent(i);
        return;
    }
    gaussian.fill(y, size);
    if (d_channel == channel_type::rayleigh) {
        float* taps = room_for(d_fades, 2 * size);
        gaussian.fill(taps, 2 * size);
        for (std::size_t i = 0; i < size; ++i) {
            const float power = (taps[i] * taps[i] + taps[size + i] * taps[size + i]) / 2;
            y[i] = power * sent(i) + std::sqrt(power) * deviation * y[i];
        }
        return;
    }
    for (std::size_t i = 0; i < size; ++i)
        y[i] = sent(i) + deviation * y[i];
    if (d_channel == channel_type::bsc)
        for (std::size_t i = 0; i < size; ++i)
            y[i] = std::copysign(1.0F, y[i]);
}

} // namespace gr::reedmuller::apps
