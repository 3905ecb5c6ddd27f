// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/fft.h"

#include <gnuradio/fft/fft.h>

#include <fftw3.h>
#include <unistd.h>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <mutex>

namespace gr::reedmuller {
namespace {

// A measured plan is up to twice as fast as an estimated one, but takes seconds to find
// for a large size. Nearly all the time goes to small powers of two.
constexpr std::size_t largest_measured = 2048;

/*!
 * \brief Takes FFTW's one planner, which GNU Radio's mutex guards, for plans of one
 * thread.
 *
 * FFTW can only read wisdom that was written with the same set of algorithms. GNU Radio
 * adds the threaded ones before its first plan, so that must happen here too.
 */
class planner_lock
{
public:
    planner_lock() : d_lock(gr::fft::planner::mutex())
    {
        fftwf_init_threads();
        d_threads = fftwf_planner_nthreads();
        fftwf_plan_with_nthreads(1);
    }
    ~planner_lock() { fftwf_plan_with_nthreads(d_threads); }

    planner_lock(const planner_lock&) = delete;
    planner_lock& operator=(const planner_lock&) = delete;

private:
    const std::lock_guard<std::remove_reference_t<decltype(gr::fft::planner::mutex())>>
        d_lock;
    int d_threads = 1;
};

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

std::size_t fast_fft_size(double least)
{
    auto size = static_cast<std::size_t>(std::ceil(least));
    while (largest_prime_factor(size) > 5)
        ++size;
    return size;
}

std::size_t largest_prime_factor(std::size_t number)
{
    for (std::size_t factor = 2; factor * factor <= number;)
        if (number % factor == 0)
            number /= factor;
        else
            ++factor;
    return number;
}

fourier_transform::fourier_transform(std::size_t size, direction sign)
    : d_in(size), d_out(size)
{
    const auto plan = [&](unsigned flags) {
        d_plan = fftwf_plan_dft_1d(size,
                                   reinterpret_cast<fftwf_complex*>(d_in.data()),
                                   reinterpret_cast<fftwf_complex*>(d_out.data()),
                                   sign,
                                   flags);
        return d_plan != nullptr;
    };
    const planner_lock lock;
    if (size > largest_measured || largest_prime_factor(size) > 2) {
        plan(FFTW_ESTIMATE);
        return;
    }
    const std::filesystem::path file = wisdom_file();
    if (plan(FFTW_MEASURE | FFTW_WISDOM_ONLY))
        return;
    fftwf_import_wisdom_from_filename(file.c_str());
    if (plan(FFTW_MEASURE | FFTW_WISDOM_ONLY))
        return;
    plan(FFTW_MEASURE);
    if (!file.empty())
        save_wisdom(file);
}

fourier_transform::~fourier_transform()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

void fourier_transform::execute() { fftwf_execute(d_plan); }

void fourier_transform::powers(int first, int count, float* out) const
{
    for (int done = 0, run = 0; done < count; done += run) {
        const int from = index_of(first + done);
        run = std::min(size() - from, count - done);
        volk_32fc_magnitude_squared_32f(out + done, output() + from, run);
    }
}

} // namespace gr::reedmuller
