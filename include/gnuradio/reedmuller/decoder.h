// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/api.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>
#include <gnuradio/reedmuller/noise_level.h>

#include <limits>
#include <memory>
#include <string>

namespace gr::reedmuller {

//! How the decoding of one frame went.
struct frame_result {
    //! Minus the sum of |y| where the codeword disagrees with y.
    float metric = 0;
    //! False if the error probability is above its limit, if no word passed the check,
    //! or if the frame was empty, hard bits or noise alone. It is no CRC.
    bool ok = false;
    //! Passes up to the stop.
    uint32_t permutations = 0;
    //! f and g operations as the paper counts them; the volk engine fills it in.
    uint64_t operations = 0;
    //! How far the next best message's metric lies below; NaN unless all were tried.
    float margin = std::numeric_limits<float>::quiet_NaN();
    //! That the bits are not the ones that were sent.
    float error_probability = 1;
};

/*!
 * \brief Soft-decision decoder for a code.
 *
 * Soft values are positive for a 1, at any scale. Zero and NaN are erasures, and an
 * infinity is a certain bit. A frame's result depends only on that frame, the options
 * and the noise level. Calls from several threads take turns.
 */
class REEDMULLER_API decoder
{
public:
    //! \throws std::invalid_argument if an option is out of range.
    explicit decoder(const reedmuller::code& code, const decoder_options& options = {});
    ~decoder();
    decoder(decoder&&) noexcept;
    decoder& operator=(decoder&&) noexcept;

    const reedmuller::code& code() const;

    //! The options in force, with none left empty.
    const decoder_options& options() const;

    /*!
     * \brief Decodes `frames` frames of n soft values into k bits each.
     *
     * \param results one entry per frame, or null.
     * \param codewords n bits per frame, or null.
     * \throws std::invalid_argument if `noise` holds a negative or non-finite value.
     */
    void decode(const float* soft,
                std::size_t frames,
                uint8_t* bits,
                const noise_level& noise = {},
                frame_result* results = nullptr,
                uint8_t* codewords = nullptr);

    //! The same, with a noise level for each frame.
    void decode(const float* soft,
                std::size_t frames,
                uint8_t* bits,
                const noise_level* noise_per_frame,
                frame_result* results = nullptr,
                uint8_t* codewords = nullptr);

    /*!
     * \brief The metric below which a word does not fit the noise level.
     *
     * Such a frame is `ok` only if it is plainly more than noise, and never with the
     * paper preset. The threshold is in the units of y, and -infinity if it is off.
     */
    float threshold(const noise_level& noise) const;

    //! Whether any frame so far has held only zeros and positive values, as bits of 0 and
    //! 1 do. Those are not soft values: send 2 * bit - 1.
    bool saw_hard_bits() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

/*!
 * \brief The instruction set of the vector kernels, such as "AVX2".
 *
 * It is the best that the processor has, unless the environment variable
 * REEDMULLER_ISA names another.
 */
REEDMULLER_API std::string instruction_set();

} // namespace gr::reedmuller
