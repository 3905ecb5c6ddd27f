// SPDX-License-Identifier: GPL-3.0-or-later

// A SoapySDR driver for the tests, as strict as the drivers of the radios that it plays.
// driver=file,model=pluto,path=NAME transmits into a cf32 file at the pace of its rate,
// and receives from one. NAME.settings records how it was set. With hiccup=N it overflows
// or underflows once, after N samples.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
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

struct model {
    SoapySDR::RangeList rates;
    std::vector<std::string> antennas[2]; //!< By direction: transmit, then receive.
    SoapySDR::Range gain;
    std::size_t buffer; //!< Only full ones leave.
    std::size_t queue;  //!< In samples. It is dropped when the stream stops.
};

model model_named(const std::string& name)
{
    SoapySDR::RangeList rates;
    if (name == "pluto") {
        for (int mhz = 1; mhz <= 10; ++mhz)
            rates.emplace_back(mhz * 1e6, mhz * 1e6);
        return { rates, { { "A" }, { "A_BALANCED" } }, { 0, 89 }, 4096, 4 << 12 };
    }
    if (name == "b200") {
        for (int divisor = 256; divisor >= 1; --divisor)
            rates.emplace_back(16e6 / divisor, 16e6 / divisor);
        return { rates, { { "TX/RX" }, { "RX2", "TX/RX" } }, { 0, 76 }, 2040, 32 * 2040 };
    }
    if (name == "lime")
        return { { { 1e5, 61.44e6 } },
                 { { "BAND1", "BAND2" }, { "LNAW", "LNAH", "LNAL" } },
                 { -12, 61 },
                 1020,
                 4 << 20 };
    throw std::runtime_error("model must be pluto, b200 or lime");
}

class file_radio : public SoapySDR::Device
{
public:
    explicit file_radio(const SoapySDR::Kwargs& arguments)
        : d_path(arguments.at("path")),
          d_model(model_named(arguments.at("model"))),
          d_hiccup_at(arguments.count("hiccup") != 0 ? std::stod(arguments.at("hiccup"))
                                                     : 1e18)
    {
        std::cout << "Drivers, like GNU Radio, may log to standard output." << std::endl;
    }

    std::size_t getNumChannels(int) const override { return 1; }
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
        return d_model.antennas[direction].front();
    }
    void setAntenna(int, std::size_t, const std::string& name) override
    {
        note("antenna", name);
    }

    SoapySDR::RangeList getSampleRateRange(int, std::size_t) const override
    {
        return d_model.rates;
    }
    double getSampleRate(int, std::size_t) const override { return d_rate; }
    void setSampleRate(int, std::size_t, double rate) override
    {
        const auto holds = [&](const auto& range) {
            return range.minimum() <= rate && rate <= range.maximum();
        };
        if (std::none_of(d_model.rates.begin(), d_model.rates.end(), holds))
            throw std::runtime_error("no such sample rate");
        note("rate", d_rate = rate);
    }

    SoapySDR::Range getGainRange(int, std::size_t) const override { return d_model.gain; }
    void setGain(int, std::size_t, double gain) override { note("gain", gain); }
    SoapySDR::RangeList getBandwidthRange(int, std::size_t) const override
    {
        return { { 2e5, 56e6 } };
    }
    void setBandwidth(int, std::size_t, double width) override
    {
        note("bandwidth", width);
    }
    SoapySDR::RangeList getFrequencyRange(int, std::size_t) const override
    {
        return { { 70e6, 6e9 } };
    }
    void
    setFrequency(int, std::size_t, double frequency, const SoapySDR::Kwargs&) override
    {
        note("frequency", frequency);
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<std::size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        d_file.open(d_path,
                    std::ios::binary |
                        (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        if (!d_file)
            throw std::runtime_error("cannot open " + d_path);
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    int activateStream(SoapySDR::Stream*, int, long long, std::size_t) override
    {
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
        return std::exchange(d_underflow, false) ? SOAPY_SDR_UNDERFLOW
                                                 : SOAPY_SDR_TIMEOUT;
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
        return hiccups_after(count) ? SOAPY_SDR_OVERFLOW : static_cast<int>(count);
    }

private:
    bool hiccups_after(std::size_t count)
    {
        d_moved += count;
        return d_moved > d_hiccup_at && std::exchange(d_hiccup_at, 1e18) > 0;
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
                d_underflow = true;
            } else {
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
    double d_hiccup_at;
    double d_rate = 1e6;
    double d_moved = 0; //!< Samples since d_start.
    bool d_underflow = false;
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
