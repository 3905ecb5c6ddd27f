// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/stats_to_streams.h>

#include "blocks/metadata.h"
#include "blocks/one_warning.h"
#include "blocks/ports.h"
#include "support/require.h"

#include <algorithm>
#include <deque>

namespace gr::reedmuller {
namespace {

constexpr std::size_t max_waiting_rows = 1 << 16;

// The scheduler runs the handler and work() on one thread, so the queue needs no lock.
class stats_to_streams_impl final : public stats_to_streams
{
public:
    explicit stats_to_streams_impl(const std::vector<std::string>& keys)
        : gr::sync_block("stats_to_streams",
                         no_stream(),
                         gr::io_signature::make(keys.size(), keys.size(), sizeof(float))),
          d_row(keys.size())
    {
        for (const std::string& key : keys)
            d_keys.push_back(pmt::mp(key));
        add_message_input(*this, d_logger, "stats", &stats_to_streams_impl::add);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /* input_items */,
             gr_vector_void_star& output_items) override
    {
        const std::size_t rows =
            std::min<std::size_t>(noutput_items, d_waiting.size() / d_keys.size());
        for (std::size_t row = 0; row < rows; ++row)
            for (void* output : output_items) {
                static_cast<float*>(output)[row] = d_waiting.front();
                d_waiting.pop_front();
            }
        return rows;
    }

private:
    void add(const pmt::pmt_t& message)
    {
        const pmt::pmt_t stats =
            is_dictionary(message) ? message : split_pdu(message).first;
        for (std::size_t i = 0; i < d_keys.size(); ++i) {
            const pmt::pmt_t value = pmt::dict_ref(stats, d_keys[i], pmt::PMT_NIL);
            if (value && pmt::is_bool(value))
                d_row[i] = pmt::to_bool(value) ? 1 : 0;
            else
                d_row[i] = real_number(value).value_or(d_row[i]);
        }
        const bool full = d_waiting.size() == max_waiting_rows * d_keys.size();
        d_dropping.check(*d_logger, [&] { return full; });
        if (!full)
            d_waiting.insert(d_waiting.end(), d_row.begin(), d_row.end());
    }

    std::vector<pmt::pmt_t> d_keys;
    std::vector<float> d_row;
    std::deque<float> d_waiting;
    one_warning d_dropping{
        "the outputs do not keep up with the messages, so some are dropped"
    };
};

} // namespace

stats_to_streams::sptr stats_to_streams::make(const std::vector<std::string>& keys)
{
    require(!keys.empty(), "keys must name at least one, such as error_probability");
    return gnuradio::make_block_sptr<stats_to_streams_impl>(keys);
}

} // namespace gr::reedmuller
