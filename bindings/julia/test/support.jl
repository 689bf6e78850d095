# What the test programs share.
using Cantle, LinearAlgebra, Random, SparseArrays, Test

const ROOT = normpath(@__DIR__, "..", "..", "..")
const DEPOTS = joinpath(ROOT, "examples", "depots.cor")

"The exception that `f` throws, or `nothing`."
function thrown(f)
    try
        f()
    catch exception
        return exception
    end
    return nothing
end

"Test that an expression throws a CantleError with that code, and those words in its message."
macro fails(code, words, expression)
    test = :(@test exception isa CantleError && exception.code == $code && occursin($words, exception.message) || exception)
    test.args[2] = __source__
    return esc(:(let exception = thrown(() -> $expression); $test end))
end

near(a, b) = isapprox(a, b; atol=1e-6, rtol=1e-6)

# A newsvendor buys x at 1, and then sells y ≤ min(x, demand) at 3. The demands 1:10 are equally
# likely. The optimum is x = 7, where the cost is 7 - 3 * 4.9.
sale(demand; arrays...) = Scenario(0.1, [-3], ones(1, 1); T=-ones(1, 1), row_upper=0, upper=demand, arrays...)
newsvendor(demands=1:10; settings...) = TwoStageProblem(FirstStage([1]), (sale(demand) for demand in demands); settings...)
const NEWSVENDOR_COST = -7.7

"Q, A and S of a well-conditioned saddle point, and its whole matrix."
function saddle_blocks(n, m, seed=1)
    random = MersenneTwister(seed)
    R, A = randn(random, n, n), randn(random, m, n)
    Q, S = R'R + n * I, Matrix(0.5I, m, m)
    return Q, A, S, [Q A'; A -S]
end

"What an example prints."
function output_of(example)
    return mktemp() do path, io
        redirect_stdout(() -> Base.include(Module(), joinpath(ROOT, "examples", example)), io)
        close(io)
        read(path, String)
    end
end

const EXAMPLES = ["farmer.jl" => "expected cost -108390 with 170 acres of wheat, 80 of corn, 250 of beets\nat 120% of the usual yield, sell 310 t",
                  "saddle.jl" => "x[1] = 1.0, the others total 0.0, multiplier -1.0",
                  "nearest.jl" => "cost 100 from 100 suppliers, at most 1.0 t from each"]
