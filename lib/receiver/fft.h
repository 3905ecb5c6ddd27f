// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/fft/fft.h>

#include <fftw3.h>
#include <volk/volk_alloc.hh>

#include <complex>
#include <mutex>

namespace gr::reedmuller {

/*!
 * \brief A Fourier transform of one size, with its two buffers.
 *
 * GNU Radio's class for this needs a lock file in the home folder, which a service may
 * not have. So this one calls FFTW itself, and keeps nothing on disk.
 */
template <int Sign>
class fft_plan
{
public:
    explicit fft_plan(std::size_t size) : d_in(size), d_out(size)
    {
        // FFTW has one planner for the whole process, which GNU Radio's mutex guards.
        const std::lock_guard lock(gr::fft::planner::mutex());
        d_plan = fftwf_plan_dft_1d(size,
                                   reinterpret_cast<fftwf_complex*>(d_in.data()),
                                   reinterpret_cast<fftwf_complex*>(d_out.data()),
                                   Sign,
                                   FFTW_ESTIMATE);
    }

    ~fft_plan()
    {
        const std::lock_guard lock(gr::fft::planner::mutex());
        fftwf_destroy_plan(d_plan);
    }

    fft_plan(const fft_plan&) = delete;
    fft_plan& operator=(const fft_plan&) = delete;

    std::complex<float>* input() { return d_in.data(); }
    const std::complex<float>* output() const { return d_out.data(); }
    void execute() { fftwf_execute(d_plan); }

private:
    volk::vector<std::complex<float>> d_in;
    volk::vector<std::complex<float>> d_out;
    fftwf_plan d_plan;
};

using forward_fft = fft_plan<FFTW_FORWARD>;
using reverse_fft = fft_plan<FFTW_BACKWARD>;

} // namespace gr::reedmuller
