// SPDX-License-Identifier: GPL-3.0-or-later

#include "sim/cluster.h"

#include <cstdlib>
#include <stdexcept>

#ifdef REEDMULLER_MPI
#include <mpi.h>
#endif

namespace gr::reedmuller::apps {
namespace {

// Starting MPI without a launcher is slow, and opens sockets for nothing.
bool launched_by_mpirun()
{
    return std::getenv("OMPI_COMM_WORLD_SIZE") || std::getenv("PMI_SIZE") ||
           std::getenv("PMIX_RANK");
}

} // namespace

#ifdef REEDMULLER_MPI

cluster::cluster() : d_started(launched_by_mpirun())
{
    if (!d_started)
        return;
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &d_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &d_size);
}

cluster::~cluster()
{
    if (d_started)
        MPI_Finalize();
}

void cluster::sum(std::vector<tally>& tallies) const
{
    const int count = tallies.size() * sizeof(tally) / sizeof(uint64_t);
    if (d_started)
        MPI_Allreduce(
            MPI_IN_PLACE, tallies.data(), count, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
}

uint64_t cluster::from_leader(uint64_t value) const
{
    if (d_started)
        MPI_Bcast(&value, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
    return value;
}

std::size_t cluster::first_with(bool condition) const
{
    int rank = condition ? d_rank : d_size;
    if (d_started)
        MPI_Allreduce(MPI_IN_PLACE, &rank, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    return rank;
}

void cluster::abort(int status) const
{
    if (d_size > 1)
        MPI_Abort(MPI_COMM_WORLD, status);
}

#else

cluster::cluster() : d_started(launched_by_mpirun())
{
    if (d_started)
        throw std::runtime_error(
            "this build has no MPI: install libopenmpi-dev and build again");
}

cluster::~cluster() = default;
void cluster::sum(std::vector<tally>& /* tallies */) const {}
uint64_t cluster::from_leader(uint64_t value) const { return value; }
std::size_t cluster::first_with(bool condition) const { return condition ? 0 : 1; }
void cluster::abort(int /* status */) const {}

#endif

} // namespace gr::reedmuller::apps
