# One rank fails while the other waits for it.
using Cantle

with_mpi(comm -> comm.rank == 1 ? error("planted") : Cantle.test(comm))
