// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_rx.h>

#include "blocks/metadata.h"
#include "blocks/ports.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/reedmuller/burst_demodulator.h>

#include <functional>
#include <mutex>
#include <utility>

namespace gr::reedmuller {
namespace {

class burst_rx_impl final : public burst_rx
{
public:
    template <class Code, class Rate>
    burst_rx_impl(const Code& code,
                  const Rate& rate,
                  const decoder_options& options,
                  modulation_type modulation)
        : gr::block("burst_rx", one_stream<gr_complex>(), no_stream()),
          d_make([=] {
              return std::make_unique<burst_demodulator>(code, rate, options, modulation);
          }),
          d_demodulator(d_make())
    {
        for (const auto& port : { d_out_port, d_symbols_port, d_stats_port })
            message_port_register_out(port);
    }

    void set_offset(double offset) override
    {
        const std::lock_guard lock(d_mutex);
        d_demodulator->set_offset(offset);
        d_offset = offset;
    }

    bool start() override
    {
        // Each run is a stream of its own, whose samples are counted from 0.
        const std::lock_guard lock(d_mutex);
        if (std::exchange(d_has_run, true)) {
            d_demodulator = d_make();
            if (d_offset)
                d_demodulator->set_offset(*d_offset);
        }
        d_held = 0;
        return burst_rx::start();
    }

    // A block is not told that its stream has ended, and stop() is too late to publish.
    // So the latest sample is processed but not consumed. The scheduler then calls the
    // block once more at the end of the stream.
    void forecast(int /* noutput_items */, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] = detail()->input(0)->done() ? 1 : d_held + 1;
    }

    int general_work(int /* noutput_items */,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /* output_items */) override
    {
        const int count = ninput_items[0];
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        for (const burst& found : d_demodulator->process(in + d_held, count - d_held))
            publish(found);
        d_held = ends_after(count) ? 0 : 1;
        if (d_held == 0)
            for (const burst& found : d_demodulator->flush())
                publish(found);
        consume_each(count - d_held);
        return 0;
    }

private:
    bool ends_after(int count)
    {
        const gr::buffer_reader_sptr input = detail()->input(0);
        const gr::thread::scoped_lock lock(*input->mutex());
        return input->done() && input->items_available() == count;
    }

    void publish(const burst& found)
    {
        pmt::pmt_t metadata = with(pmt::make_dict(), found.result);
        const auto add = [&](const char* key, const pmt::pmt_t& value) {
            metadata = pmt::dict_add(metadata, pmt::mp(key), value);
        };
        add("ok", pmt::from_bool(found.error.empty()));
        add("offset", pmt::from_uint64(found.offset));
        add("esn0_db", pmt::from_double(found.esn0_db));
        add("frequency_offset", pmt::from_double(found.frequency_offset));
        add("frequency_drift", pmt::from_double(found.frequency_drift));
        add("delay_spread", pmt::from_double(found.delay_spread));
        add("carriers_removed", pmt::from_long(found.carriers_removed));
        add("symbol_rate", pmt::from_double(found.symbol_rate));
        add("code", pmt::mp(found.code));
        if (found.error.empty())
            message_port_pub(
                d_out_port,
                pmt::cons(metadata,
                          pmt::init_u8vector(found.packet.size(), found.packet)));
        else
            add("error", pmt::mp(found.error));

        message_port_pub(d_stats_port, metadata);
        if (found.symbols.empty())
            // The burst was refused: the two ends of the link are set up differently.
            d_logger->warn("{}", found.error);
        else if (has_listeners(*this, d_symbols_port))
            message_port_pub(
                d_symbols_port,
                pmt::cons(metadata,
                          pmt::init_c32vector(found.symbols.size(), found.symbols)));
    }

    const pmt::pmt_t d_out_port = pmt::mp("out");
    const pmt::pmt_t d_symbols_port = pmt::mp("symbols");
    const pmt::pmt_t d_stats_port = pmt::mp("stats");
    const std::function<std::unique_ptr<burst_demodulator>()> d_make;
    std::mutex d_mutex; //!< Keeps set_offset() and start() apart.
    std::unique_ptr<burst_demodulator> d_demodulator;
    std::optional<double> d_offset;
    bool d_has_run = false;
    int d_held = 0;
};

} // namespace

burst_rx::sptr burst_rx::make(const code& code,
                              int samples_per_symbol,
                              const decoder_options& options,
                              modulation_type modulation)
{
    return gnuradio::make_block_sptr<burst_rx_impl>(
        code, samples_per_symbol, options, modulation);
}

burst_rx::sptr burst_rx::make(const std::optional<code>& code,
                              const tuning& tuning,
                              const decoder_options& options,
                              modulation_type modulation)
{
    return gnuradio::make_block_sptr<burst_rx_impl>(code, tuning, options, modulation);
}

} // namespace gr::reedmuller
