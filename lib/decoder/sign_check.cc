// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/sign_check.h"

#include <utility>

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
constexpr float doubtful_probability = 0.004F, unchecked_doubtful_probability = 2e-4F;

} // namespace

bool sign_check::is_needed(const code_shape& shape)
{
    return shape.checked && shape.shortened <= most_shortened;
}

sign_check::sign_check(const code& code, std::unique_ptr<engine> inner, workspace& space)
    : d_code(code),
      d_doubtful_probability(code_shape::folded(code).check_bits > 0
                                 ? doubtful_probability
                                 : unchecked_doubtful_probability),
      d_inner(std::move(inner)),
      d_doubtful(space.get<inverses>(code_model::of(code).tree()->mother(), capacity()))
{
}

void sign_check::decode(const batch& frames)
{
    batch watched = frames;
    watched.seen = frames.seen ? frames.seen : d_doubtful.seen.data();
    d_inner->decode(watched);
    d_saw_hard_bits = d_inner->saw_hard_bits();
    for (std::size_t frame = 0, count = 0; frames.results && frame < frames.frames;
         ++frame) {
        if (frames.results[frame].ok &&
            frames.results[frame].error_probability > d_doubtful_probability)
            d_doubtful.frames[count++] = frame;
        if (count == at_once || (frame + 1 == frames.frames && count > 0))
            try_inverses(watched, std::exchange(count, 0));
    }
}

void sign_check::try_inverses(const batch& frames, std::size_t count)
{
    auto& [seen, chosen, levels, results, soft, bits] = d_doubtful;
    const std::size_t n = d_code.n();
    for (std::size_t i = 0; i < count; ++i) {
        const batch one = frames.slice(d_code, chosen[i], 1);
        std::transform(one.soft, one.soft + n, &soft[i * n], std::negate());
        levels[i] = *one.noise;
    }
    d_inner->decode({ soft.data(),
                      count,
                      bits.data(),
                      levels,
                      1,
                      results,
                      nullptr,
                      { second_passes } });
    for (std::size_t i = 0; i < count; ++i) {
        frame_result& result = frames.results[chosen[i]];
        // The cost is minus the metric, in nats.
        const float lead =
            frames.seen[chosen[i]].cost * (1 - results[i].metric / result.metric);
        if (result.metric < 0 && lead > inversion_nats) {
            result.ok = false;
            result.error_probability = 1;
        }
    }
}

} // namespace gr::reedmuller
