// SPDX-License-Identifier: GPL-3.0-or-later

// Stands in for librtlsdr under the real SoapyRTLSDR driver, through LD_PRELOAD. It hears
// the air with noise and DC, through a crystal that runs $DONGLE_PPM fast.

#include "air.h"

#include <rtl-sdr.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <complex>
#include <cstring>
#include <filesystem>
#include <random>
#include <thread>
#include <utility>
#include <vector>

namespace {

uint32_t rate = 2'048'000, centre = 100'000'000;
int gain = 0, correction = 0, direct_sampling = 0;
std::atomic<bool> cancelled = false;

//! The air at this dongle's rate and frequency.
class antenna
{
public:
    //! Looks whether a transmitter has started.
    void listen()
    {
        double air_rate = 0, air_centre = 0;
        if (d_air.is_open() ||
            !(std::ifstream(air_path(".on")) >> air_rate >> air_centre))
            return;
        d_air.open(air_path(), std::ios::binary);
        const double crystal =
            1 + (from_environment("DONGLE_PPM", 0) - correction) * 1e-6;
        const double cycles = (air_centre - centre * crystal) / (rate * crystal);
        d_step = air_rate / (rate * crystal);
        d_turn = std::polar(1.0, 2 * M_PI * cycles);
        d_phase = std::abs(cycles) < 0.5 ? 1 : 0;
    }

    //! A straight line between samples will do for a signal that is far narrower than
    //! they.
    std::complex<double> next()
    {
        for (d_time += d_step; d_time >= 1; d_time -= 1)
            d_before = std::exchange(d_after, take());
        d_phase *= d_turn;
        return (d_before + (d_after - d_before) * d_time) * d_phase;
    }

private:
    //! Waits for the transmitter, whose thread may lag on a busy machine.
    std::complex<double> take()
    {
        std::array<char, 2> pair{};
        while (!d_ended && !cancelled) {
            const std::streamsize got = d_air.rdbuf()->sgetn(pair.data(), 2);
            if (got == 2)
                return { 1.0 * static_cast<int8_t>(pair[0]),
                         1.0 * static_cast<int8_t>(pair[1]) };
            d_air.rdbuf()->pubseekoff(-got, std::ios::cur);
            d_ended = std::exchange(d_off, std::filesystem::exists(air_path(".off")));
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
        }
        return 0;
    }

    std::ifstream d_air;
    bool d_off = false, d_ended = false;
    double d_step = 0, d_time = 0;
    std::complex<double> d_before, d_after, d_phase, d_turn;
};

} // namespace

#pragma GCC visibility push(default)

uint32_t rtlsdr_get_device_count() { return 1; }
const char* rtlsdr_get_device_name(uint32_t) { return "stand-in"; }
int rtlsdr_get_index_by_serial(const char*) { return 0; }
int rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    for (char* text : { maker, product, serial })
        std::memcpy(text, "1", 2);
    return 0;
}
int rtlsdr_open(rtlsdr_dev_t** device, uint32_t)
{
    *device = reinterpret_cast<rtlsdr_dev_t*>(&rate);
    return 0;
}
int rtlsdr_close(rtlsdr_dev_t*) { return 0; }
rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*) { return RTLSDR_TUNER_R820T; }

int rtlsdr_set_sample_rate(rtlsdr_dev_t*, uint32_t value)
{
    if (value <= 225'000 || value > 3'200'000 || (value > 300'000 && value <= 900'000))
        return -EINVAL;
    log_setting("rtlsdr.rate", rate = value);
    return 0;
}
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t*) { return rate; }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t*, int branch)
{
    log_setting("rtlsdr.direct_sampling", direct_sampling = branch);
    return 0;
}
int rtlsdr_set_center_freq(rtlsdr_dev_t*, uint32_t value)
{
    if (direct_sampling == 0 && (value < 24'000'000 || value > 1'766'000'000))
        return -1;
    log_setting("rtlsdr.centre", centre = value);
    return 0;
}
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t*) { return centre; }
int rtlsdr_set_freq_correction(rtlsdr_dev_t*, int ppm)
{
    return std::exchange(correction, ppm) == ppm ? -2 : 0;
}
int rtlsdr_get_freq_correction(rtlsdr_dev_t*) { return correction; }

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* gains)
{
    constexpr std::array<int, 4> tenths_of_db = { 0, 144, 297, 496 };
    if (gains != nullptr)
        std::copy(tenths_of_db.begin(), tenths_of_db.end(), gains);
    return tenths_of_db.size();
}
int rtlsdr_set_tuner_gain(rtlsdr_dev_t*, int value)
{
    log_setting("rtlsdr.gain", gain = value);
    return 0;
}
int rtlsdr_get_tuner_gain(rtlsdr_dev_t*) { return gain; }
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int manual)
{
    log_setting("rtlsdr.manual_gain", manual);
    return 0;
}
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, uint32_t value)
{
    log_setting("rtlsdr.bandwidth", value);
    return 0;
}

int rtlsdr_reset_buffer(rtlsdr_dev_t*)
{
    cancelled = false;
    return 0;
}
int rtlsdr_cancel_async(rtlsdr_dev_t*)
{
    cancelled = true;
    return 0;
}
int rtlsdr_read_async(
    rtlsdr_dev_t*, rtlsdr_read_async_cb_t deliver, void* context, uint32_t, uint32_t size)
{
    constexpr double zero = 127.5, dc = 3, loss = 0.25, noise = 6;
    std::minstd_rand random;
    std::normal_distribution<float> gaussian(0, noise);
    std::vector<float> noises(65537);
    std::generate(noises.begin(), noises.end(), [&] { return gaussian(random); });

    antenna air;
    std::vector<uint8_t> buffer(size);
    log_setting("rtlsdr.listening", 1);
    while (!cancelled) {
        const auto due = std::chrono::steady_clock::now() +
                         std::chrono::duration<double>(0.5 * size / rate);
        air.listen();
        for (std::size_t i = 0; i < size; i += 2) {
            const std::complex<double> sample = air.next() * loss;
            const std::size_t at = random() % (noises.size() - 1);
            buffer[i] = std::clamp(sample.real() + noises[at] + zero + dc, 0.0, 255.0);
            buffer[i + 1] = std::clamp(sample.imag() + noises[at + 1] + zero, 0.0, 255.0);
        }
        std::this_thread::sleep_until(due);
        deliver(buffer.data(), size, context);
    }
    return 0;
}

#pragma GCC visibility pop
