// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "sim/tally.h"

#include <cstddef>
#include <vector>

namespace gr::reedmuller::apps {

//! The processes that mpirun started; or this one alone. The only user of MPI.
class cluster
{
public:
    cluster();
    ~cluster();
    cluster(const cluster&) = delete;
    cluster& operator=(const cluster&) = delete;

    std::size_t rank() const { return d_rank; }
    std::size_t size() const { return d_size; }
    bool is_leader() const { return d_rank == 0; }

    //! Gives every process the sum of each tally over all of them.
    void sum(std::vector<tally>& tallies) const;

    //! Gives every process the leader's value.
    uint64_t from_leader(uint64_t value) const;

    //! The lowest rank that says true; size() if none does.
    std::size_t first_with(bool condition) const;

    //! Ends the other processes, which may be waiting for this one.
    void abort(int status) const;

private:
    bool d_started = false;
    int d_rank = 0;
    int d_size = 1;
};

} // namespace gr::reedmuller::apps
