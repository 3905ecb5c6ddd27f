// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/noise_estimator_blk.h>

#include "blocks/metadata.h"
#include "blocks/ports.h"
#include "support/modulation_name.h"
#include "support/require.h"

#include <volk/volk.h>

#include <algorithm>
#include <mutex>
#include <optional>

namespace gr::reedmuller {
namespace {

constexpr int max_frame_length = 1 << 20;
constexpr int updates_per_window = 16;
constexpr int first_update = 64;

template <class Symbol>
class noise_estimator_impl final : public noise_estimator_blk<Symbol>
{
public:
    static constexpr bool is_complex = std::is_same_v<Symbol, gr_complex>;

    noise_estimator_impl(int frame_length, int window, modulation_type modulation)
        : gr::sync_interpolator(is_complex ? "noise_estimator_cf" : "noise_estimator_ff",
                                one_stream<Symbol>(),
                                one_stream<float>(),
                                modulation == modulation_type::qpsk ? 2 : 1),
          d_has_quadrature(require_psk(modulation) == modulation_type::bpsk &&
                           is_complex),
          d_interval(whole_frames(window / updates_per_window, frame_length)),
          d_first_due(std::min(whole_frames(first_update, frame_length), d_interval)),
          d_window(window),
          d_samples(d_interval),
          d_quadrature(d_has_quadrature ? d_interval : 0)
    {
        this->message_port_register_out(d_port);
    }

    bool check_topology(int /* inputs */, int /* outputs */) override
    {
        return ask_for_large_output(*this);
    }

    bool start() override
    {
        d_estimator.emplace(d_window);
        d_due = d_first_due;
        d_seen = d_filled = 0;
        return gr::sync_interpolator::start();
    }

    noise_level level() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_level;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        auto* out = static_cast<float*>(output_items[0]);
        const std::size_t total = noutput_items;
        for (std::size_t done = 0, size = 0; done < total; done += size) {
            if (d_filled == d_due)
                publish(this->nitems_written(0) + done);
            size = std::min(total - done, d_due - d_filled);
            if (d_has_quadrature)
                volk_32fc_deinterleave_32f_x2(
                    out + done,
                    &d_quadrature[d_filled],
                    static_cast<const gr_complex*>(input_items[0]) + done,
                    size);
            else
                std::copy_n(
                    static_cast<const float*>(input_items[0]) + done, size, out + done);
            std::copy_n(out + done, size, &d_samples[d_filled]);
            d_filled += size;
        }
        return noutput_items;
    }

private:
    static std::size_t whole_frames(int size, int frame_length)
    {
        return std::max(size / frame_length, 1) * static_cast<std::size_t>(frame_length);
    }

    void publish(uint64_t offset)
    {
        const noise_level level = d_estimator->update(
            d_samples.data(), d_filled, d_has_quadrature ? d_quadrature.data() : nullptr);
        {
            const std::lock_guard lock(d_mutex);
            d_level = level;
        }
        for (const auto& [key, value] : entries(level))
            this->add_item_tag(0, offset, key, value);
        if (has_listeners(*this, d_port))
            this->message_port_pub(d_port, with(pmt::make_dict(), level));

        // The first estimates come early, at doubling intervals.
        d_seen += d_filled;
        d_due = std::min<uint64_t>(d_seen, d_interval);
        d_filled = 0;
    }

    const pmt::pmt_t d_port = pmt::mp("noise");
    const bool d_has_quadrature;
    const std::size_t d_interval;
    const std::size_t d_first_due;
    const int d_window;
    std::size_t d_due = 0;
    std::size_t d_filled = 0;
    uint64_t d_seen = 0;
    std::optional<noise_estimator> d_estimator; //!< Each run has a new one.
    // Estimates are made from whole intervals, so they do not depend on the chunking.
    std::vector<float> d_samples;
    std::vector<float> d_quadrature;
    mutable std::mutex d_mutex; //!< Guards d_level.
    noise_level d_level{ 0, 0, 0 };
};

} // namespace

template <class Symbol>
typename noise_estimator_blk<Symbol>::sptr noise_estimator_blk<Symbol>::make(
    int frame_length, int window, modulation_type modulation)
{
    require_between("frame_length", frame_length, 1, max_frame_length);
    require_between(
        "window", window, noise_estimator::min_window, noise_estimator::max_window);
    require(noise_estimator_impl<Symbol>::is_complex ||
                modulation == modulation_type::bpsk,
            "real symbols must be BPSK");
    return gnuradio::make_block_sptr<noise_estimator_impl<Symbol>>(
        frame_length, window, modulation);
}

template class noise_estimator_blk<float>;
template class noise_estimator_blk<gr_complex>;

} // namespace gr::reedmuller
