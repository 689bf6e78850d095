// Runs a C++ example on one process or, if it is compiled with -DWITH_MPI, on all ranks.
#ifndef CANTLE_EXAMPLES_RANKS_HPP
#define CANTLE_EXAMPLES_RANKS_HPP

#include <cantle.hpp>
#include <cstdio>

#ifdef WITH_MPI
#include <cantle_mpi.h>
#endif

template <class Example> int run_on_ranks(Example example) {
    try {
#ifdef WITH_MPI
        int provided;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        example(cantle::Communicator(cantle_mpi_table(MPI_COMM_WORLD)));
        MPI_Finalize();
#else
        example(cantle::Communicator());
#endif
        return 0;
    } catch (const std::exception &error) {
        std::fprintf(stderr, "%s\n", error.what());
#ifdef WITH_MPI
        MPI_Abort(MPI_COMM_WORLD, 1); // the others may be waiting for this rank
#endif
        return 1;
    }
}

#endif
