// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/metadata.h"

#include "noise/validity.h"

namespace gr::reedmuller {
namespace {

const auto& noise_fields()
{
    static const std::array<std::pair<pmt::pmt_t, float noise_level::*>, 3> fields = { {
        { pmt::mp("noise_variance"), &noise_level::noise_variance },
        { pmt::mp("amplitude"), &noise_level::amplitude },
        { pmt::mp("uncertainty_db"), &noise_level::uncertainty_db },
    } };
    return fields;
}

} // namespace

std::array<pmt_entry, 3> entries(const noise_level& noise)
{
    std::array<pmt_entry, 3> result;
    for (std::size_t i = 0; i < result.size(); ++i)
        result[i] = { noise_fields()[i].first,
                      pmt::from_double(noise.*noise_fields()[i].second) };
    return result;
}

pmt::pmt_t with(pmt::pmt_t dict, const noise_level& noise)
{
    for (const auto& [key, value] : entries(noise))
        dict = pmt::dict_add(dict, key, value);
    return dict;
}

pmt::pmt_t with(pmt::pmt_t dict, const frame_result& result)
{
    static const pmt::pmt_t ok = pmt::mp("ok"), metric = pmt::mp("metric"),
                            permutations = pmt::mp("permutations"),
                            operations = pmt::mp("operations"),
                            margin = pmt::mp("margin"),
                            error_probability = pmt::mp("error_probability");
    dict = pmt::dict_add(dict, ok, pmt::from_bool(result.ok));
    dict = pmt::dict_add(
        dict, error_probability, pmt::from_double(result.error_probability));
    dict = pmt::dict_add(dict, metric, pmt::from_double(result.metric));
    dict = pmt::dict_add(dict, permutations, pmt::from_long(result.permutations));
    dict = pmt::dict_add(dict, operations, pmt::from_uint64(result.operations));
    return std::isnan(result.margin)
               ? dict
               : pmt::dict_add(dict, margin, pmt::from_double(result.margin));
}

std::optional<double> real_number(const pmt::pmt_t& value)
{
    if (value && pmt::is_uint64(value))
        return pmt::to_uint64(value);
    if (value && (pmt::is_real(value) || pmt::is_integer(value)))
        return pmt::to_double(value);
    return std::nullopt;
}

bool read_entry(const pmt::pmt_t& key, const pmt::pmt_t& value, noise_level& noise)
{
    for (const auto& [name, field] : noise_fields()) {
        if (key != name)
            continue;
        const std::optional<double> number = real_number(value);
        if (!number)
            throw std::invalid_argument(pmt::symbol_to_string(key) +
                                        " must be a real number");
        noise_level changed = noise;
        changed.*field = *number;
        check_noise_level(changed);
        noise = changed;
        return true;
    }
    return false;
}

bool read_entries(const pmt::pmt_t& dict, noise_level& noise)
{
    noise_level changed = noise;
    bool any = false;
    for (pmt::pmt_t rest = dict; pmt::is_pair(rest); rest = pmt::cdr(rest))
        any |= read_entry(pmt::caar(rest), pmt::cdar(rest), changed);
    noise = changed;
    return any;
}

bool is_dictionary(const pmt::pmt_t& value)
{
    pmt::pmt_t rest = value;
    while (rest && pmt::is_pair(rest) && pmt::is_dict(rest) && pmt::car(rest) &&
           pmt::is_pair(pmt::car(rest)) && pmt::caar(rest))
        rest = pmt::cdr(rest);
    return rest && pmt::is_null(rest);
}

pmt_entry split_pdu(const pmt::pmt_t& message)
{
    require(message && pmt::is_pair(message) && pmt::cdr(message) &&
                pmt::is_uniform_vector(pmt::cdr(message)),
            "a PDU must be a pair of metadata and a uniform vector");
    require(is_dictionary(pmt::car(message)),
            "the metadata of a PDU must be a dictionary");
    return { pmt::car(message), pmt::cdr(message) };
}

std::vector<uint8_t> bytes_of(const pmt::pmt_t& vector)
{
    require(pmt::is_u8vector(vector), "the data must be a u8vector");
    return pmt::u8vector_elements(vector);
}

} // namespace gr::reedmuller
