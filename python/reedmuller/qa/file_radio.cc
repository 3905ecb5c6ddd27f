// SPDX-License-Identifier: GPL-3.0-or-later

// A SoapySDR driver for the tests: driver=file,path=NAME transmits into a cf32 file and
// receives from one. NAME.settings records how it was tuned.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <chrono>
#include <fstream>
#include <thread>

namespace {

constexpr std::size_t sample_bytes = 8;

class file_radio : public SoapySDR::Device
{
public:
    explicit file_radio(std::string path) : d_path(std::move(path)) {}

    std::size_t getNumChannels(int /* direction */) const override { return 1; }
    std::vector<std::string> getStreamFormats(int, std::size_t) const override
    {
        return { SOAPY_SDR_CF32 };
    }
    std::vector<std::string> listAntennas(int, std::size_t) const override
    {
        return { "RX", "TX" };
    }
    SoapySDR::RangeList getSampleRateRange(int, std::size_t) const override
    {
        return { { 1e3, 1e7 } };
    }
    SoapySDR::Range getGainRange(int, std::size_t) const override { return { 0, 50 }; }

    void setSampleRate(int, std::size_t, double rate) override { note("rate", rate); }
    void setGain(int, std::size_t, double gain) override { note("gain", gain); }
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

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    std::size_t count,
                    int&,
                    long long,
                    long) override
    {
        d_file.write(static_cast<const char*>(buffers[0]), count * sample_bytes).flush();
        return count;
    }

    // Like a radio, it does not end: it falls silent.
    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   std::size_t count,
                   int&,
                   long long&,
                   long) override
    {
        d_file.read(static_cast<char*>(buffers[0]), count * sample_bytes);
        if (const int samples = d_file.gcount() / sample_bytes; samples > 0)
            return samples;
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        std::fill_n(static_cast<char*>(buffers[0]), count * sample_bytes, 0);
        return count;
    }

private:
    void note(const char* name, double value) const
    {
        std::ofstream(d_path + ".settings", std::ios::app)
            << name << '=' << value << '\n';
    }

    std::string d_path;
    std::fstream d_file;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    return arguments.count("path") != 0 ? SoapySDR::KwargsList{ arguments }
                                        : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments)
{
    return new file_radio(arguments.at("path"));
}

const SoapySDR::Registry registry("file", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
