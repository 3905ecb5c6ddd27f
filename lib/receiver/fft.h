// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <volk/volk_alloc.hh>

#include <complex>

struct fftwf_plan_s;

namespace gr::reedmuller {

/*!
 * \brief A Fourier transform of one size, with its two buffers.
 *
 * GNU Radio's class for this fails without a lock file in the home folder, which a
 * service may not have. So this one calls FFTW itself.
 */
class fourier_transform
{
public:
    enum direction { forward = -1, reverse = 1 };

    fourier_transform(std::size_t size, direction sign);
    ~fourier_transform();

    fourier_transform(const fourier_transform&) = delete;
    fourier_transform& operator=(const fourier_transform&) = delete;

    std::complex<float>* input() { return d_in.data(); }
    const std::complex<float>* output() const { return d_out.data(); }
    void execute();

private:
    volk::vector<std::complex<float>> d_in;
    volk::vector<std::complex<float>> d_out;
    fftwf_plan_s* d_plan = nullptr;
};

} // namespace gr::reedmuller
