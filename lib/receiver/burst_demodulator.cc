// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_demodulator.h>

#include "receiver/burst_queue.h"
#include "receiver/detector.h"

#include <algorithm>
#include <limits>
#include <list>
#include <mutex>

namespace gr::reedmuller {

/*!
 * \brief Turns a stream of samples into bursts, by running the receiver's steps in order.
 *
 * Each step is due at a sample of the stream. The steps run in that order, and see no
 * later samples. So the result does not depend on how the stream is cut into calls.
 */
class burst_demodulator::impl
{
public:
    impl(std::optional<code> code,
         const tuning& tuning,
         const decoder_options& options,
         modulation_type modulation)
        : d_front_end(tuning), d_queue(std::move(code), options, d_front_end)
    {
        for (const double rate : symbol_rates_of(tuning))
            d_lanes.emplace_back(d_front_end.output(), rate, tuning.search, modulation);
    }

    std::vector<burst> process(const complex* samples, std::size_t count)
    {
        // Work in pieces, so that memory does not grow with the size of the caller's
        // chunks.
        constexpr std::size_t piece = 16384;
        const std::lock_guard lock(d_mutex);
        std::vector<burst> bursts;
        for (std::size_t i = 0; i < count; i += piece) {
            d_front_end.process(samples + i, std::min(piece, count - i));
            advance(false, bursts);
        }
        return bursts;
    }

    std::vector<burst> flush()
    {
        const std::lock_guard lock(d_mutex);
        std::vector<burst> bursts;
        advance(true, bursts);
        return bursts;
    }

    void set_offset(double offset)
    {
        const std::lock_guard lock(d_mutex);
        d_front_end.set_offset(offset);
    }

private:
    //! What each symbol rate has of its own.
    struct lane {
        lane(const baseband& input,
             double rate,
             double search_hz,
             modulation_type modulation)
            : symbol_rate(rate),
              filters(input, input.sample_rate / rate, pulse_shape::of(modulation)),
              preambles(input,
                        filters.period(),
                        std::clamp(search_hz / rate, min_search, filters.period() / 2),
                        modulation)
        {
        }

        const double symbol_rate;
        burst_filters filters;
        detector preambles;
    };

    void advance(bool at_end, std::vector<burst>& bursts)
    {
        constexpr int64_t never = std::numeric_limits<int64_t>::max();
        sample_history& history = d_front_end.output().samples;
        // At the end, a last look may still find a prefix that has arrived whole.
        const auto look_due = [&](const lane& one) {
            const double early =
                at_end ? search_grid::look_symbols * one.filters.period() : 0;
            return one.preambles.due() - early <= history.arrived() ? one.preambles.due()
                                                                    : never;
        };
        while (true) {
            lane& next = *std::min_element(
                d_lanes.begin(), d_lanes.end(), [&](const lane& a, const lane& b) {
                    return look_due(a) < look_due(b);
                });
            const int64_t look = look_due(next), step = d_queue.due();
            const bool may_step = at_end ? step != never : step <= history.arrived();
            if (look == never && !may_step)
                return;
            const bool looks = look <= step || !may_step;
            d_now = std::max(d_now, std::min(looks ? look : step, history.arrived()));
            history.hide_from(d_now);
            if (!looks) {
                d_queue.step(step > history.arrived(), bursts);
                continue;
            }
            for (const detection& start : next.preambles.look())
                d_queue.add(start, next.symbol_rate, next.filters);
            forget(history);
        }
    }

    void forget(sample_history& history)
    {
        double searched = INFINITY;
        int64_t needed = history.arrived();
        for (const lane& one : d_lanes) {
            searched = std::min(searched, one.preambles.searched_to());
            // A later detection may be the last of the copies of a prefix.
            constexpr double earlier =
                (frame_format::max_prefixes - 1) * frame_format::prefix_symbols;
            needed = std::min(needed,
                              one.filters.first_sample(one.preambles.searched_to() -
                                                       earlier * one.filters.period()));
        }
        history.forget_before(std::min(needed, d_queue.forget_before(searched)));
    }

    std::mutex d_mutex;
    front_end d_front_end;
    std::list<lane> d_lanes;
    burst_queue d_queue;
    int64_t d_now = 0; //!< The latest sample at which a step was due.
};

burst_demodulator::burst_demodulator(const code& code,
                                     int samples_per_symbol,
                                     const decoder_options& options,
                                     modulation_type modulation)
    : burst_demodulator(code,
                        tuning{ 1.0 * checked_samples_per_symbol(samples_per_symbol), 1 },
                        options,
                        modulation)
{
}

burst_demodulator::burst_demodulator(const std::optional<code>& code,
                                     const tuning& tuning,
                                     const decoder_options& options,
                                     modulation_type modulation)
    : d_impl(std::make_unique<impl>(code, tuning, options, modulation))
{
}

burst_demodulator::~burst_demodulator() = default;

std::vector<burst> burst_demodulator::process(const std::complex<float>* samples,
                                              std::size_t count)
{
    return d_impl->process(samples, count);
}

std::vector<burst> burst_demodulator::flush() { return d_impl->flush(); }

void burst_demodulator::set_offset(double offset) { d_impl->set_offset(offset); }

} // namespace gr::reedmuller
