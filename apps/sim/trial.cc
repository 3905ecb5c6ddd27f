// SPDX-License-Identifier: GPL-3.0-or-later

#include "sim/trial.h"

#include <gnuradio/reedmuller/noise_estimator.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller::apps {

trial::trial(const settings& settings)
    : d_settings(settings),
      d_source(settings.code, settings.channel, settings.options.allowed_messages),
      d_word(settings.code.n())
{
    if (settings.packets)
        d_packet_decoder.emplace(*settings.packets, settings.options);
    else if (settings.algorithm == "permutation")
        d_decoder.emplace(settings.code, settings.options);
    else
        d_baseline.emplace(
            settings.code, settings.list_size, settings.algorithm == "sc-exact");
}

tally trial::run(std::size_t frames, double snr_db, uint64_t seed)
{
    const std::size_t n = d_settings.code.n(), k = d_settings.code.k();
    d_bits.resize(frames * k);
    d_results.resize(frames);
    const noise_level noise = known_noise(snr_db, seed);
    d_source.draw(frames, snr_db, seed);

    if (d_decoder) {
        d_decoder->decode(
            d_source.soft(), frames, d_bits.data(), noise, d_results.data());
    } else if (d_packet_decoder) {
        for (std::size_t frame = 0; frame < frames; ++frame) {
            const auto packet =
                d_packet_decoder->decode(d_source.soft() + frame * n, n, noise);
            std::copy(packet.bits.begin(), packet.bits.end(), &d_bits[frame * k]);
            d_results[frame] = packet.result;
        }
    } else {
        const float llr_per_unit = noise.noise_variance > 0
                                       ? 2 * noise.amplitude / noise.noise_variance
                                       : 2 * std::pow(10, snr_db / 10);
        for (std::size_t frame = 0; frame < frames; ++frame) {
            d_baseline->decode(
                d_source.soft() + frame * n, llr_per_unit, &d_bits[frame * k]);
            d_results[frame].ok = true;
            d_results[frame].error_probability = 0; // A baseline states none.
            d_results[frame].permutations = 1;
            d_results[frame].operations = d_settings.list_size * n * d_settings.code.m();
        }
    }

    tally counts;
    counts.frames = frames;
    for (std::size_t frame = 0; frame < frames; ++frame) {
        counts.passes += d_results[frame].permutations;
        counts.operations += d_results[frame].operations;
        counts.stated_errors +=
            std::llround(d_results[frame].error_probability / tally::stated_unit);
        counts.rejected += !d_results[frame].ok;
        count_errors(frame, counts);
    }
    return counts;
}

noise_level trial::known_noise(double snr_db, uint64_t seed)
{
    if (d_settings.noise == "withheld")
        return {};
    if (d_settings.noise == "true")
        return { static_cast<float>(std::pow(10, -snr_db / 10)) };

    // As in a flowgraph, the estimate comes from a window of earlier samples.
    constexpr std::size_t window = noise_estimator::default_window;
    d_source.draw(window / d_settings.code.n() + 1, snr_db, ~seed);
    return noise_estimator().update(d_source.soft(), window);
}

void trial::count_errors(std::size_t frame, tally& counts)
{
    const std::size_t n = d_settings.code.n(), k = d_settings.code.k();
    const uint8_t *sent = d_source.messages() + frame * k, *decoded = &d_bits[frame * k];
    if (std::equal(sent, sent + k, decoded))
        return;
    ++counts.frame_errors;
    counts.missed_errors += d_results[frame].ok;
    for (std::size_t i = 0; i < k; ++i)
        counts.bit_errors += sent[i] != decoded[i];

    d_settings.code.encode(decoded, 1, d_word.data());
    double advantage = 0;
    for (std::size_t i = 0; i < n; ++i)
        advantage += (d_word[i] - d_source.words()[frame * n + i]) *
                     d_source.soft()[frame * n + i];
    counts.ml_errors += advantage > 0;
}

} // namespace gr::reedmuller::apps
