# Batches, and the studies of a two-stage problem.

"The elements that all of some variants replace, and a column of values for each variant."
function variant_table(problem::Problem, code::Int, arrays, count::Optional{Int})
    elements, rows = Changes(), Any[]
    for (given, new) in arrays
        name = ARRAYS[array_code(given)+1]
        new === nothing || add_rows!(elements, rows, problem, code, name, new)
    end
    for row in rows
        row isa Real && continue
        count = something(count, length(row))
        length(row) == count || throw(DimensionMismatch("an element has $(length(row)) values, for $count variants"))
    end
    count === nothing && throw(ArgumentError("no array has a column for each variant"))
    values = Matrix{Float64}(undef, length(rows), count)
    for (k, row) in enumerate(rows)
        values[k, :] .= row
    end
    return elements, values
end

add_rows!(elements, rows, problem, code, name, element::Pair) = add_rows!(elements, rows, problem, code, name, [element])

function add_rows!(elements, rows, problem, code, name, listed::Elements)
    for (position, row) in listed
        add_change!(elements, name, position, 0)
        push!(rows, row)
    end
end

function add_rows!(elements, rows, problem, code, name, whole)
    name in MATRICES && throw(ArgumentError("the variants of $name are given by (row, column) => values"))
    n = vector_length(problem, code, name)
    whole isa Real || size(whole, 1) == n && ndims(whole) <= 2 ||
        throw(DimensionMismatch("$name has the size $(size(whole)), but needs $n rows"))
    own(k) = whole isa Real ? whole : ndims(whole) == 1 ? whole[k] : view(whole, k, :)
    add_rows!(elements, rows, problem, code, name, [k => own(k) for k in 1:n])
end

"""
    Variants(probabilities, like; arrays...)

A copy of scenario number `like` for each probability, which `push!` adds in one call. The arrays are given as
to [`solve_batch`](@ref).
"""
struct Variants
    probabilities::Vector{Float64}
    like::Int
    arrays::Vector{Pair{Symbol,Any}}
end

Variants(probabilities::AbstractVector, like::Integer; arrays...) =
    Variants(probabilities, like, collect(Pair{Symbol,Any}, arrays))

function Base.push!(problem::Problem, variants::Variants)
    like, count = part_code(problem, variants.like), length(variants.probabilities)
    elements, values = variant_table(problem, like, variants.arrays, count)
    return grow!(problem) do
        @call cantle_problem_add_variants(problem.handle::Ptr{Cvoid}, variants.probabilities::Ptr{Float64}, like::Int64,
                                          count::Int64, size(values, 1)::Int64, elements.array::Ptr{Cint},
                                          elements.row::Ptr{Int64}, elements.column::Ptr{Int64}, values::Ptr{Float64})
    end
end

"""
    reduce!(problem, count)

Keep the `count` scenarios, of all ranks together, that stand best for all. They take the others' probabilities. Collective.
"""
function reduce!(problem::Problem, count::Integer)
    try
        @call is_distributed(problem.handle) cantle_problem_reduce(problem.handle::Ptr{Cvoid}, count::Int64)
    finally
        isopen(problem) && grow!(() -> empty!(problem.sizes), problem)
    end
    return problem
end

