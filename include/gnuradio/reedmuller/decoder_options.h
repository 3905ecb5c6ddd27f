// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/noise_level.h>

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace gr::reedmuller {

enum class preset_type {
    standard, //!< "default": near maximum likelihood, as fast as possible.
    paper,    //!< The decoder of Kamenev et al.
    thorough, //!< The fewest errors, whatever the time.
};

enum class group_type {
    layers, //!< The m! orders of the factor graph's layers.
    affine, //!< The whole affine group.
};

enum class engine_type {
    volk, //!< float32 on VOLK kernels.
    simd, //!< Fixed point, one pass per vector lane.
};

//! How to decode. An option that is left empty takes the preset's value for the code.
struct REEDMULLER_API decoder_options {
    static constexpr int max_permutations = 262144;
    static constexpr int max_threads = 256;
    //! Leaves max_error_probability to the code: 0.5 for a checked code, and else 1.
    static constexpr double by_code = std::numeric_limits<double>::infinity();

    preset_type preset = preset_type::standard;
    std::optional<int> permutations; //!< L, the most passes that a frame may take.
    std::optional<group_type> group;
    std::optional<bool> fast_nodes; //!< Decode first-order and parity nodes exactly.
    std::optional<engine_type> engine;
    std::optional<bool> branch_and_bound; //!< Abandon passes that cannot win.
    //! How often the sent word may fall below the SNR threshold. The paper preset cuts
    //! passes there. The other presets cut none, but such a word is `ok` only if it fits
    //! better than noise would. With 0, a noise level never rejects a frame or shortens
    //! its search.
    std::optional<double> threshold_probability;
    reedmuller::threshold_method threshold_method = threshold_method::exact;
    //! Stop when the best codeword has been returned this often; 0 is off.
    std::optional<int> repetitions;
    //! Stop when the odds of an unseen better word fall this many nats below 1; 0 is off.
    std::optional<double> acceptance_level;
    //! The only messages that may be decoded, first bit highest; empty allows all.
    std::vector<uint32_t> allowed_messages;
    uint64_t seed = 1; //!< Chooses the permutations.
    int threads = 1;   //!< Shares out the frames of a large batch.
    //! `ok` is false for a frame whose error probability is higher; 1 is off.
    double max_error_probability = by_code;

    /*!
     * \brief Sets an option from its name and the text of its value, such as "engine"
     * and "volk". Lists are separated by spaces or commas.
     * \throws std::invalid_argument, naming the choices, if either is unknown.
     */
    void set(const std::string& name, const std::string& value);

    //! Every option's name, and its value as set() reads it; "" if it is empty.
    std::vector<std::pair<std::string, std::string>> items() const;
};

} // namespace gr::reedmuller
