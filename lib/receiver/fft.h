// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <volk/volk_alloc.hh>

#include <complex>

struct fftwf_plan_s;

namespace gr::reedmuller {

//! The smallest size from `least` on that FFTW transforms quickly.
std::size_t fast_fft_size(double least);

std::size_t largest_prime_factor(std::size_t number);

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

    int size() const { return static_cast<int>(d_in.size()); }
    std::complex<float>* input() { return d_in.data(); }
    const std::complex<float>* output() const { return d_out.data(); }
    void execute();

    //! Where a bin of the output is, which may be negative or beyond the size.
    int index_of(int bin) const { return (bin % size() + size()) % size(); }

    //! The squared magnitudes of `count` bins of the output, from `first` on.
    void powers(int first, int count, float* out) const;

private:
    volk::vector<std::complex<float>> d_in;
    volk::vector<std::complex<float>> d_out;
    fftwf_plan_s* d_plan = nullptr;
};

} // namespace gr::reedmuller
