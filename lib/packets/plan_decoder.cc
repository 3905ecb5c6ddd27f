// SPDX-License-Identifier: GPL-3.0-or-later

#include "packets/plan_decoder.h"

#include "codes/linear_code.h"
#include "support/require.h"

#include <cmath>

namespace gr::reedmuller {

frame_result total_of(const std::vector<frame_result>& results,
                      double max_error_probability)
{
    frame_result total;
    total.ok = true;
    total.error_probability = 0;
    for (const frame_result& result : results) {
        total.metric += result.metric;
        total.ok &= result.ok;
        total.permutations += result.permutations;
        total.operations += result.operations;
        total.margin = std::fmin(total.margin, result.margin);
        total.error_probability +=
            (1 - total.error_probability) * result.error_probability;
    }
    total.ok &= total.error_probability <= max_error_probability;
    return total;
}

plan_decoder::plan_decoder(decoder_options options, const std::optional<code>& code)
    : d_options(std::move(options))
{
    require(code || d_options.allowed_messages.empty(),
            "allowed_messages needs one code with k between 1 and ",
            linear_code::max_k,
            ", but a packet code chooses its codes by the packet");
    // The other options have the same valid range for every code. So building the decoder
    // for a packet of one byte checks them.
    decoder_for(code ? *code : word_plan(packet_code(0.5), 8).runs().front().code);
}

batch_decoder& plan_decoder::decoder_for(const code& code)
{
    const std::string name = to_string(code);
    if (const auto found = d_decoders.find(name); found != d_decoders.end())
        return found->second;
    if (d_room < code.n()) {
        constexpr std::size_t most_coded_bits = 1 << 21;
        d_decoders.clear();
        d_workspaces = std::make_shared<batch_decoder::workspaces>();
        d_room = most_coded_bits;
    }
    d_room -= code.n();
    return d_decoders.try_emplace(name, code, d_options, d_workspaces).first->second;
}

plan_decoder::decoded plan_decoder::decode(const word_plan& plan,
                                           const float* soft,
                                           const noise_level& noise,
                                           const effort& effort,
                                           paused_search* searches)
{
    decoded found{ std::vector<uint8_t>(plan.message_bits()),
                   std::vector<frame_result>(plan.words()),
                   {} };
    batch rest{ soft,    0,      found.bits.data(), &noise, 0, found.results.data(),
                nullptr, effort, searches };
    double max_error_probability = 1;
    for (const auto& [code, words] : plan.runs()) {
        batch_decoder& decoder = decoder_for(code);
        decoder.decode(rest.slice(code, 0, words));
        rest = rest.slice(code, words, 0);
        d_saw_hard_bits |= decoder.saw_hard_bits();
        max_error_probability = decoder.options.max_error_probability;
    }
    found.total = total_of(found.results, max_error_probability);
    return found;
}

} // namespace gr::reedmuller
