// SPDX-License-Identifier: GPL-3.0-or-later

// The two aids for the hard frames of long codes: ensembles inside the tree, and the
// guide.

#include "qa.h"

#include "decoder/batch_decoder.h"
#include "decoder/presets.h"

#include <algorithm>

using namespace qa;

namespace {

decoder_tuning tuning_of(const code& code, const std::string& text = "")
{
    return tuning_for(code, resolve_options(code, options(text)));
}

} // namespace

QA_TEST(a_guide_is_the_cheapest_other_word_of_the_stage_before_and_leaves_erasures)
{
    guide guide{};
    const auto pulled_at = [&](std::size_t pass) {
        std::vector<int8_t> steps = { 10, 10, 0, 126, -126, 10 };
        CPPUNIT_ASSERT_EQUAL(pass / 32 * 32 + 32, guide.begin(pass));
        guide.pull(steps.data(), 5, 2);
        return steps;
    };
    const uint8_t first[8] = { 0b10110 };
    guide.restart(first, 6, 50);
    const std::vector<int8_t> by_first = { 12, 8, 0, 127, -127, 10 };
    CPPUNIT_ASSERT(pulled_at(32) == by_first);
    for (const auto& [cost, word] :
         { std::pair(70.0F, 0), { 60, 1 }, { 50, 2 }, { 65, 3 } })
        if (guide.offer(cost))
            *guide.next_word() = word;
    CPPUNIT_ASSERT(pulled_at(40) == by_first);
    CPPUNIT_ASSERT(pulled_at(64) == std::vector<int8_t>({ 8, 12, 0, 127, -124, 10 }));
}

QA_TEST(a_guide_saves_most_errors_of_a_long_code)
{
    const frames input(checked_code(512, 2048), 100, 0.4);
    const auto unguided = [](decoder_tuning& tuning) { tuning.pull_steps = 0; };
    CPPUNIT_ASSERT_GREATER(3 * outcome(input, {}, input.noise).errors + 3,
                           errors_with(input, unguided));
}

QA_TEST(ensembles_inside_the_tree_save_errors)
{
    const frames input(code(5, 10), 300, 2.5);
    const auto plain = [](decoder_tuning& tuning) { tuning.first_nested_pass = 0; };
    CPPUNIT_ASSERT_GREATER(3 * outcome(input, {}, input.noise).errors / 2,
                           errors_with(input, plain));
}

QA_TEST(a_word_that_its_guide_brings_back_does_not_end_the_search_too_soon)
{
    const frames input(sized_code(160, 432), 2000, 1);
    const auto trusting = [](decoder_tuning& tuning) { tuning.late_return = 1; };
    CPPUNIT_ASSERT_GREATER(6 * outcome(input, {}, input.noise).errors / 5,
                           errors_with(input, trusting));
}

QA_TEST(a_guide_does_not_hold_a_search_near_a_wrong_word_for_ever)
{
    // These rare frames are lost if every late stage is guided.
    for (const uint64_t seed : { 8433, 13170 }) {
        const frames input(checked_code(512, 1024), 1, 2, seed);
        CPPUNIT_ASSERT_EQUAL(std::size_t{ 0 }, outcome(input, {}, input.noise).errors);
    }
}

QA_TEST(the_wrong_words_that_a_guide_finds_in_a_weak_signal_are_not_sure)
{
    const frames input(checked_code(256, 1024), 1000, -0.55);
    const outcome ours(input, {}, input.noise);
    double sure = 0, wrong = 0;
    for (std::size_t i = 0; i < input.count; ++i)
        if (ours.results[i].error_probability < 0.01) {
            ++sure;
            wrong += static_cast<int>(!input.is_message(i, ours.messages));
        }
    CPPUNIT_ASSERT(sure > 100 && wrong <= 0.01 * sure);
}

QA_TEST(codes_that_gain_nothing_keep_plain_passes_and_so_does_the_paper)
{
    const auto is_plain = [](const decoder_tuning& tuning) {
        return tuning.pull_steps == 0 && tuning.first_nested_pass == 0;
    };
    for (const code& code :
         { code(3, 8), code(4, 8), code(2, 10), code(6, 9), sized_code(111, 247) })
        CPPUNIT_ASSERT_MESSAGE(code.name(), is_plain(tuning_of(code)));
    CPPUNIT_ASSERT(is_plain(tuning_of(code(4, 9), "preset=paper engine=simd")));
    CPPUNIT_ASSERT(!is_plain(tuning_of(code(4, 9))));
}

QA_TEST(hard_frames_depend_on_neither_chunks_nor_instruction_set)
{
    for (const auto& [code, ebn0_db] : { std::pair(code(4, 9), 1.3),
                                         std::pair(checked_code(256, 1024), 0.3),
                                         std::pair(checked_code(300, 700), 0.9) }) {
        const frames input(code, 35, ebn0_db);
        // The limit cuts a stage short.
        const decoder_options chosen = options("permutations=107");
        const outcome expected(input, chosen, input.noise);
        const auto ended_at = [&](uint32_t least, uint32_t most) {
            return std::count_if(expected.results.begin(),
                                 expected.results.end(),
                                 [=](const auto& result) {
                                     return result.permutations >= least &&
                                            result.permutations <= most;
                                 });
        };
        CPPUNIT_ASSERT(ended_at(33, 106) > 0 && ended_at(107, 107) > 0);
        CPPUNIT_ASSERT(ended_at(108, UINT32_MAX) == 0);
        for_each_instruction_set([&, name = code.name()] {
            for (const std::size_t chunk : { 1, 35 })
                CPPUNIT_ASSERT_MESSAGE(name + instruction_set(),
                                       outcome(input, chosen, input.noise, chunk) ==
                                           expected);
        });
    }
}

QA_TEST(a_search_goes_on_with_its_guide)
{
    const frames input(code(4, 9), 30, 1.2);
    const decoder_options chosen = options("permutations=600");
    const outcome whole(input, chosen, input.noise);
    outcome split = whole;
    std::vector<paused_search> searches(input.count);
    batch_decoder decoder(input.code, chosen);
    batch all{ input.soft.data(),  input.count, split.messages.data(),
               &input.noise,       0,           split.results.data(),
               split.words.data(), {},          searches.data() };
    // The pauses lie before, at and within the stages. Each frame takes the same memory.
    for (const uint32_t passes : { 31, 32, 33, 64, 75, 512, 600 }) {
        all.effort.most_passes = passes;
        for (std::size_t at = 0; at < input.count; ++at)
            decoder.decode(all.slice(input.code, at, 1));
        all.effort.resume = true;
    }
    CPPUNIT_ASSERT(split == whole && whole.mean_passes > 100);
}
