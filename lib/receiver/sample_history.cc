// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/sample_history.h"

#include <algorithm>

namespace gr::reedmuller {

complex* sample_history::append(std::size_t count)
{
    d_samples.resize(d_samples.size() + count);
    return d_samples.data() + d_samples.size() - count;
}

std::pair<complex*, std::size_t>
sample_history::copy(int64_t first, std::size_t count, complex* out) const
{
    const int64_t from = std::max(first, d_first),
                  to = std::min<int64_t>(first + count, end());
    if (from >= to) {
        std::fill_n(out, count, 0);
        return { out, 0 };
    }
    std::fill(out, out + (from - first), 0);
    std::fill(std::copy_n(&d_samples[from - d_first], to - from, out + (from - first)),
              out + count,
              0);
    return { &out[from - first], to - from };
}

void sample_history::forget_before(int64_t sample)
{
    // Erase only if that frees half of the buffer, so that each sample is moved about
    // once.
    const int64_t stale = std::min(sample, arrived()) - d_first;
    if (2 * stale > static_cast<int64_t>(d_samples.size())) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + stale);
        d_first += stale;
    }
}

} // namespace gr::reedmuller
