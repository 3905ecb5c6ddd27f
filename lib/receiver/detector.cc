// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/detector.h"

#include "receiver/impulses.h"
#include "receiver/interference.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

using namespace search_grid;

// In noise, a score exceeds t with a probability of about exp(-t). A false alarm costs
// only the decoding of one header. A preamble scores 40 at Es/N0 -3 dB, and 30 at -5 dB.
constexpr float middle_threshold = 12.4F;
// The outer bands together raise half as many false alarms as the middle band, up to this
// threshold. With it, a band's false alarms already take less time than its search.
constexpr float highest_threshold = 14;

//! A carrier that starts at the edge of the search may drift out of it. A drift of 2e-4
//! cycles per symbol squared takes it this far by the middle of the preamble.
constexpr double drift_allowance = 0.0136;

//! A strong preamble shows far outside the steps. It counts only if a step of its carrier
//! of this size may have taken it there, since GMSK would else be read half a symbol rate
//! off.
constexpr double step_allowance = 0.03;

//! Peaks that are closer together than this belong to one preamble.
constexpr int lobe_symbols = frame_format::preamble_symbols / 2;
//! Peaks that are closer together than this come from the same path.
constexpr double same_time_symbols = 1.25;

//! Attenuates the loud stretches of a channel. \return whether there were any.
bool weigh_down_loud_stretches(complex* samples)
{
    constexpr int period = channeliser::samples_per_symbol;
    std::vector<float> powers(block_symbols);
    for (int i = 0; i < channeliser::block_samples; ++i)
        powers[i / period] += std::norm(samples[i]);
    const std::vector<float> weights = power_weights(powers);
    // The ends of a block ring if the band holds a strong signal, but no preamble lies
    // there.
    if (*std::min_element(weights.begin() + lead_symbols,
                          weights.end() - pulse_half_span) > 0.5F)
        return false;
    for (int i = 0; i < channeliser::block_samples; ++i)
        samples[i] *= weights[i / period];
    return true;
}

//! Drops each peak that is `near` one that is `higher` (non-maximum suppression).
template <class Higher, class Near>
void suppress(std::vector<detection>& peaks,
              const std::vector<detection>& earlier,
              Higher higher,
              Near near)
{
    std::stable_sort(peaks.begin(), peaks.end(), higher);
    auto kept = peaks.begin();
    for (const detection& peak : peaks) {
        const auto hides = [&](const detection& other) {
            return near(peak, other) && !higher(peak, other);
        };
        if (std::none_of(peaks.begin(), kept, hides) &&
            std::none_of(earlier.begin(), earlier.end(), hides))
            *kept++ = peak;
    }
    peaks.erase(kept, peaks.end());
}

} // namespace

detector::detector(const baseband& input,
                   double period,
                   double search,
                   modulation_type modulation)
    : d_period(period),
      d_highest_step(std::ceil((search + drift_allowance) / frequency_step)),
      d_highest_band((d_highest_step + steps_per_band / 2) / steps_per_band),
      // The two preambles of GMSK share the false alarms of one.
      d_middle_threshold(middle_threshold +
                         (modulation == modulation_type::gmsk ? M_LN2 : 0)),
      d_outer_threshold(std::min<float>(
          d_middle_threshold + std::log(4.0 * d_highest_step / steps_per_band),
          highest_threshold)),
      d_screen(input, period, d_highest_band, pulse_shape::of(modulation)),
      d_channels(input, period),
      d_cleaner(channeliser::samples_per_symbol),
      d_correlator(modulation)
{
}

// The first look of a block comes when its last preamble has ended. The screen then has
// the whole prefix of its first starts, and each later look has that of later starts.
int64_t detector::end_of_look(int64_t look) const
{
    return std::llround((look * look_symbols + block_symbols - lead_symbols) * d_period);
}

double detector::searched_to() const
{
    const int64_t blocks = d_looks / looks_per_block;
    return (blocks * starts_per_block - 1) * d_period;
}

