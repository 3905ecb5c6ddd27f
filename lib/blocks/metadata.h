// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The keys of tags, messages and PDU metadata, and their meaning.
//
// Python's None arrives as a null pointer, in any part of a tag or a message. PMT's own
// functions crash on it, so each part is tested before they get it.

#include <gnuradio/reedmuller/decoder.h>

#include <pmt/pmt.h>

#include <array>
#include <optional>

namespace gr::reedmuller {

using pmt_entry = std::pair<pmt::pmt_t, pmt::pmt_t>;

//! The keys and values that state a noise level.
std::array<pmt_entry, 3> entries(const noise_level& noise);

//! `dict` with the level, or the result, added.
pmt::pmt_t with(pmt::pmt_t dict, const noise_level& noise);
pmt::pmt_t with(pmt::pmt_t dict, const frame_result& result);

//! The value of an integer or a float, and nothing for any other PMT.
std::optional<double> real_number(const pmt::pmt_t& value);

/*!
 * \brief Sets the field of `noise` that `key` names. \return whether it names one.
 * \throws std::invalid_argument if the value will not do, and leaves `noise` as it was.
 */
bool read_entry(const pmt::pmt_t& key, const pmt::pmt_t& value, noise_level& noise);

//! Calls read_entry() for each entry of a dictionary.
bool read_entries(const pmt::pmt_t& dict, noise_level& noise);

//! A strict test. pmt::is_dict() takes any pair for a dictionary, and the dictionary
//! functions then throw.
bool is_dictionary(const pmt::pmt_t& value);

//! The metadata and the vector of a PDU.
//! \throws std::invalid_argument if the message is not a PDU.
pmt_entry split_pdu(const pmt::pmt_t& message);

//! The bytes of a PDU's vector. \throws std::invalid_argument if it has another type.
std::vector<uint8_t> bytes_of(const pmt::pmt_t& vector);

} // namespace gr::reedmuller
