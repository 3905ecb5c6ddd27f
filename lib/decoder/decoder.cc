// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/decoder.h>

#include "decoder/batch_decoder.h"
#include "kernels/vector_kernels.h"

namespace gr::reedmuller {

class decoder::impl : public batch_decoder
{
    using batch_decoder::batch_decoder;
};

decoder::decoder(const reedmuller::code& code, const decoder_options& options)
    : d_impl(std::make_unique<impl>(code, options))
{
}

decoder::~decoder() = default;
decoder::decoder(decoder&&) noexcept = default;
decoder& decoder::operator=(decoder&&) noexcept = default;

const code& decoder::code() const { return d_impl->code; }

const decoder_options& decoder::options() const { return d_impl->options; }

void decoder::decode(const float* soft,
                     std::size_t frames,
                     uint8_t* bits,
                     const noise_level& noise,
                     frame_result* results,
                     uint8_t* codewords)
{
    d_impl->decode({ soft, frames, bits, &noise, 0, results, codewords });
}

void decoder::decode(const float* soft,
                     std::size_t frames,
                     uint8_t* bits,
                     const noise_level* noise_per_frame,
                     frame_result* results,
                     uint8_t* codewords)
{
    d_impl->decode({ soft, frames, bits, noise_per_frame, 1, results, codewords });
}

float decoder::threshold(const noise_level& noise) const
{
    return d_impl->threshold(noise);
}

bool decoder::saw_hard_bits() const { return d_impl->saw_hard_bits(); }

std::string instruction_set() { return dispatch_kernels().instruction_set; }

} // namespace gr::reedmuller
