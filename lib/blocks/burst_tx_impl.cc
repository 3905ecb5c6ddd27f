// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_tx.h>

#include "blocks/metadata.h"
#include "blocks/ports.h"
#include "support/require.h"

#include <gnuradio/reedmuller/burst_modulator.h>

#include <algorithm>
#include <deque>
#include <mutex>

namespace gr::reedmuller {
namespace {

constexpr std::size_t max_queued_packets = 8192;

// The scheduler runs the handler and work() on one thread, so the queue needs no lock.
class burst_tx_impl final : public burst_tx
{
public:
    template <class Code>
    burst_tx_impl(const Code& code,
                  int samples_per_symbol,
                  modulation_type modulation,
                  bool continuous)
        : gr::sync_block("burst_tx", no_stream(), one_stream<gr_complex>()),
          d_samples_per_symbol(samples_per_symbol),
          d_modulation(modulation),
          d_continuous(continuous)
    {
        use(code);
        add_message_input(*this, d_logger, "in", &burst_tx_impl::enqueue);
    }

    void set_code(const code& code) override { use(code); }
    void set_code(const packet_code& code) override { use(code); }

    // GNU Radio has dropped what was in its buffers, so a cut burst is sent again whole.
    bool start() override
    {
        if (d_sent < d_burst.size())
            d_sent = 0;
        return burst_tx::start();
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
            const auto& [packet, accepted_by] = d_queue.front();
            const modulator_ptr latest = modulator();
            d_burst = (packet.size() <= latest->max_packet_bytes() ? latest : accepted_by)
                          ->modulate(packet);
            d_queue.pop_front();
            d_sent = 0;
        }
        if (d_sent == 0) {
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
    using modulator_ptr = std::shared_ptr<const burst_modulator>;

    struct waiting_packet {
        std::vector<uint8_t> bytes;
        modulator_ptr accepted_by;
    };

    template <class Code>
    void use(const Code& code)
    {
        auto next =
            std::make_shared<burst_modulator>(code, d_samples_per_symbol, d_modulation);
        const std::lock_guard lock(d_modulator_mutex);
        d_modulator = std::move(next);
    }

    modulator_ptr modulator()
    {
        const std::lock_guard lock(d_modulator_mutex);
        return d_modulator;
    }

    void enqueue(const pmt::pmt_t& pdu)
    {
        auto packet = bytes_of(split_pdu(pdu).second);
        modulator_ptr latest = modulator();
        require_between(
            "the packet's length in bytes", packet.size(), 0, latest->max_packet_bytes());
        require(d_queue.size() < max_queued_packets,
                max_queued_packets,
                " packets are already waiting to be sent");
        d_queue.push_back({ std::move(packet), std::move(latest) });
    }

    const int d_samples_per_symbol;
    const modulation_type d_modulation;
    const bool d_continuous;
    std::mutex d_modulator_mutex;
    modulator_ptr d_modulator;
    std::deque<waiting_packet> d_queue;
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
        code, samples_per_symbol, modulation, continuous);
}

burst_tx::sptr burst_tx::make(const packet_code& code,
                              int samples_per_symbol,
                              modulation_type modulation,
                              bool continuous)
{
    return gnuradio::make_block_sptr<burst_tx_impl>(
        code, samples_per_symbol, modulation, continuous);
}

} // namespace gr::reedmuller
