// SPDX-License-Identifier: GPL-3.0-or-later

// Chooses the mother of a checked code. docs/formats.md fixes the rule, so it is in
// integers.
//
// The rule models the channel as one that erases a share of the bits. Each mother of a
// short list tolerates a measured number of erased positions. Puncturing uses some of
// those up, while shortening and repeating save some. The mother that tolerates the
// largest share wins.

#include "codes/rate_matching.h"
#include "support/require.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

struct checked_mother {
    int tolerance;           //!< In tenths of an erased position.
    int unchecked_tolerance; //!< The same with no check bits.
    int check_bits;          //!< It has fewer if the message leaves no room for them.
    listed_rule rule;
};

#include "codes/checked_table.inc"

// A shorter message cannot pay for check bits, and a smaller redundancy has no room for
// them.
constexpr int least_k = 33, least_redundancy = 13;

// The rule overrates a mother of which less than one bit in this many is sent. In trials,
// such a mother made no fewer errors than the sized code, and was far slower.
constexpr int most_puncturing = 4;

constexpr int64_t one = 1 << 16;  // A share of 1.
constexpr int64_t deviations = 5; // scripts/tuning/checked.py says why.

//! Whether the mean count of erased positions, plus some deviations, is within the
//! tolerance.
bool bears(int64_t tolerance, int64_t unshortened, int64_t n, int64_t share)
{
    const int64_t sent = std::min(n, unshortened), more = n % sent;
    // A repeated bit is erased only if all its copies are.
    int64_t all_copies = one;
    for (int64_t copy = 0; copy < n / sent; ++copy)
        all_copies = all_copies * share / one;
    const int64_t one_more = all_copies * share / one;
    const int64_t room = tolerance * one / 10 - (unshortened - sent) * one -
                         (sent - more) * all_copies - more * one_more;
    const int64_t variance = (sent - more) * all_copies * (one - all_copies) +
                             more * one_more * (one - one_more);
    return room >= 0 && room * room >= deviations * deviations * variance;
}

struct fit {
    const listed_rule* rule;
    int check_bits;
    int unshortened; //!< The positions that are sent or punctured.
    //! The largest share of erased bits that it bears; -1 if the mother is too small.
    int64_t share;
};

fit fitted(const checked_mother& listed, const mother_code& mother, int k, int n)
{
    const int spare_rows = static_cast<int>(mother.k()) - k;
    fit result{ &listed.rule, std::min(listed.check_bits, spare_rows), 0, -1 };
    if (spare_rows < 0 || k + result.check_bits >= n)
        return result;
    const int missing = listed.check_bits - result.check_bits;
    const int tolerance = missing == 0 ? listed.tolerance
                                       : (listed.tolerance * result.check_bits +
                                          listed.unchecked_tolerance * missing) /
                                             listed.check_bits;
    result.unshortened = static_cast<int>(mother.n()) - spare_rows + result.check_bits;
    result.share = 0;
    for (int64_t bit = one / 2; bit > 0; bit /= 2)
        if (bears(tolerance, result.unshortened, n, result.share + bit))
            result.share += bit;
    return result;
}

fit best_fit(int k, int n)
{
    static const auto built = [] {
        std::vector<mother_code> codes;
        for (const checked_mother& listed : mothers)
            codes.emplace_back(listed.rule.rule());
        return codes;
    }();
    fit best = fitted(mothers[0], built[0], k, n);
    for (std::size_t i = 1; i < built.size(); ++i)
        if (const fit next = fitted(mothers[i], built[i], k, n); next.share > best.share)
            best = next;
    return best;
}

} // namespace

code checked_code(int k, int n)
{
    require_size("checked_code", k, n);
    code_parameters parameters{ concat("checked(k=", k, ",n=", n, ')') };
    parameters.n = n;
    parameters.k = k;
    parameters.burst_id = checked_burst_id;
    if (k >= least_k && n - k >= least_redundancy)
        if (const fit chosen = best_fit(k, n); chosen.unshortened <= most_puncturing * n)
            return rate_matched(parameters, chosen.rule->rule(), chosen.check_bits);
    return rate_matched(parameters, sized_mother(k, n), 0);
}

} // namespace gr::reedmuller
