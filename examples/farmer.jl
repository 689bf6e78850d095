# The farmer's problem (Birge and Louveaux, Introduction to Stochastic Programming, 1.1). Divide
# 500 acres among wheat, corn and beets before the yield is known; then buy the feed that is
# missing, and sell what is spare. The best expected cost is -108390.
#
#     julia --project=bindings/julia examples/farmer.jl
#     mpiexec -n 2 julia --project=bindings/julia examples/farmer.jl --mpi
using Cantle, LinearAlgebra

# The trades: buy wheat, buy corn, sell wheat, sell corn, sell beets within the quota and beyond it.
function season(probability, weather)
    W = [1 0 -1  0  0  0
         0 1  0 -1  0  0
         0 0  0  0 -1 -1]
    return Scenario(probability, [238, 210, -170, -150, -36, -10], W; T=Diagonal(weather * [2.5, 3, 20]),
                    row_lower=[200, 240, 0], upper=[Inf, Inf, Inf, Inf, 6000, Inf])
end

function farmer(comm=nothing)
    rank, ranks = comm === nothing ? (0, 1) : (comm.rank, comm.size)
    weathers = [1.2, 1.0, 0.8][rank+1:ranks:end] # each rank builds only its own scenarios
    planting = FirstStage([150, 230, 260], ones(1, 3); row_upper=500)
    result = solve(TwoStageProblem(planting, (season(1 / 3, weather) for weather in weathers)); comm=comm)
    result.status == :optimal || error("the solve ended with $(result.status)")

    whole(number) = round(Int, number)
    wheat, corn, beets = whole.(result[:first_stage].x)
    rank == 0 && print("expected cost $(whole(result.objective)) with $wheat acres of wheat, $corn of corn, $beets of beets\n")
    for (k, weather) in enumerate(weathers)
        print("at $(whole(100weather))% of the usual yield, sell $(whole(result[k].x[3])) t of wheat\n")
    end
end

"--mpi" in ARGS ? with_mpi(farmer) : farmer()
