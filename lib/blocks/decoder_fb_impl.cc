// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/decoder_fb.h>

#include "blocks/framed_block.h"
#include "blocks/metadata.h"
#include "blocks/one_warning.h"
#include "blocks/ports.h"
#include "decoder/signal_gate.h"
#include "noise/validity.h"
#include "support/require.h"

#include <mutex>

namespace gr::reedmuller {
namespace {

class decoder_fb_impl final : public decoder_fb, public framed_block
{
public:
    decoder_fb_impl(const code& code,
                    const decoder_options& options,
                    const std::string& frame_tag,
                    bool result_tags)
        : gr::block("decoder_fb", one_stream<float>(), one_stream<uint8_t>()),
          framed_block(code.n(), code.k(), frame_tag),
          d_decoder(code, options),
          d_gate(d_decoder),
          d_result_tags(result_tags)
    {
        message_port_register_out(d_stats_port);
        add_message_input(*this, d_logger, "noise", &decoder_fb_impl::read_message);
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        if (is_estimated(d_noise))
            d_noise = d_given;
        d_gate.restart();
        return framed_block::start();
    }

    void set_noise_variance(float value) override
    {
        set(pmt::mp("noise_variance"), pmt::from_float(value));
    }
    void set_amplitude(float value) override
    {
        set(pmt::mp("amplitude"), pmt::from_float(value));
    }
    float noise_variance() const override { return noise().noise_variance; }
    float amplitude() const override { return noise().amplitude; }
    float threshold() const override { return d_decoder.threshold(noise()); }

private:
    noise_level noise() const
    {
        const std::lock_guard lock(d_mutex);
        return d_noise;
    }

    bool set(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        const std::lock_guard lock(d_mutex);
        if (!read_entry(key, value, d_noise))
            return false;
        return read_entry(key, value, d_given);
    }

    void read_message(const pmt::pmt_t& message)
    {
        bool understood = false;
        if (is_dictionary(message)) {
            const std::lock_guard lock(d_mutex);
            understood = read_entries(message, d_noise);
            if (noise_level given = d_given;
                read_entries(message, given) && !is_estimated(given))
                d_given = given;
        } else if (message && pmt::is_pair(message)) {
            understood = set(pmt::car(message), pmt::cdr(message));
        } else if (message) {
            understood = set(pmt::mp("noise_variance"), message);
        }
        require(understood,
                "expected a number, or a pair or dictionary with the key noise_variance, "
                "amplitude or uncertainty_db");
    }

    void process(const void* in,
                 std::size_t frames,
                 const std::vector<gr::tag_t>& tags,
                 void* out) override
    {
        find_levels(frames, tags);
        const bool report = has_listeners(*this, d_stats_port);
        d_results.resize(frames);
        d_gate.decode({ static_cast<const float*>(in),
                        frames,
                        static_cast<uint8_t*>(out),
                        d_levels.data(),
                        1,
                        report || d_result_tags ? d_results.data() : nullptr,
                        nullptr });
        if (report)
            publish_results();
        if (d_result_tags)
            tag_results();
        d_hard_bits.check(*d_logger, [&] { return d_decoder.saw_hard_bits(); });
    }

    //! Finds the noise level of each frame. A tag's value applies to the frame that
    //! carries the tag, and to all later frames.
    void find_levels(std::size_t frames, const std::vector<gr::tag_t>& tags)
    {
        const std::lock_guard lock(d_mutex);
        d_levels.clear();
        for (const gr::tag_t& tag : tags) {
            d_levels.resize(tag.offset / d_decoder.code.n(), d_noise);
            try {
                read_entry(tag.key, tag.value, d_noise);
            } catch (const std::invalid_argument& error) {
                d_logger->warn("tag ignored: {}", error.what());
            }
        }
        d_levels.resize(frames, d_noise);
    }

    void publish_results()
    {
        static const pmt::pmt_t frame_key = pmt::mp("frame"),
                                threshold_key = pmt::mp("threshold");
        const uint64_t first_frame = nitems_written(0) / d_decoder.code.k();
        for (std::size_t i = 0; i < d_results.size(); ++i) {
            pmt::pmt_t stats = with(with(pmt::make_dict(), d_levels[i]), d_results[i]);
            stats = pmt::dict_add(
                stats, threshold_key, pmt::from_double(d_decoder.threshold(d_levels[i])));
            stats = pmt::dict_add(stats, frame_key, pmt::from_uint64(first_frame + i));
            message_port_pub(d_stats_port, stats);
        }
    }

    void tag_results()
    {
        static const pmt::pmt_t probability_key = pmt::mp("error_probability"),
                                ok_key = pmt::mp("ok");
        gr::tag_t probability, ok;
        probability.key = probability_key;
        ok.key = ok_key;
        const uint64_t first = nitems_written(0), k = d_decoder.code.k();
        for (std::size_t i = 0; i < d_results.size(); ++i) {
            probability.offset = ok.offset = first + i * k;
            probability.value = pmt::from_double(d_results[i].error_probability);
            ok.value = pmt::from_bool(d_results[i].ok);
            add_item_tag(0, probability);
            add_item_tag(0, ok);
        }
    }

    const pmt::pmt_t d_stats_port = pmt::mp("stats");
    batch_decoder d_decoder;
    signal_gate d_gate;
    const bool d_result_tags;
    one_warning d_hard_bits{ hard_bits_warning };
    mutable std::mutex d_mutex; //!< Guards the two levels.
    noise_level d_noise;
    noise_level d_given; //!< By hand. It comes back when a measured level is forgotten.
    std::vector<noise_level> d_levels;
    std::vector<frame_result> d_results;
};

} // namespace

decoder_fb::sptr decoder_fb::make(const code& code,
                                  const decoder_options& options,
                                  const std::string& frame_tag,
                                  bool result_tags)
{
    return gnuradio::make_block_sptr<decoder_fb_impl>(
        code, options, frame_tag, result_tags);
}

} // namespace gr::reedmuller
