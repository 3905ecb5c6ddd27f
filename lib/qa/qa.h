// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// CppUnit tests as plain functions, and the frames that they decode.

#include "decoder/tuning.h"

#include <gnuradio/reedmuller/decoder.h>

#include <cppunit/TestAssert.h>

#include <functional>
#include <random>

//! Defines a test. The file that it stands in is its suite.
#define QA_TEST(name)                                                                    \
    static void name();                                                                  \
    static const bool name##_added = qa::add_test(__FILE__, #name, name);                \
    static void name()

namespace qa {

using namespace gr::reedmuller;
using bits = std::vector<uint8_t>;

bool add_test(const char* file, const char* name, void (*body)());

//! Runs `body` once for each instruction set that this processor has.
void for_each_instruction_set(const std::function<void()>& body);

//! Every RM(r, m) up to this m.
std::vector<code> all_codes(int max_m, bool systematic = false);

//! Asserts that `body` throws std::invalid_argument with these words in its message.
void assert_refused(const std::string& words, const std::function<void()>& body);

//! Options from text such as "engine=volk permutations=8".
decoder_options options(const std::string& text);

bits random_bits(std::size_t count, std::mt19937_64& random);

//! A Reed-Muller, sized or checked code of up to `most_k` bits in about 2^most_m.
code random_code(std::mt19937_64& random, int most_k, int most_m);

//! About where a code loses 1 frame in 1000.
double working_ebn0_db(const code& code);

//! How many draws a test of a relation makes: `usual`, times REEDMULLER_ROUNDS if that is
//! set.
int rounds(int usual);

//! Random messages after BPSK and AWGN.
struct frames {
    frames(const code& code, std::size_t count, double ebn0_db, uint64_t seed = 1);

    //! Multiplies every soft value, and leaves `noise` as it is.
    frames scaled(float gain) const;

    //! The same frames with no signal.
    frames noise_alone() const;

    //! Gives value i the gain g = gain(i): it becomes g (g x + noise), so that the noise
    //! level still makes LLRs of the values.
    frames faded(const std::function<float(std::size_t)>& gain) const;

    //! Whether `decoded` holds the sent message for this frame.
    bool is_message(std::size_t index, const bits& decoded) const;

    const float* frame(std::size_t index) const { return &soft[index * code.n()]; }

    gr::reedmuller::code code;
    std::size_t count;
    noise_level noise;
    bits messages;
    bits words;
    std::vector<float> soft;
};

//! All that a decoder makes of some frames.
struct outcome {
    outcome(const frames& input,
            const decoder_options& options,
            const noise_level& noise = {},
            std::size_t chunk = 1 << 20);

    bool operator==(const outcome& other) const;

    bits messages;
    bits words;
    std::vector<frame_result> results;
    std::size_t errors = 0;
    std::size_t ml_errors = 0; //!< The output is no less likely than the sent word.
    double mean_passes = 0;
    double stated = 0; //!< The sum of the error probabilities.
    std::size_t ok = 0;
    std::size_t right_and_ok = 0;
};

//! The errors of the default decoder, after `change` has been made to its tuning.
std::size_t errors_with(const frames& input,
                        const std::function<void(decoder_tuning&)>& change);

//! Minus the metric, from its definition.
double cost(const float* soft, const uint8_t* word, std::size_t n);

} // namespace qa
