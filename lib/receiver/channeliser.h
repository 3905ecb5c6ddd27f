// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/fft.h"
#include "receiver/front_end.h"
#include "receiver/search_grid.h"

namespace gr::reedmuller {

/*!
 * \brief Cuts narrow channels out of one block of the wide band, by fast convolution.
 *
 * The block gets one large FFT. A channel is then a range of its bins and one small
 * inverse FFT, whose size also sets the channel's sample rate.
 */
class channeliser
{
public:
    static constexpr int samples_per_symbol = 4;
    static constexpr int block_samples = samples_per_symbol * search_grid::block_symbols;

    //! \param period the input's samples per symbol.
    channeliser(const baseband& input, double period);

    //! Takes the block that ends before this sample.
    void load(int64_t end);

    struct channel {
        complex* samples; //!< The block_samples, which are valid until the next call.
        double frequency; //!< Of its centre, in cycles per symbol.
        std::optional<double> dc_frequency; //!< In cycles per sample of the channel.
        std::size_t first, count; //!< Which of the samples come from the stream.
    };

    //! The channel whose centre is nearest to a frequency, in cycles per symbol.
    channel cut(double frequency);

    //! What the block's samples were divided by.
    float scale() const { return d_scale; }

    //! The input's time of a channel's sample.
    double time_of(double sample) const
    {
        return d_end - (block_samples - sample) * d_wide.size() / d_narrow.size();
    }

private:
    const complex* filter(int centre);

    const baseband& d_input;
    const double d_period;
    fourier_transform d_wide;
    fourier_transform d_narrow;
    std::vector<float> d_response; //!< Of the channel's filter, from its lowest bin on.
    std::vector<complex> d_samples;
    int64_t d_end = 0;
    std::size_t d_first = 0, d_count = 0;
    float d_scale = 0;
    bool d_is_transformed = false;
};

} // namespace gr::reedmuller
