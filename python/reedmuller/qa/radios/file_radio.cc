// SPDX-License-Identifier: GPL-3.0-or-later

// A SoapySDR driver for the tests, as strict and as silent as the drivers of the radios
// that it plays. driver=file,model=pluto,path=NAME transmits into a cf32 file at the pace
// of its rate, and receives from one. NAME.settings records how it was really set.
//
// With hiccup=N it overflows or underflows once, after N samples. With lose=N a buffer
// is lost on its way to the radio. With deaf=gain or deaf=antenna it ignores that
// setting, and with uncalibrated=1 its calibration fails. With hang=close it never
// closes. If NAME is a FIFO, it hangs in its read whenever the FIFO is empty.

#include "radio_models.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <deque>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <thread>
#include <utility>

namespace {

using sample = std::complex<float>;
using steady = std::chrono::steady_clock;

constexpr double never = 1e18;

std::string text_of(const SoapySDR::Kwargs& arguments, const std::string& key)
{
    return arguments.count(key) != 0 ? arguments.at(key) : "";
}

double count_of(const SoapySDR::Kwargs& arguments, const std::string& key)
{
    return arguments.count(key) != 0 ? std::stod(arguments.at(key)) : never;
}

bool holds(const SoapySDR::Range& range, double value)
{
    return range.minimum() <= value && value <= range.maximum();
}

class file_radio : public SoapySDR::Device
{
public:
    explicit file_radio(const SoapySDR::Kwargs& arguments)
        : d_path(arguments.at("path")),
          d_model(model_named(arguments.at("model"))),
          d_deaf_to(text_of(arguments, "deaf")),
          d_hangs_in(text_of(arguments, "hang")),
          d_calibrates(text_of(arguments, "uncalibrated").empty()),
          d_hiccup_at(count_of(arguments, "hiccup")),
          d_lose_at(count_of(arguments, "lose"))
    {
        std::cout << "Drivers, like GNU Radio, may log to standard output." << std::endl;
    }

    std::string getDriverKey() const override { return d_model.driver_key; }
    std::size_t getNumChannels(int direction) const override
    {
        return d_model.antennas[direction].empty() ? 0 : 1;
    }
    std::vector<std::string> getStreamFormats(int, std::size_t) const override
    {
        return { SOAPY_SDR_CF32 };
    }
    std::size_t getStreamMTU(SoapySDR::Stream*) const override { return d_model.buffer; }

    std::vector<std::string> listAntennas(int direction, std::size_t) const override
    {
        return d_model.antennas[direction];
    }
    std::string getAntenna(int direction, std::size_t) const override
    {
        return d_antenna.empty() ? d_model.antennas[direction].front() : d_antenna;
    }
    void setAntenna(int, std::size_t, const std::string& name) override
    {
        if (d_deaf_to != "antenna")
            note("antenna", d_antenna = name);
    }

    SoapySDR::RangeList getSampleRateRange(int, std::size_t) const override
    {
        return d_model.fastest_clock > 0 ? fractions_of(d_clock) : d_model.rates;
    }
    double getSampleRate(int, std::size_t) const override { return d_rate; }
    void setSampleRate(int direction, std::size_t channel, double rate) override
    {
        if (d_model.fastest_clock > 0 && rate > d_clock)
            rate = d_clock = std::min(rate, d_model.fastest_clock);
        const auto rates = getSampleRateRange(direction, channel);
        if (std::none_of(rates.begin(), rates.end(), [&](const auto& range) {
                return holds(range, rate);
            }))
            throw std::runtime_error("no such sample rate");
        note("rate", d_rate = rate);
    }

    std::vector<std::string> listGains(int, std::size_t) const override
    {
        return d_model.gain_names;
    }
    SoapySDR::Range getGainRange(int, std::size_t) const override { return d_model.gain; }
    double getGain(int, std::size_t) const override { return d_gain; }
    void setGain(int, std::size_t, double gain) override
    {
        if (d_deaf_to != "gain")
            note("gain", d_gain = std::trunc(gain));
    }

    SoapySDR::RangeList getBandwidthRange(int, std::size_t) const override
    {
        return d_model.filters;
    }
    double getBandwidth(int, std::size_t) const override { return d_bandwidth; }
    void setBandwidth(int, std::size_t, double width) override
    {
        for (const auto& filter : d_model.filters)
            note("bandwidth",
                 d_bandwidth = std::clamp(width, filter.minimum(), filter.maximum()));
    }

