// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/linear_code.h"
#include "support/require.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

// Repeated any further, a code gains nothing that adding up its copies would not.
constexpr int max_sent_bits = 4096;

//! In each row the highest of `length` bits is sent first.
struct definition {
    std::string name;
    int length;
    int min_k; //!< A shorter message uses the first rows.
    bool any_length;
    std::vector<uint64_t> rows;
    uint64_t scrambler;
};

std::vector<definition> definitions()
{
    constexpr uint64_t pls_scrambler = 0x719d83c953422dfa;
    const std::vector<uint64_t> s2_rows = { 0x3333333333333333, 0xf0f0f0f0f0f0f0f,
                                            0xff00ff00ff00ff,   0xffff0000ffff,
                                            0xffffffff,         0xffffffffffffffff,
                                            0x5555555555555555 };
    std::vector<uint64_t> s2x_rows = s2_rows;
    s2x_rows.insert(s2x_rows.begin(), 0xc300ccf00cf3f3f3);
    return {
        // 3GPP TS 38.212, table 5.3.3.3-1, which is TS 36.212, table 5.2.2.6.4-1.
        { "nr",
          32,
          3,
          true,
          { 0xffffffff,
            0xcc95a5d2,
            0x5a7089be,
            0x39cc64b6,
            0x7c3e38e,
            0x3ff07e,
            0x2671b8ce,
            0xdaf22d6,
            0x371843be,
            0x62ed85b2,
            0xffff0f42 },
          0 },
        // 3GPP TS 36.212, table 5.2.3.3-1.
        { "lte20",
          20,
          1,
          false,
          { 0xfffff,
            0xcc95a,
            0x5a708,
            0x39cc6,
            0x7c3e,
            0x3ff,
            0x2671b,
            0xdaf2,
            0x37184,
            0x62ed8,
            0xffff0,
            0xfffcc,
            0x3fffc },
          0 },
        // 3GPP TS 25.212, section 4.3.3. The TFCI's lowest bit comes first.
        { "tfci",
          32,
          1,
          true,
          { 0xaaab5554,
            0x6666cccc,
            0x1e1e3c3c,
            0x1fe03fc,
            0x1fffd,
            0xffffffff,
            0x50c7c1dd,
            0x39bb71c,
            0x15f26cac,
            0x386ebd44 },
          0 },
        // ETSI EN 300 392-2, section 8.2.3.2.
        { "tetra",
          30,
          14,
          false,
          { 0x20009b60,
            0x10002de0,
            0x800fc20,
            0x400e03c,
            0x200983a,
            0x1005436,
            0x802c2e,
            0x40ffdf,
            0x208339,
            0x1042b5,
            0x821ad,
            0x41273,
            0x2096b,
            0x104e7 },
          0 },
        // ETSI EN 302 307, section 5.5.2.4. The PLS value's highest bit comes first.
        { "dvbs2", 64, 7, false, s2_rows, pls_scrambler },
        // ETSI EN 302 307-2.
        { "dvbs2x", 64, 8, false, s2x_rows, pls_scrambler },
    };
}

void require_size(const std::string& name, const char* size, int value, int low, int high)
{
    require(value >= low && value <= high,
            name,
            ": ",
            size,
            " must be ",
            low == high ? concat(low) : concat("between ", low, " and ", high),
            ", not ",
            value);
}

} // namespace

code standard_code(const std::string& name, int k, int n)
{
    const auto all = definitions();
    const auto found = std::find_if(
        all.begin(), all.end(), [&](const auto& d) { return d.name == name; });
    if (found == all.end()) {
        std::string names;
        for (const auto& known : all)
            names += (names.empty() ? "" : ", ") + known.name;
        throw std::invalid_argument(
            concat("unknown standard code \"", name, "\": choose from ", names));
    }

    const int max_k = found->rows.size(), length = found->length;
    k = k == 0 ? max_k : k;
    n = n == 0 ? length : n;
    require_size(name, "k", k, found->min_k, max_k);
    require_size(name,
                 "n",
                 n,
                 found->any_length ? k : length,
                 found->any_length ? max_sent_bits : length);

    std::vector<linear_code::column> columns(n);
    for (int i = 0; i < n; ++i) {
        const int shift = length - 1 - i % length;
        for (int row = 0; row < k; ++row)
            columns[i].taps |= (found->rows[row] >> shift & 1) << row;
        columns[i].offset = found->scrambler >> shift & 1;
    }
    return code_model::wrap(
        std::make_shared<linear_code>(concat(name, '(', n, ',', k, ')'), k, columns));
}

} // namespace gr::reedmuller
