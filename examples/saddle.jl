# A dense saddle-point system: minimise x'Q x / 2 over the x whose entries sum to 1. With
# Q[i, j] = min(i, j), all of the sum goes to the first entry, and the multiplier is -1.
#
#     julia --project=bindings/julia examples/saddle.jl
#     mpiexec -n 2 julia --project=bindings/julia examples/saddle.jl --mpi
using Cantle

const n = 200

"An entry of K = [Q A'; A 0], where A is a row of ones."
entry(i, j) = max(i, j) <= n ? min(i, j) : min(i, j) <= n ? 1 : 0

function saddle(comm=nothing)
    F = SaddlePoint(comm=comm)
    arrange!(F, n + 1)
    rows, columns = local_indices(F) # no rank holds all of K
    factor!(F, Float64[entry(i, j) for i in rows, j in columns], n)
    x, y = solve(F, zeros(n), [1.0])
    close(F)
    if comm === nothing || comm.rank == 0
        print("x[1] = $(round(x[1]; digits=6)), the others total $(round(sum(abs, x[2:end]); digits=6)), ",
              "multiplier $(round(y[1]; digits=6))\n")
    end
end

"--mpi" in ARGS ? with_mpi(saddle) : saddle()
