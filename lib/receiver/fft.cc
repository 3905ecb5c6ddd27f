// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/fft.h"

#include <gnuradio/fft/fft.h>

#include <fftw3.h>
#include <unistd.h>

#include <filesystem>
#include <mutex>

namespace gr::reedmuller {
namespace {

//! Where the measured plans are kept, or an empty path if there is no such place.
std::filesystem::path wisdom_file()
{
    const char *cache = std::getenv("XDG_CACHE_HOME"), *home = std::getenv("HOME");
    if (cache && *cache != 0)
        return std::filesystem::path(cache) / "gr-reedmuller.fftw";
    return home ? std::filesystem::path(home) / ".cache/gr-reedmuller.fftw" : "";
}

//! Another process sees the old file or the new one. A failure only costs it some time.
void save_wisdom(const std::filesystem::path& file)
{
    std::error_code ignored;
    std::filesystem::create_directory(file.parent_path(), ignored);
    const std::string draft = file.string() + '.' + std::to_string(getpid());
    if (fftwf_export_wisdom_to_filename(draft.c_str()) != 0)
        std::filesystem::rename(draft, file, ignored);
    std::filesystem::remove(draft, ignored);
}

} // namespace

// A measured plan is up to twice as fast as an estimated one, but takes some tenths of a
// second to find. FFTW has one planner for a process, which GNU Radio's mutex guards.
fourier_transform::fourier_transform(std::size_t size, direction sign)
    : d_in(size), d_out(size)
{
    const auto plan = [&](unsigned flags) {
        d_plan = fftwf_plan_dft_1d(size,
                                   reinterpret_cast<fftwf_complex*>(d_in.data()),
                                   reinterpret_cast<fftwf_complex*>(d_out.data()),
                                   sign,
                                   FFTW_MEASURE | flags);
        return d_plan != nullptr;
    };
    const std::lock_guard lock(gr::fft::planner::mutex());
    const std::filesystem::path file = wisdom_file();
    if (plan(FFTW_WISDOM_ONLY))
        return;
    fftwf_import_wisdom_from_filename(file.c_str());
    if (plan(FFTW_WISDOM_ONLY))
        return;
    plan(0);
    if (!file.empty())
        save_wisdom(file);
}

fourier_transform::~fourier_transform()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

void fourier_transform::execute() { fftwf_execute(d_plan); }

} // namespace gr::reedmuller
