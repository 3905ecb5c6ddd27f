// SPDX-License-Identifier: GPL-3.0-or-later

#include "framing/deframer.h"

#include "packets/scrambler.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

deframer::deframer(std::size_t n,
                   const std::string& sync_word,
                   modulation_type modulation,
                   bool scramble)
    : d_n(n), d_mask(frame_mask(n, scramble)), d_correlator(sync_word, modulation)
{
}

std::vector<deframer::frame> deframer::push(const float* values, std::size_t count)
{
    d_values.insert(d_values.end(), values, values + count);
    d_pushed += count;
    if (d_pushed > d_searched + sync_bits()) {
        const std::size_t places = d_pushed - d_searched - sync_bits();
        for (sync_match match : d_correlator.find(at(d_searched), places)) {
            match.start += d_searched;
            keep_if_peak(match);
        }
        d_searched += places;
    }

    std::vector<frame> frames;
    for (; !d_waiting.empty() && is_complete(d_waiting.front()); d_waiting.pop_front()) {
        const sync_match& match = d_waiting.front();
        if (!is_inside_frame(match))
            d_outer = match;
        else if (is_chance_in_data(match))
            continue;
        frames.push_back(cut_out(match));
    }

    d_values.erase(d_values.begin(), d_values.begin() + (first_open_place() - d_dropped));
    d_dropped = first_open_place();
    return frames;
}

uint64_t deframer::first_open_place() const
{
    return d_waiting.empty() ? d_searched : d_waiting.front().start;
}

// Two matches that share half of their values are one sync word and its side lobe, so
// only the stronger is kept. For a short codeword the window is n values, so that a frame
// never waits for a rival sync word that would end after the frame.
void deframer::keep_if_peak(const sync_match& match)
{
    const std::size_t window = std::min(sync_bits() / 2 + 1, d_n);
    if (d_waiting.empty() || match.start >= d_waiting.back().start + window)
        d_waiting.push_back(match);
    else if (match.correlation > d_waiting.back().correlation)
        d_waiting.back() = match;
}

bool deframer::is_complete(const sync_match& match) const
{
    const std::size_t size = sync_bits() + d_n;
    return match.start + size + std::max(match.shifts[(size - 1) % 2], 0) <= d_pushed;
}

bool deframer::is_inside_frame(const sync_match& match) const
{
    return d_outer && match.start < d_outer->start + sync_bits() + d_n;
}

// Random data reaches the detection level now and then, which would put false frames into
// a clean link. A match inside a frame is dropped only if two tests agree, since each
// test alone would also drop some true sync words. The first test would drop a weak sync
// word, and the second would drop a sync word with hard bit errors.
bool deframer::is_chance_in_data(const sync_match& match) const
{
    const bool nearer_level_than_outer_frame =
        match.correlation < (d_correlator.level() + d_outer->correlation) / 2;

    // A generalised likelihood ratio test between random data and the sync word. Each
    // model leaves the share 1 - correlation^2 of the energy as noise. Data may have any
    // signs, which costs one bit for each value. That equals the cost of four times the
    // noise power.
    double magnitude = 0, energy = 0;
    for (std::size_t i = 0; i < sync_bits(); ++i) {
        const double value = match.value(at(match.start), i);
        magnitude += std::abs(value);
        energy += value * value;
    }
    const double noise_if_data = 1 - magnitude * magnitude / (sync_bits() * energy),
                 noise_if_sync_word = 1 - match.correlation * match.correlation;
    return nearer_level_than_outer_frame && 4 * noise_if_data < noise_if_sync_word;
}

deframer::frame deframer::cut_out(const sync_match& match) const
{
    frame made{ match.start + sync_bits(), match.correlation, std::vector<float>(d_n) };
    const float* first = at(match.start);
    for (std::size_t i = 0; i < d_n; ++i)
        made.values[i] = match.value(first, sync_bits() + i) * (1 - 2 * d_mask[i]);
    return made;
}

} // namespace gr::reedmuller
