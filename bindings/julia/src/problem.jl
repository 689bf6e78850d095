# Problems: building, reading and writing them.

"""
    Problem(c, A=nothing; lower=0, upper=Inf, row_lower=-Inf, row_upper=Inf, Q=nothing, integer=false,
            maximize=false, offset=0, blocks=nothing, share=:all, comm=nothing, options...)

Minimise `x'Q*x/2 + c'x + offset` subject to `row_lower ≤ A*x ≤ row_upper` and `lower ≤ x ≤ upper`.
The arrays are as in a [`FirstStage`](@ref), and are copied.

`blocks` states the structure: each column's block from 1 on, or 0 for the first stage. Without it
the structure is detected. For the Newton method over several ranks, `share=:columns` or `:rows`
says that these are only this rank's columns or rows. A solver takes its `comm` from the problem.
"""
struct Problem
    handle::Handle
    sizes::Vector{Tuple{Int,Int}} # the columns and rows of the first stage and of each scenario
end

function Problem(c::AbstractVector, A=nothing; lower=nothing, upper=nothing, row_lower=nothing,
                 row_upper=nothing, Q=nothing, integer=nothing, settings...)
    return Problem(make_block(Any[c, lower, upper, row_lower, row_upper, Q, A, nothing, nothing]; integer); settings...)
end

function Problem(block::Block; maximize::Bool=false, offset::Real=0.0, blocks=nothing,
                 share::Symbol=:all, comm=nothing, settings...)
    problem = Problem(Handle(:problem, comm, settings), [(block.columns, block.rows)])
    define!(problem, block, maximize ? -1 : 1, Float64(offset))
    block.integer === nothing || set_integers!(problem, block.integer, :first_stage)
    blocks === nothing || set_blocks!(problem, blocks)
    share == :all || set_share!(problem, share)
    return problem
end

function define!(problem::Problem, block::Block, sense::Int, offset::Float64)
    pinned = Any[]
    data = pin!(pinned, block)
    GC.@preserve pinned @call cantle_problem_define(problem.handle::Ptr{Cvoid}, data::Ptr{CBlock},
                                                    sense::Cint, offset::Float64)
end

"Say which columns of a part must be whole, by `true` or `false` for each or for all."
function set_integers!(problem::Problem, integer::Union{Bool,AbstractVector}, part::Union{Symbol,Integer}=:whole)
    code = part_code(problem, part)
    part == :every_scenario && scenario_count(problem) == 0 && return problem
    marks = as_marks(integer, Int(shape_at(problem, part == :every_scenario ? 0 : code).columns))
    @call cantle_problem_set_integers(problem.handle::Ptr{Cvoid}, code::Int64, marks::Ptr{Bool}, length(marks)::Int64)
    return problem
end

"Which columns of a part must be whole."
function integers(problem::Problem, part::Union{Symbol,Integer}=:whole)
    code = part_code(problem, part)
    marks = Vector{Bool}(undef, shape_at(problem, code).columns)
    @call cantle_problem_get_integers(problem.handle::Ptr{Cvoid}, code::Int64, marks::Ptr{Bool}, length(marks)::Int64)
    return marks
end

"State each column's block as in [`Problem`](@ref), or with `nothing` leave them to be detected."
function set_blocks!(problem::Problem, blocks::Optional{AbstractVector})
    numbers = blocks === nothing ? nothing : collect(Int64, blocks)
    count = blocks === nothing ? 0 : length(blocks)
    @call cantle_problem_set_blocks(problem.handle::Ptr{Cvoid}, or_null(numbers)::Ptr{Int64}, count::Int64)
    return problem
end

"Declare the problem to be `:all` of an LP, or this rank's `:columns` or `:rows` of one."
function set_share!(problem::Problem, share::Symbol)
    code = choose(:share, share, (all=0, columns=1, rows=2))
    @call cantle_problem_set_share(problem.handle::Ptr{Cvoid}, code::Cint)
    return problem
end

