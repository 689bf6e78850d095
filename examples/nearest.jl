# The Newton method, on an LP with many columns and many optimal solutions. Buy 100 t from 1000
# suppliers, whose prices cycle through 1 to 10. Any split among the 100 cheapest is optimal; the
# one nearest to the origin takes 1 t from each.
#
#     julia --project=bindings/julia examples/nearest.jl
#     mpiexec -n 2 julia --project=bindings/julia examples/nearest.jl --mpi
using Cantle

function nearest(comm=nothing)
    rank, ranks = comm === nothing ? (0, 1) : (comm.rank, comm.size)
    suppliers = 1000rank÷ranks+1:1000(rank+1)÷ranks # each rank builds only its own columns
    problem = Problem(mod1.(suppliers, 10), ones(1, length(suppliers)); row_lower=100, row_upper=100, share=:columns)
    solver = Solver(problem; comm=comm, method=:newton)
    result = project!(solver)
    result.status == :optimal || error("the solve ended with $(result.status)")

    x = gather(solver, :x)
    rank == 0 && print("cost $(round(Int, result.objective)) from $(count(>(1e-6), x)) suppliers, ",
                       "at most $(round(maximum(x); digits=3)) t from each\n")
end

"--mpi" in ARGS ? with_mpi(nearest) : nearest()
