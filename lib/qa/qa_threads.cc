// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include <future>

using namespace qa;

QA_TEST(results_do_not_depend_on_the_number_of_threads)
{
    const frames input(code(2, 6), 5000, 2);
    for (const std::string engine : { "engine=simd", "engine=volk" })
        CPPUNIT_ASSERT(outcome(input, options(engine + " threads=3"), input.noise) ==
                       outcome(input, options(engine), input.noise));
}

QA_TEST(threads_may_share_a_decoder)
{
    const frames input(code(2, 6), 2000, 2);
    const outcome expected(input, {});
    decoder shared(input.code);
    const auto decode = [&] {
        bits messages(input.messages.size());
        for (std::size_t i = 0; i < input.count; i += 100)
            shared.decode(input.frame(i), 100, &messages[i * input.code.k()]);
        return messages;
    };
    auto other = std::async(std::launch::async, decode);
    CPPUNIT_ASSERT(decode() == expected.messages && other.get() == expected.messages);
}
