// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "packets/parity_check.h"
#include "packets/plan_decoder.h"

namespace gr::reedmuller {

/*!
 * \brief Decodes the codewords of one packet from its soft values, in stages.
 *
 * Each word gets a few passes first. A word is open as long as the decoder is not sure of
 * it, and a retry is for the open words. If checked words come with a parity word, the
 * other words help the open words: this is iterative decoding of a product code.
 */
class word_search
{
public:
    static constexpr double no_limit = std::numeric_limits<double>::infinity();

    //! Runs the first stage. The plan and the decoder must outlive the search.
    word_search(const word_plan& plan, plan_decoder& decoder, soft_block soft);

    /*!
     * \brief Tries the open words again, or the least sure ones if none is open.
     * \param other new soft values. Without them, the searches of the first stage go on.
     * \param work_limit no further word is started once work() has grown by this much.
     */
    void retry(const soft_block* other = nullptr,
               const effort& effort = {},
               double work_limit = no_limit);

    std::size_t open_words() const;

    //! Whether nothing here shows that a word is wrong.
    bool settled() const { return open_words() == 0 && parity_holds(); }

    //! The passes so far, each times the length of its mother code. The decoding time is
    //! about proportional to this sum.
    double work() const { return d_work; }

    const noise_level& noise() const { return d_soft.noise; }
    plan_decoder::decoded found() const;

private:
    struct place {
        const reedmuller::code* code;
        std::size_t first_value;
    };

    const float* values_of(std::size_t word, const soft_block& soft) const
    {
        return &soft.values[d_words[word].first_value];
    }
    std::vector<uint8_t> sum_without(const std::deque<std::size_t>& left_out) const;
    bool parity_holds() const;
    void add_work(std::size_t word, std::size_t passes);
    bool decode(std::size_t word,
                const soft_block& received,
                const float* input,
                const noise_level& noise,
                effort effort);
    void decode_in_turn(const soft_block& soft,
                        std::size_t count,
                        const effort& effort,
                        double last_work);
    void mend_one_word(const soft_block& soft, const noise_level& noise);

    const word_plan& d_plan;
    plan_decoder& d_decoder;
    const soft_block d_soft;
    const bool d_uses_parity;
    std::vector<paused_search> d_searches; //!< By word, on d_soft.
    plan_decoder::decoded d_found;
    std::vector<place> d_words;
    double d_work = 0;
};

} // namespace gr::reedmuller