function choose(what::Symbol, name::Symbol, codes::NamedTuple)
    haskey(codes, name) || throw(ArgumentError("$what is :$name, not one of :$(join(keys(codes), ", :"))"))
    return codes[name]
end

"""
    TwoStageProblem(first_stage::FirstStage, scenarios=(); maximize=false, offset=0, comm=nothing, options...)

A [`Problem`](@ref) with scenarios. `scenarios` is any iterable of [`Scenario`](@ref)s and
[`Variant`](@ref)s, such as a generator; `push!` and `append!` add more. Over several ranks, each
gives the whole first stage and only its own scenarios.
"""
TwoStageProblem(first_stage::FirstStage, scenarios=(); settings...) =
    append!(Problem(first_stage.block; settings...), scenarios)

function Base.append!(problem::Problem, scenarios)
    for scenario in scenarios
        push!(problem, scenario)
    end
    return problem
end

function Base.push!(problem::Problem, scenario::Scenario)
    pinned = Any[]
    data = pin!(pinned, scenario.block)
    grow!(problem) do
        GC.@preserve pinned @call cantle_problem_add_scenario(problem.handle::Ptr{Cvoid},
                                                              scenario.probability::Float64, data::Ptr{CBlock})
    end
    scenario.block.integer === nothing && return problem
    copies = falses(last(problem.sizes)[1] - scenario.block.columns) # of the first-stage columns in Q
    return set_integers!(problem, [scenario.block.integer; copies], scenario_count(problem))
end

# Ctrl-C must not come between the library's new scenarios and the record of their sizes.
function grow!(add, problem::Problem)
    disable_sigint() do
        add()
        record_sizes!(problem)
    end
    return problem
end

"""
    Cantle.read(path; comm=nothing, options...) -> Problem

Read an MPS, QPS or LP file, or an SMPS problem named by any of its files. `scenarios=1000, seed=1`
samples it. With a `comm` the call is collective, and each rank keeps its share of the scenarios.
What is doubtful in a file is logged by `@warn`.
"""
function read(path::AbstractString; comm=nothing, settings...)
    handle = Handle(:problem, comm, settings)
    @call is_distributed(handle) cantle_problem_read(handle::Ptr{Cvoid}, path::Cstring)
    warn_of(figures(handle))
    return record_sizes!(Problem(handle, Tuple{Int,Int}[]))
end

"Add the sizes of the parts that are new."
function record_sizes!(problem::Problem)
    for code in length(problem.sizes)-1:count_of(problem.handle, :scenarios)-1
        part = shape_at(problem, code)
        push!(problem.sizes, (part.columns, part.rows))
    end
    return problem
end

"Write the problem as MPS, or as LP if `path` ends in `.lp`; with scenarios, as SMPS if it ends in `.cor`."
Base.write(path::AbstractString, problem::Problem) =
    @call cantle_problem_write(problem.handle::Ptr{Cvoid}, path::Cstring)

scenario_count(problem::Problem) = length(problem.sizes) - 1

const PARTS = (first_stage=-1, whole=-2, every_scenario=-3)

part_code(::Problem, part::Symbol) = choose(:part, part, PARTS)

function part_code(problem::Problem, scenario::Integer)
    1 <= scenario <= scenario_count(problem) || throw(BoundsError(problem, scenario))
    return Int(scenario) - 1
end

"Free the library's memory now, instead of when the problem is collected."
Base.close(problem::Problem) = close(problem.handle)
Base.isopen(problem::Problem) = isopen(problem.handle)

function Base.show(io::IO, problem::Problem)
    isopen(problem) || return print(io, "Problem(closed)")
    known = figures(problem)
    print(io, "Problem(", isempty(known[:name]) ? "" : "$(known[:name]): ", known[:maximize] ? "max" : "min",
          ", ", known[:columns], " columns, ", known[:rows], " rows")
    print(io, known[:scenarios] > 0 ? ", $(known[:scenarios]) scenarios)" : ")")
end