    SoapySDR::RangeList getFrequencyRange(int, std::size_t) const override
    {
        return { listed_frequencies };
    }
    double getFrequency(int, std::size_t) const override { return d_frequency; }
    void
    setFrequency(int, std::size_t, double frequency, const SoapySDR::Kwargs&) override
    {
        if (holds(d_model.tunes, frequency))
            d_frequency = std::round(frequency / synthesiser_step) * synthesiser_step;
        note("frequency", d_frequency);
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<std::size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        d_direction = direction;
        d_file.open(d_path,
                    std::ios::binary |
                        (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        if (!d_file)
            throw std::runtime_error("cannot open " + d_path);
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    void closeStream(SoapySDR::Stream*) override
    {
        while (d_hangs_in == "close")
            std::this_thread::sleep_for(std::chrono::seconds(1));
    }

    int activateStream(SoapySDR::Stream*, int, long long, std::size_t) override
    {
        if (!d_calibrates)
            SoapySDR::log(SOAPY_SDR_ERROR, "Calibration failed");
        d_start = d_last_call = steady::now();
        return 0;
    }

    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        if (!d_queue.empty())
            send_what_is_due();
        d_queue.clear();
        return 0;
    }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    std::size_t count,
                    int&,
                    long long,
                    long timeout_us) override
    {
        send_what_is_due();
        const auto deadline = steady::now() + std::chrono::microseconds(timeout_us);
        while (d_queue.size() == d_model.queue && steady::now() < deadline) {
            d_last_call = steady::now();
            std::this_thread::sleep_for(std::chrono::microseconds(100));
            send_what_is_due();
        }
        const auto* samples = static_cast<const sample*>(buffers[0]);
        count = std::min(count, d_model.queue - d_queue.size());
        d_queue.insert(d_queue.end(), samples, samples + count);
        d_last_call = steady::now();
        return count > 0 ? static_cast<int>(count) : SOAPY_SDR_TIMEOUT;
    }

    int readStreamStatus(SoapySDR::Stream*, std::size_t&, int&, long long&, long) override
    {
        const report how = d_model.reports[d_direction];
        const int event = std::exchange(d_event, SOAPY_SDR_TIMEOUT);
        if (how == report::in_status)
            return event;
        return how == report::never ? SOAPY_SDR_TIMEOUT : SOAPY_SDR_NOT_SUPPORTED;
    }

    // Like a radio, it does not end: it falls silent.
    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   std::size_t count,
                   int&,
                   long long&,
                   long) override
    {
        count = std::min(count, d_model.buffer);
        std::this_thread::sleep_until(
            d_start + std::chrono::duration<double>((d_moved + count) / d_rate));
        std::fill_n(static_cast<sample*>(buffers[0]), count, 0);
        d_file.read(static_cast<char*>(buffers[0]), count * sizeof(sample));
        if (!hiccups_after(count))
            return static_cast<int>(count);
        d_event = SOAPY_SDR_OVERFLOW;
        return d_model.reports[SOAPY_SDR_RX] == report::in_read ? SOAPY_SDR_OVERFLOW : 0;
    }

private:
    bool hiccups_after(std::size_t count)
    {
        d_moved += count;
        return d_moved > d_hiccup_at && std::exchange(d_hiccup_at, never) > 0;
    }

    // The queues of Pluto and B200 hold milliseconds, which a busy test machine cannot
    // always meet. So a shorter pause than this stops the radio's clock, and is no
    // underflow.
    static constexpr auto forgiven = std::chrono::milliseconds(500);

    void send_what_is_due()
    {
        const auto now = steady::now();
        const double due = std::chrono::duration<double>(now - d_start).count() * d_rate;
        std::vector<sample> buffer(d_model.buffer);
        while (d_moved + buffer.size() <= due) {
            const bool full = d_queue.size() >= buffer.size();
            if (!full && now - d_last_call < forgiven) {
                d_start = now - std::chrono::duration_cast<steady::duration>(
                                    std::chrono::duration<double>(d_moved / d_rate));
                break;
            }
            std::fill(buffer.begin(), buffer.end(), 0);
            if (hiccups_after(buffer.size()) || !full) {
                d_event = SOAPY_SDR_UNDERFLOW;
            } else {
                if (d_moved > d_lose_at && std::exchange(d_lose_at, never) > 0)
                    d_event = SOAPY_SDR_CORRUPTION;
                else
                    std::copy_n(d_queue.begin(), buffer.size(), buffer.begin());
                d_queue.erase(d_queue.begin(), d_queue.begin() + buffer.size());
            }
            d_file
                .write(reinterpret_cast<char*>(buffer.data()),
                       buffer.size() * sizeof(sample))
                .flush();
        }
    }

    template <class Value>
    void note(const char* name, const Value& value) const
    {
        std::ofstream(d_path + ".settings", std::ios::app)
            << name << '=' << std::setprecision(10) << value << '\n';
    }

    const std::string d_path;
    const model d_model;
    const std::string d_deaf_to, d_hangs_in;
    const bool d_calibrates;
    double d_hiccup_at, d_lose_at;
    // As the program before this one left the radio.
    double d_rate = 1e6, d_clock = 16e6, d_frequency = 2.4e9, d_gain = 40;
    double d_bandwidth = d_model.filters.empty() ? 0 : 18e6;
    std::string d_antenna;
    int d_direction = SOAPY_SDR_RX;
    double d_moved = 0;              //!< Samples since d_start.
    int d_event = SOAPY_SDR_TIMEOUT; //!< What the stream's status may tell next.
    steady::time_point d_start, d_last_call;
    std::deque<sample> d_queue;
    std::fstream d_file;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    return arguments.count("path") != 0 && arguments.count("model") != 0
               ? SoapySDR::KwargsList{ arguments }
               : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments)
{
    return new file_radio(arguments);
}

const SoapySDR::Registry registry("file", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
