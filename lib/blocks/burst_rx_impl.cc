// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_rx.h>

#include "blocks/metadata.h"
#include "blocks/ports.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

namespace gr::reedmuller {
namespace {

class burst_rx_impl final : public burst_rx
{
public:
    burst_rx_impl(const code& code,
                  int samples_per_symbol,
                  const decoder_options& options)
        : gr::sync_block("burst_rx", one_stream<gr_complex>(), no_stream()),
          d_demodulator(code, samples_per_symbol, options)
    {
        for (const auto& port : { d_out_port, d_symbols_port, d_stats_port })
            message_port_register_out(port);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /* output_items */) override
    {
        for (const burst& found : d_demodulator.process(
                 static_cast<const gr_complex*>(input_items[0]), noutput_items))
            publish(found);
        return noutput_items;
    }

private:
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
        if (found.error.empty())
            message_port_pub(
                d_out_port,
                pmt::cons(metadata,
                          pmt::init_u8vector(found.packet.size(), found.packet)));
        else
            add("error", pmt::mp(found.error));

        message_port_pub(d_stats_port, metadata);
        if (found.symbols.empty())
            d_logger->warn("{}", found.error); // The two ends are set up differently.
        else if (has_listeners(*this, d_symbols_port))
            message_port_pub(
                d_symbols_port,
                pmt::cons(metadata,
                          pmt::init_c32vector(found.symbols.size(), found.symbols)));
    }

    const pmt::pmt_t d_out_port = pmt::mp("out");
    const pmt::pmt_t d_symbols_port = pmt::mp("symbols");
    const pmt::pmt_t d_stats_port = pmt::mp("stats");
    burst_demodulator d_demodulator;
};

} // namespace

burst_rx::sptr
burst_rx::make(const code& code, int samples_per_symbol, const decoder_options& options)
{
    return gnuradio::make_block_sptr<burst_rx_impl>(code, samples_per_symbol, options);
}

} // namespace gr::reedmuller
