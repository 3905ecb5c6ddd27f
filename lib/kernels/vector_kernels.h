// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// This is the table of the kernels that are written with Highway. Each instruction set
// has one. All of them give the same bits on every instruction set.

#include "codes/code_tree.h"

#include <cstddef>
#include <cstdint>

namespace gr::reedmuller {

//! The narrowest vector has this many lanes. Frames are padded to a multiple of it.
constexpr std::size_t slot_lanes = 16;
//! The widest vector has this many lanes.
constexpr std::size_t max_lanes = 64;

struct magnitudes {
    float sum; //!< It is not finite if a sample is not.
    std::size_t zeros;
};

struct power_sums {
    float first; //!< This is the sum of |y|.
    float second;
    float fourth;
};

//! These kernels read the float samples of one frame. Sizes are multiples of slot_lanes.
struct frame_kernels {
    magnitudes (*measure)(const float* y, std::size_t size);
    //! Returns the largest |y|. The samples must be finite.
    float (*peak)(const float* y, std::size_t size);
    //! Counts the samples with |y| < limit.
    std::size_t (*count_below)(const float* y, std::size_t size, float limit);
    //! Writes y / unit, after clipping |y| to `most`. An infinity becomes `certain`, and
    //! a NaN becomes 0.
    void (*normalise)(const float* y,
                      std::size_t size,
                      float unit,
                      float most,
                      float certain,
                      float* out);
    //! Adds y to the sums. A NaN counts as 0.
    void (*accumulate)(const float* y, std::size_t size, float* sums);
    //! Sums the powers of gain * y.
    power_sums (*sum_powers)(const float* y, std::size_t size, float gain);
    //! Sums |y| where a packed word disagrees with y. The word has packed_size() bytes.
    float (*disagreement)(const float* y, std::size_t size, const uint8_t* word);
};

//! A sample of fewer steps is faint.
constexpr uint8_t faint_steps = 12;

struct reliability {
    float clipped_sum;         //!< This sums min(|steps|, clip).
    float min_entropy;         //!< This roughly sums ln(1 + exp(-|llr|)).
    float min_entropy_of_zero; //!< A sample of no steps adds this to that sum.
};

//! These kernels work on one frame in 8-bit *steps*, which zeros pad up to a multiple of
//! max_lanes.
struct step_kernels {
    /*!
     * \brief Rounds gain * y, which saturates. With `keep_signs`, only a 0 becomes 0.
     * \param size is a multiple of slot_lanes. |gain * y| must be below 2^22.
     * \return how many are not faint.
     */
    std::size_t (*quantise)(
        const float* y, std::size_t size, float gain, bool keep_signs, int8_t* out);
    reliability (*weigh)(const int8_t* steps,
                         std::size_t size,
                         uint8_t clip,
                         float nats_per_step);
};

//! Names the code to decode in every lane, and gives aligned rows to work in.
struct lane_workspace {
    const node* tree;
    int m;
    int8_t* soft;           //!< It has 2 n rows.
    int8_t* word;           //!< It has n rows, and one of zeros. A 1 is all ones.
    int8_t* scratch;        //!< It has n rows.
    uint8_t correction = 0; //!< This corrects min-sum, in steps. 0 does not.
    const uint16_t* node_permutations = nullptr; //!< For the ensemble nodes of the tree.
};

//! This bit marks the key of a row that is known to be 0. The other bits of a key are
//! random.
constexpr int8_t invalid_mark = -128;

//! A pass has this margin if none of its decisions was in any doubt.
constexpr int16_t no_margin = INT16_MAX;

//! Holds what the pass of each lane found.
struct lane_scores {
    uint32_t costs[max_lanes]; //!< A cost sums |sample| where the word disagrees.
    //! A margin is the least by which any decision of the pass beat the next best, in
    //! steps.
    int16_t margins[max_lanes];
    //! A hash is the XOR of the keys where the word is 1. It has the invalid_mark if the
    //! word has a 1 in a known row, or fails the check.
    int8_t hashes[max_lanes];
};

//! Points to the dither of a pass. For the next pass, both pointers move on by a byte.
struct pass_dither {
    const int8_t* noise;  //!< It has a byte for each input.
    const int8_t* limits; //!< The noise is clipped to the first of these.
};

//! Describes one permutation for all lanes. Each key is a byte four times over.
//! A *row* is a place in the frame, and an *input* is a place in the permuted frame.
struct shared_pass {
    const int8_t* samples;  //!< It has a vector for each row.
    const uint32_t* keys;   //!< It has a key for each row.
    std::size_t scored;     //!< Later rows are erased, and have no key.
    const uint16_t* rows;   //!< It gives the row of each input.
    const uint16_t* inputs; //!< It gives each row's input, or n past the last row.
    pass_dither dither;
    const uint32_t* check_keys = nullptr; //!< Each row has a low and a high byte.
    std::size_t checked = 0;              //!< So many rows have those.
};

//! Gives a frame and 16 consecutive permutations for each slot of 16 lanes.
struct slot_passes {
    static constexpr std::size_t most = max_lanes / slot_lanes;
    //! The planes are the keys of the hash, and then the low and the high byte of those
    //! of the check.
    static constexpr std::size_t key_planes = 3;