std::vector<detection> detector::look()
{
    const std::vector<bool>& open = d_screen.look(due());
    if (d_looks % looks_per_block == 0) {
        d_channels.load(due());
        d_searched.assign(open.size(), false);
    }

    std::vector<detection> found;
    std::vector<int> bands;
    const int highest_channel =
        (d_highest_band + bands_per_channel / 2) / bands_per_channel;
    for (int channel = -highest_channel; channel <= highest_channel; ++channel) {
        const int centre = channel * bands_per_channel;
        bands.clear();
        for (int band = std::max(centre - bands_per_channel / 2, -d_highest_band);
             band <= std::min(centre + bands_per_channel / 2, d_highest_band);
             ++band)
            if (open[d_highest_band + band] && !d_searched[d_highest_band + band]) {
                d_searched[d_highest_band + band] = true;
                bands.push_back(band);
            }
        if (!bands.empty())
            search_channel(centre, bands, found);
    }
    const auto is_outside = [&](const detection& peak) {
        const double at_start =
            peak.frequency - peak.drift * frame_format::preamble_symbols / 2;
        return std::min(std::abs(at_start), std::abs(peak.frequency)) >
               d_highest_step * frequency_step + step_allowance;
    };
    found.erase(std::remove_if(found.begin(), found.end(), is_outside), found.end());
    keep_highest_peaks(found);

    ++d_looks;
    d_recent.insert(d_recent.end(), found.begin(), found.end());
    const auto is_old = [&](const detection& peak) {
        return peak.time < searched_to() - lobe_symbols * d_period;
    };
    d_recent.erase(std::remove_if(d_recent.begin(), d_recent.end(), is_old),
                   d_recent.end());
    return found;
}

//! Searches some bands of the channel around the band `centre`.
void detector::search_channel(int centre,
                              const std::vector<int>& bands,
                              std::vector<detection>& found)
{
    const channeliser::channel cut = d_channels.cut(centre * band_width);
    const int outermost = std::max(centre - bands.front(), bands.back() - centre);
    double scale = d_channels.scale();
    scale *= d_cleaner
                 .clean(cut.samples + cut.first,
                        cut.count,
                        cut.dc_frequency,
                        pulse_half_width + (outermost + 0.5) * band_width)
                 .scale;
    const auto search_bands = [&] {
        const std::size_t before = found.size();
        d_correlator.load(cut.samples);
        for (const int band : bands)
            d_correlator.search(
                band - centre,
                std::max(-steps_per_band / 2, -d_highest_step - band * steps_per_band),
                std::min(steps_per_band / 2, d_highest_step - band * steps_per_band),
                band == 0 ? d_middle_threshold : d_outer_threshold,
                found);
        for (auto peak = found.begin() + before; peak != found.end(); ++peak) {
            peak->time = d_channels.time_of(peak->time);
            peak->frequency += cut.frequency;
            peak->power *= scale * scale;
        }
    };
    // Search both with and without the weights, since a loud stretch may itself be a
    // burst, or may lie in another band.
    search_bands();
    if (weigh_down_loud_stretches(cut.samples)) {
        scale *= blank_and_normalise(cut.samples, channeliser::block_samples);
        search_bands();
    }
}

//! Keeps one peak of each preamble, and sorts those by time.
void detector::keep_highest_peaks(std::vector<detection>& peaks) const
{
    const auto within = [&](double symbols) {
        return [samples = symbols * d_period](const detection& a, const detection& b) {
            return std::abs(a.time - b.time) < samples && a.shares_band(b);
        };
    };
    // A strong preamble has the same score through a filter that is far off its
    // frequency, so only the power tells where it is. At other times, the power may come
    // from another signal.
    suppress(
        peaks,
        d_recent,
        [](const auto& a, const auto& b) { return a.power > b.power; },
        within(same_time_symbols));
    suppress(
        peaks,
        d_recent,
        [](const auto& a, const auto& b) { return a.score > b.score; },
        within(lobe_symbols));
    std::stable_sort(peaks.begin(), peaks.end(), [](const auto& a, const auto& b) {
        return a.time < b.time;
    });
}

} // namespace gr::reedmuller
