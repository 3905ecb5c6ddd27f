// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include "support/heap_bytes.h"

#include <atomic>
#include <cstdlib>

using namespace qa;

namespace {

std::atomic<std::size_t> allocations = 0;

} // namespace

void* operator new(std::size_t size)
{
    ++allocations;
    if (void* memory = std::malloc(size))
        return memory;
    throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept
{
    std::free(memory);
}

QA_TEST(decoding_allocates_nothing)
{
    for (const code& code : { code(3, 7), code(4, 9), standard_code("nr") })
        for (const char* text : { "", "preset=paper" }) {
            const frames input(code, code.n() > 256 ? 100 : 3000, 2);
            bits messages(input.messages.size());
            std::vector<frame_result> results(input.count);
            const std::size_t at_first = allocations;
            decoder decoder(code, options(text));
            const std::size_t before = allocations;
            decoder.decode(input.soft.data(),
                           input.count,
                           messages.data(),
                           input.noise,
                           results.data());
            const std::size_t after = allocations;
            CPPUNIT_ASSERT(before > at_first && after == before);
        }
}

QA_TEST(a_decoder_holds_under_16_mb_up_to_m_10)
{
    for (const char* text : { "", "preset=paper", "permutations=65536" }) {
        const std::size_t before = heap_bytes();
        const decoder decoder(code(5, 10), options(text));
        const std::size_t held = heap_bytes() - before;
        CPPUNIT_ASSERT(held > 100000 && held < 16000000);
    }
}
