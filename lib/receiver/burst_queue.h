// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/burst_reader.h"

#include <list>

namespace gr::reedmuller {

/*!
 * \brief Takes each detected preamble through its header and its payload.
 *
 * Each is a small state machine, which advances when the samples for its next stage have
 * arrived. So no burst has to wait for another.
 *
 * A burst can show more than once: as the mirror image that a radio makes, in the side
 * lobes of its own spectrum, or at two symbol rates that are close. Bursts with the same
 * start and header are called twins. The strongest is read first, and the others count
 * only if they give another packet.
 */
class burst_queue
{
public:
    //! \throws std::invalid_argument if the options do not suit the receiver's `code`.
    burst_queue(std::optional<code> code,
                const decoder_options& options,
                const front_end& input);

    //! `filters` are those of the `symbol_rate`, and must outlive the queue.
    void add(const detection& start, double symbol_rate, burst_filters& filters);

    //! The samples that the next step needs, or the largest number if there is no such
    //! step.
    int64_t due() const;

    //! Takes that step, and adds a burst that ends with it to `bursts`.
    //! \param cut_short whether the stream has ended before the step was due.
    void step(bool cut_short, std::vector<burst>& bursts);

    //! Drops the finished bursts that no detection from `sample` on can belong to.
    //! \return the first sample that an unfinished burst needs.
    int64_t forget_before(double sample);

private:
    //! What a candidate is waiting for.
    enum class stage {
        header_due,  //!< The header that follows its preamble.
        repeats_due, //!< The other copies of a prefix that may have been repeated.
        payload_due, //!< The rest of the burst, if its clock is an ordinary one.
        tail_due,    //!< The end of a burst whose clock has turned out to be slow.
        done,
    };

    //! A detected preamble, and what has been learnt about its burst so far.
    struct candidate {
        detection start; //!< It is refined by the header.
        double symbol_rate;
        burst_filters& filters;
        stage next = stage::header_due;
        std::optional<header_reader::found> header{};
        std::optional<announced> layout{};      //!< From the stage payload_due on.
        std::optional<burst_samples> samples{}; //!< The same, until it is done.
        std::optional<burst> failure{}; //!< It is reported if no twin does better.
        bool reported = false;
        std::optional<std::vector<uint8_t>> packet{}; //!< The one that was reported.

        double prefix_samples() const
        {
            return frame_format::prefix_symbols * filters.period();
        }
        int64_t stage_end() const;
    };

    template <class Test>
    const candidate* find_twin(const candidate& one, Test test) const;
    bool is_repeat(const candidate& one) const;
    bool is_data(const candidate& one) const;
    int64_t due(const candidate& one) const;
    uint64_t offset_of(const detection& start) const;

    void log_preamble(const detection& start) const;
    stage drop(const candidate& one, const char* reason) const;
    stage read_header(candidate& one, bool cut_short, std::vector<burst>& bursts);
    stage accept_header(candidate& one,
                        const header_reader::found& header,
                        std::vector<burst>& bursts);
    stage read_payload(candidate& one, bool cut_short, std::vector<burst>& bursts);
    stage report(candidate& one, burst result, std::vector<burst>& bursts);

    const std::optional<code> d_code;
    //! False if the options list allowed messages, since those belong to one code.
    const bool d_any_rate;
    const front_end& d_input;
    const step_log d_log;
    header_reader d_headers;
    burst_reader d_reader;
    std::list<candidate> d_waiting;
};

} // namespace gr::reedmuller
