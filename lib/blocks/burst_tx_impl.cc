// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_tx.h>

#include "blocks/metadata.h"
#include "blocks/ports.h"
#include "support/require.h"

#include <gnuradio/reedmuller/burst_modulator.h>

#include <algorithm>
#include <deque>

namespace gr::reedmuller {
namespace {

constexpr std::size_t max_queued_packets = 8192;

// The scheduler runs the handler and work() on one thread, so the queue needs no lock.
class burst_tx_impl final : public burst_tx
{
public:
    burst_tx_impl(burst_modulator modulator, bool continuous)
        : gr::sync_block("burst_tx", no_stream(), one_stream<gr_complex>()),
          d_modulator(std::move(modulator)),
          d_continuous(continuous)
    {
        add_message_input(*this, d_logger, "in", &burst_tx_impl::enqueue);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /* input_items */,
             gr_vector_void_star& output_items) override
    {
        if (d_sent == d_burst.size()) {
            if (d_queue.empty()) {
                const int count = d_continuous ? noutput_items : 0;
                std::fill_n(static_cast<gr_complex*>(output_items[0]), count, 0);
                return count;
            }
            d_burst = d_modulator.modulate(d_queue.front());
            d_queue.pop_front();
            d_sent = 0;
            add_item_tag(0, nitems_written(0), pmt::mp("tx_sob"), pmt::PMT_T);
            add_item_tag(0,
                         nitems_written(0),
                         pmt::mp("packet_len"),
                         pmt::from_long(d_burst.size()));
        }
        const std::size_t count =
            std::min<std::size_t>(noutput_items, d_burst.size() - d_sent);
        std::copy_n(&d_burst[d_sent], count, static_cast<gr_complex*>(output_items[0]));
        d_sent += count;
        if (d_sent == d_burst.size())
            add_item_tag(0, nitems_written(0) + count - 1, pmt::mp("tx_eob"), pmt::PMT_T);
        return count;
    }

private:
    void enqueue(const pmt::pmt_t& pdu)
    {
        auto packet = bytes_of(split_pdu(pdu).second);
        require_between("the packet's length in bytes",
                        packet.size(),
                        0,
                        d_modulator.max_packet_bytes());
        require(d_queue.size() < max_queued_packets,
                max_queued_packets,
                " packets are already waiting to be sent");
        d_queue.push_back(std::move(packet));
    }

    const burst_modulator d_modulator;
    const bool d_continuous;
    std::deque<std::vector<uint8_t>> d_queue;
    std::vector<gr_complex> d_burst;
    std::size_t d_sent = 0;
};

} // namespace

burst_tx::sptr burst_tx::make(const code& code,
                              int samples_per_symbol,
                              modulation_type modulation,
                              bool continuous)
{
    return gnuradio::make_block_sptr<burst_tx_impl>(
        burst_modulator(code, samples_per_symbol, modulation), continuous);
}

burst_tx::sptr burst_tx::make(const packet_code& code,
                              int samples_per_symbol,
                              modulation_type modulation,
                              bool continuous)
{
    return gnuradio::make_block_sptr<burst_tx_impl>(
        burst_modulator(code, samples_per_symbol, modulation), continuous);
}

} // namespace gr::reedmuller
