// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/code.h>

namespace gr::reedmuller::apps {

/*!
 * \brief Successive cancellation list decoding (Tal and Vardy), as a baseline.
 *
 * A list of one is plain successive cancellation. Values are stored by position and
 * then by path. Paths are never copied: each step returns where its paths came from,
 * and the caller looks its own values up through that.
 */
class list_decoder
{
public:
    static constexpr int max_list_size = 256;

    //! \param exact use the exact f and path metric, in place of min-sum.
    list_decoder(code code, int list_size, bool exact);

    //! `llr_per_unit` scales the soft values to LLRs, which only the exact f needs.
    void decode(const float* soft, float llr_per_unit, uint8_t* message);

private:
    using origins = std::vector<uint16_t>;

    void descend(int r, int m, float* llr, uint8_t* word, origins& from);
    void frozen_bit(const float* llr, uint8_t* word, origins& from);
    void free_bit(const float* llr, uint8_t* word, origins& from);
    float penalty(float llr) const;

    code d_code;
    std::size_t d_list;
    bool d_exact;
    std::vector<float> d_llr;
    std::vector<uint8_t> d_word;
    std::vector<float> d_costs;
    std::vector<std::pair<float, uint16_t>> d_forks;
    std::vector<origins> d_origins; //!< Two for each level.
};

} // namespace gr::reedmuller::apps