"""
    solve_batch(problem; c, lower, upper, row_lower, row_upper, A, Q, comm, options...) -> NamedTuple

Solve many variants of a problem without scenarios. A vector's keyword takes a matrix with a *column* for each
variant, or one vector for all. `index => values` and `(row, column) => values` replace only those elements.

The result has a `status` and an `objective` for each variant, and a column of `x`, `y`, `z`, `ray_x`, `ray_y` and
`ray_z`, which is `NaN` where it has none. The rays are `nothing` if none has one. Each rank has its own variants.
"""
function solve_batch(problem::Problem; settings...)
    is_array(setting) = setting.first in ARRAYS
    elements, values = variant_table(problem, PARTS.first_stage, filter(is_array, collect(settings)), nothing)
    width, count = size(values)
    return use_once(Solver(problem; filter(!is_array, collect(settings))...)) do solver
        handle, (columns, rows) = solver.handle, problem.sizes[1]
        @call is_distributed(handle) cantle_solver_solve_batch(handle::Ptr{Cvoid}, problem.handle::Ptr{Cvoid}, count::Int64,
                                                               width::Int64, elements.array::Ptr{Cint},
                                                               elements.row::Ptr{Int64}, elements.column::Ptr{Int64},
                                                               values::Ptr{Float64}, C_NULL::Ptr{Cint})
        all = Result(handle, [0, count * columns], [0, count * rows])
        vectors = map(keys(VECTORS)) do name
            vector = getproperty(all, name)
            vector === nothing ? nothing : reshape(vector, is_by_rows(name) ? rows : columns, count)
        end
        objective = [isinf(value) ? NaN : value for value in all.scenario_objectives]
        (status=all.scenario_statuses, objective=objective, NamedTuple{keys(VECTORS)}(vectors)..., figures=figures(all))
    end
end

function study(@nospecialize(perform), problem::Problem, @nospecialize(settings))
    return use_once(Solver(problem; settings...)) do solver
        perform(solver.handle)
        Result(solver.handle, [0, problem.sizes[1][1]], [0, problem.sizes[1][2]])
    end
end

"""
    evaluate(problem, x; comm, options...) -> Result

Find what a first stage costs in each scenario: see the result's `mean`, `half_width`, `cvar`, `scenario_objectives`,
`scenario_statuses`, `percentiles` and `subgradient`. `x` is a vector, a [`Result`](@ref), or the path of a solution
file. A problem that was read with `stream=true` has its scenarios drawn as they are used. Collective.
"""
function evaluate(problem::Problem, x::AbstractVector; settings...)
    decision = as_vector(:x, x, length(x))
    return study(problem, settings) do handle
        @call is_distributed(handle) cantle_solver_evaluate(handle::Ptr{Cvoid}, problem.handle::Ptr{Cvoid},
                                                            decision::Ptr{Float64}, length(decision)::Int64, C_NULL::Ptr{Cint})
    end
end

function evaluate(problem::Problem, result::Result; settings...)
    result.x === nothing && throw(ArgumentError("the result is $(result.status), and has no first stage"))
    return evaluate(problem, result[:first_stage].x; settings...)
end

function evaluate(problem::Problem, path::AbstractString; settings...)
    x = Vector{Float64}(undef, problem.sizes[1][1])
    @call cantle_problem_read_first_stage(problem.handle::Ptr{Cvoid}, path::Cstring, x::Ptr{Float64}, length(x)::Int64)
    return evaluate(problem, x; settings...)
end

"""
    metrics(problem; comm, options...) -> Result

Find what the uncertainty is worth: the result's `recourse`, `wait_and_see`, `expected_value`, `eev`, `evpi` and `vss`.
Its `x` is the optimal first stage. Collective.
"""
metrics(problem::Problem; settings...) = study(problem, settings) do handle
    @call is_distributed(handle) cantle_solver_metrics(handle::Ptr{Cvoid}, problem.handle::Ptr{Cvoid}, C_NULL::Ptr{Cint})
end

"""
    confidence(problem; replications, evaluation_scenarios, comm, options...) -> Result

Solve samples of the problem's distribution, as its options `scenarios`, `seed` and `sampling` say. The result has a
first stage `x`, `lower` and `upper` bounds on the true optimum with their half-widths, and a `gap_bound`. Collective.
"""
confidence(problem::Problem; settings...) = study(problem, settings) do handle
    @call is_distributed(handle) cantle_solver_confidence(handle::Ptr{Cvoid}, problem.handle::Ptr{Cvoid}, C_NULL::Ptr{Cint})
end
