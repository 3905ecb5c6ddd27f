// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/guide.h"
#include "decoder/search.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! How hard one call searches. A search that is split over calls with rising efforts ends
//! exactly as one call with the last effort does.
struct effort {
    uint32_t most_passes = UINT32_MAX; //!< A further limit beside that of the options.
    bool thorough = false; //!< Raises the options' limits as the thorough preset does.
    bool resume = false;   //!< Goes on from batch::searches. The frames must be the same.
};

//! All that a later call needs to go on with the search of a frame.
struct paused_search {
    reedmuller::search search;
    mother_code::word_buffer word;
    reedmuller::guide guide;
};

//! The arguments of decoder::decode().
struct batch {
    const float* soft;
    std::size_t frames;
    uint8_t* bits;
    const noise_level* noise;
    std::size_t noise_stride; //!< 0 if all frames share one level, else 1.
    frame_result* results;    //!< May be null.
    uint8_t* codewords;       //!< May be null.
    reedmuller::effort effort{};
    paused_search* searches = nullptr; //!< Gets the state of each search. May be null.
    evidence* seen = nullptr;          //!< What the results rest on. May be null.

    batch slice(const code& code, std::size_t first, std::size_t count) const
    {
        return { soft + first * code.n(),
                 count,
                 bits + first * code.k(),
                 noise + first * noise_stride,
                 noise_stride,
                 results ? results + first : nullptr,
                 codewords ? codewords + first * code.n() : nullptr,
                 effort,
                 searches ? searches + first : nullptr,
                 seen ? seen + first : nullptr };
    }
};

//! Turns batches of frames into messages and results. Each subclass is a way to decode,
//! and each object is for one thread.
class engine
{
public:
    virtual ~engine() = default;

    //! The most frames that decode() takes at once.
    virtual std::size_t capacity() const = 0;

    virtual void decode(const batch& frames) = 0;

    //! Whether any frame so far has looked like bits of 0 and 1.
    bool saw_hard_bits() const { return d_saw_hard_bits; }

protected:
    bool d_saw_hard_bits = false;
};

} // namespace gr::reedmuller