    const int8_t* samples[most]; //!< Input x is the 16 bytes at offsets[x].
    const int8_t* guided[most];  //!< These are decoded, and the samples score the word.
    const int8_t* keys[key_planes][most]; //!< They are laid out like the samples.
    const uint16_t* offsets[most];
    const int8_t* dither_noise[most];
    const int8_t* dither_limits[most];
    bool checked;
    //! Without a check, the hashes may be left at 0 if every word costs more than this.
    uint32_t wanted_cost;
};

//! These kernels work on rows of `lanes` bytes, with one pass in each lane.
struct lane_kernels {
    std::size_t lanes;

    //! Byte i of frames[lane] goes to that lane of row i. `size` is a multiple of 16.
    void (*to_rows)(const int8_t* const* frames, std::size_t size, int8_t* rows);
    //! Undoes to_rows().
    void (*from_rows)(const int8_t* rows, std::size_t size, int8_t* const* frames);
    //! Copies the lanes of `count` rows in which `chosen` is all ones.
    void (*copy_lanes)(const int8_t* from,
                       std::size_t count,
                       const int8_t* chosen,
                       int8_t* to);

    //! Runs the pass, and packs its words by row into the rows of `packed`.
    void (*run_shared)(const lane_workspace& work,
                       const shared_pass& pass,
                       lane_scores& scores,
                       int8_t* packed);
    //! Runs the passes, and leaves their words by input in the workspace.
    void (*run_slots)(const lane_workspace& work,
                      const slot_passes& passes,
                      lane_scores& scores);
};

//! Lists places in an array of bytes, each as the number of a piece of 16 and the place
//! within it.
struct byte_places {
    const int8_t* pieces;
    const int8_t* within;
};

//! Describes the permutation of a single pass. Each array is read up to a multiple of
//! max_lanes.
struct single_tables {
    const uint16_t* rows; //!< It gives the row of each input.
    byte_places row_of_input;
    byte_places input_of_row; //!< It gives the input's byte in a packed word.
    const int8_t* input_bits; //!< It gives the bit in that byte, or 0 past the end.
    const int8_t* keys[slot_passes::key_planes]; //!< Each input has its keys.
};

//! A single pass takes no longer leaf that needs a sum, because that sum could saturate.
constexpr int longest_single_leaf = 256;

//! These kernels make one pass of one frame. They give what a lane would.
struct single_kernels {
    //! Leaves the permuted samples and their word in the workspace, and returns the
    //! margin.
    int16_t (*run)(const lane_workspace& work,
                   const single_tables& tables,
                   const int8_t* samples);
    //! Writes the cost and the hash of that word to lane 0.
    void (*score)(const lane_workspace& work,
                  const single_tables& tables,
                  lane_scores& scores);
    //! Packs the first `rows` of that word by row.
    void (*take)(const lane_workspace& work,
                 const single_tables& tables,
                 std::size_t rows,
                 uint8_t* packed);
};

/*!
 * \brief Describes a short code as cosets of a subcode that one Hadamard transform
 * correlates.
 *
 * Message (coset << row_bits) + row has, at a position in bin b, the bit
 * parity(row & b), flipped where that position's sign for the coset is negative.
 */
struct coset_table {
    static constexpr int row_bits = 4;
    static constexpr std::size_t bins = 1 << row_bits;

    std::size_t cosets;        //!< It is a multiple of slot_lanes.
    const uint16_t* positions; //!< They are sorted by bin.
    const uint16_t* bin_ends;  //!< It tells where the positions of each bin end.
    const float* signs;        //!< Each position has +1 or -1 for each coset.
    const float* penalties;    //!< Each row has 0 or -infinity for each coset.
};

struct best_two {
    uint32_t message; //!< It is the lowest of those with the best correlation.
    float best;
    float second;
};

struct vector_kernels {
    const char* instruction_set;
    frame_kernels frame;
    step_kernels steps;
    lane_kernels lane;
    single_kernels single;
    //! Correlates y with every codeword.
    best_two (*search_cosets)(const coset_table& table, const float* y);
};

//! Returns the kernels for the best instruction set, or for the one that REEDMULLER_ISA
//! names.
const vector_kernels& dispatch_kernels();

//! Returns the same with at most 32 lanes. Their rounds are shorter, which suits few
//! frames.
const lane_kernels& dispatch_narrow_lanes();

} // namespace gr::reedmuller
