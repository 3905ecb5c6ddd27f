// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/sign_check.h"

namespace gr::reedmuller {
namespace {

// At the SNR where a code starts to work, so many passes find the sent word in about 95%
// of frames.
constexpr uint32_t second_passes = 32;

// Most frames are not inverted, so the inverse must be this much likelier.
constexpr float inversion_nats = 3;

// With more shortened bits than this, no codeword is near enough to an inverse to be
// `ok`. For that, a low-weight word of the mother would have to cover all the shortened
// bits.
constexpr std::size_t most_shortened = 16;

// A frame with a higher error probability is doubtful. At a frame error rate of 1e-3, the
// first limit makes one or two frames in a hundred doubtful. A code with no check bits
// shows an inversion less clearly, and the limit for such codes makes one frame in ten
// doubtful.
constexpr float doubtful_probability = 0.003F, unchecked_doubtful_probability = 1e-5F;

} // namespace

bool sign_check::is_needed(const code_shape& shape)
{
    return shape.checked && shape.shortened <= most_shortened;
}

sign_check::sign_check(const code& code, std::unique_ptr<engine> inner)
    : d_code(code),
      d_doubtful_probability(code_shape::folded(code).check_bits > 0
                                 ? doubtful_probability
                                 : unchecked_doubtful_probability),
      d_inner(std::move(inner)),
      d_seen(capacity()),
      d_inverses(at_once * code.n()),
      d_levels(at_once),
      d_bits(at_once * code.k()),
      d_results(at_once)
{
    d_doubtful.reserve(at_once);
}

void sign_check::decode(const batch& frames)
{
    batch watched = frames;
    watched.seen = frames.seen ? frames.seen : d_seen.data();
    d_inner->decode(watched);
    d_saw_hard_bits = d_inner->saw_hard_bits();
    for (std::size_t frame = 0; frames.results && frame < frames.frames; ++frame) {
        if (frames.results[frame].ok &&
            frames.results[frame].error_probability > d_doubtful_probability)
            d_doubtful.push_back(frame);
        if (d_doubtful.size() == at_once ||
            (frame + 1 == frames.frames && !d_doubtful.empty()))
            try_inverses(watched);
    }
}

void sign_check::try_inverses(const batch& frames)
{
    const std::size_t n = d_code.n();
    for (std::size_t i = 0; i < d_doubtful.size(); ++i) {
        const batch one = frames.slice(d_code, d_doubtful[i], 1);
        std::transform(one.soft, one.soft + n, &d_inverses[i * n], std::negate());
        d_levels[i] = *one.noise;
    }
    d_inner->decode({ d_inverses.data(),
                      d_doubtful.size(),
                      d_bits.data(),
                      d_levels.data(),
                      1,
                      d_results.data(),
                      nullptr,
                      nullptr,
                      second_passes });
    for (std::size_t i = 0; i < d_doubtful.size(); ++i) {
        frame_result& result = frames.results[d_doubtful[i]];
        // The cost is minus the metric, in nats.
        const float lead =
            frames.seen[d_doubtful[i]].cost * (1 - d_results[i].metric / result.metric);
        if (result.metric < 0 && lead > inversion_nats) {
            result.ok = false;
            result.error_probability = 1;
        }
    }
    d_doubtful.clear();
}

} // namespace gr::reedmuller
