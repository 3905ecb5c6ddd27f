// SPDX-License-Identifier: GPL-3.0-or-later

// Prints a digest of what the simd engine decodes, for scripts/check-neon to compare
// between machines. The input is made from integers, so it is the same everywhere.

#include <gnuradio/reedmuller/decoder.h>
#include <gnuradio/reedmuller/noise_estimator.h>

#include <cmath>
#include <iostream>
#include <random>

using namespace gr::reedmuller;

int main()
{
    std::cerr << "instruction set: " << instruction_set() << '\n';
    std::mt19937_64 random(1);
    for (const char* name : { "0,4",
                              "1,3",
                              "1,10",
                              "2,5",
                              "3,7",
                              "3,8",
                              "6,8",
                              "7,8",
                              "4,10",
                              "sized,100,300",
                              "checked,128,256",
                              "checked,500,800",
                              "nr",
                              "tetra" }) {
        const code code = parse_code(name);
        const std::size_t frames = 30000 / code.n();
        std::vector<uint8_t> bits(frames * code.k());
        for (uint8_t& bit : bits)
            bit = random() & 1;
        const int amplitude = 100 + 400 * code.k() / code.n();
        std::vector<float> soft;
        for (const uint8_t bit : code.encode(bits)) {
            int sample = (bit != 0 ? amplitude : -amplitude) - 800;
            for (int term = 0; term < 4; ++term)
                sample += random() % 401;
            soft.push_back(random() % 2000 == 0 ? NAN : sample);
        }

        const noise_level noise = noise_estimator().update(soft.data(), soft.size());
        std::vector<frame_result> results(frames);
        decoder(code).decode(soft.data(), frames, bits.data(), noise, results.data());
        uint64_t digest = 0;
        const auto add = [&](uint64_t value) { digest = digest * 1099511628211 + value; };
        for (const uint8_t bit : bits)
            add(bit);
        for (const frame_result& result : results) {
            add(result.permutations);
            add(std::llround(result.metric));
        }
        std::cout << code.name() << ' ' << digest << '\n';
    }
}
