# What a solve found.

const VECTORS = (x=100, y=101, z=102, ray_x=103, ray_y=104, ray_z=105)

const SERIES = (scenario_objectives=300, scenario_statuses=301, probabilities=302, percentiles=303, subgradient=304,
                optima=305)

const STATUSES = (:unsolved, :optimal, :infeasible, :unbounded, :inaccurate, :iteration_limit, :time_limit,
                  :interrupted, :numerical_error)

const Iteration = typeof(named(blank(CIteration)[]))

is_by_rows(vector::Symbol) = vector in (:y, :ray_y)

"""
    Result

The outcome of a solve, which holds nothing of the library's.

- `status`: `:optimal`, `:infeasible`, `:unbounded`, `:inaccurate`, `:iteration_limit`, `:time_limit`,
  `:interrupted` or `:numerical_error`.
- `x`, `y`, `z`: the variables and the multipliers of rows and bounds, with `Q*x + c - A'y - z = 0`.
  `ray_x`, or `ray_y` and `ray_z`, prove `:unbounded` or `:infeasible`. Each is `nothing` if not found.
  If `:unbounded`, `x` and `objective` are those of a feasible point, from which `ray_x` leads.
- `objective`, `iterations`, `gap` and every other of the solver's [`figures`](@ref).
- `history`: a named tuple for each iteration.
- `scenario_objectives`, `probabilities`, and the `percentiles` 0 to 100 of the total cost, for the scenarios of all
  ranks. A study may have `scenario_statuses`, `subgradient` and `optima` too. A list that does not apply is empty.
- `column_blocks`: the structure that was used, as the `blocks` of a [`Problem`](@ref).

`result[:first_stage]` and `result[k]` have views of the six vectors for a stage or scenario, and
`result.nodes[k]` for a node of a [`TreeProblem`](@ref).
"""
struct Result
    properties::Dict{Symbol,Any}
    figures::Dict{Symbol,Any}
    column_ends::Vector{Int} # 0, the end of the first stage, and that of each scenario
    row_ends::Vector{Int}
end

Result(solver::Handle, problem::Optional{Problem}) =
    Result(solver, part_ends(problem)..., problem === nothing ? Span[] : node_ranges(problem))

function Result(solver::Handle, column_ends::Vector{Int}, row_ends::Vector{Int}, nodes::Vector{Span}=Span[])
    known = figures(solver)
    warn_of(known)
    properties = copy(known)
    properties[:status] = Symbol(known[:status])
    properties[:history] = Iteration[get_iteration(solver, k) for k in 0:known[:history_length]-1]
    properties[:column_blocks] = unless_absent(() -> get_blocks(solver, last(column_ends)))
    for name in keys(VECTORS)
        count = last(is_by_rows(name) ? row_ends : column_ends)
        properties[name] = unless_absent(() -> get_solution(solver, name, count))
    end
    for name in keys(SERIES)
        properties[name] = get_series(solver, name)
    end
    properties[:scenario_statuses] = Symbol[STATUSES[Int(code)+1] for code in properties[:scenario_statuses]]
    properties[:nodes] = [views(properties, span) for span in nodes]
    return Result(properties, known, column_ends, row_ends)
end

part_ends(::Nothing) = [0, 0], [0, 0]
part_ends(problem::Problem) = cumsum([0; first.(problem.sizes)]), cumsum([0; last.(problem.sizes)])

function unless_absent(@nospecialize(fetch))
    try
        return fetch()
    catch exception
        exception isa CantleError && exception.code == :state || rethrow()
        return nothing
    end
end

function get_solution(solver::Handle, name::Symbol, count::Int)
    values = Vector{Float64}(undef, count)
    @call cantle_solver_get_vector(solver::Ptr{Cvoid}, PARTS.whole::Int64, VECTORS[name]::Cint,
                                   values::Ptr{Float64}, count::Int64)
    return values
end

function get_series(solver::Handle, name::Symbol)
    count = Ref{Int64}(0)
    @call cantle_solver_get_series(solver::Ptr{Cvoid}, SERIES[name]::Cint, C_NULL::Ptr{Float64}, 0::Int64, count::Ref{Int64})
    values = Vector{Float64}(undef, count[])
    @call cantle_solver_get_series(solver::Ptr{Cvoid}, SERIES[name]::Cint, values::Ptr{Float64}, count[]::Int64,
                                   count::Ref{Int64})
    return values
end

function get_blocks(solver::Handle, count::Int)
    blocks = zeros(Int64, count)
    @call cantle_solver_get_blocks(solver::Ptr{Cvoid}, blocks::Ptr{Int64}, count::Int64)
    return blocks
end

function get_iteration(solver::Handle, index::Integer)
    iteration = blank(CIteration)
    @call cantle_solver_get_iteration(solver::Ptr{Cvoid}, index::Int64, iteration::Ref{CIteration})
    return named(iteration[])
end

figures(result::Result) = copy(getfield(result, :figures))

Base.propertynames(result::Result, ::Bool=false) = sort!(collect(keys(getfield(result, :properties))))

function Base.getproperty(result::Result, name::Symbol)
    return get(getfield(result, :properties), name) do
        throw(ArgumentError("a result has no $name, but has $(join(propertynames(result), ", "))"))
    end
end

Base.lastindex(result::Result) = length(getfield(result, :column_ends)) - 2

function Base.getindex(result::Result, scenario::Integer)
    1 <= scenario <= lastindex(result) || throw(BoundsError(result, scenario))
    return part_views(result, scenario + 1)
end

Base.getindex(result::Result, part::Symbol) = part_views(result, choose(:part, part, (first_stage=1,)))

function part_views(result::Result, k::Integer)
    columns, rows = (ends[k]+1:ends[k+1] for ends in (getfield(result, :column_ends), getfield(result, :row_ends)))
    return views(getfield(result, :properties), (; columns, rows))
end

function views(properties::Dict{Symbol,Any}, span::Span)
    parts = map(keys(VECTORS)) do name
        vector = properties[name]
        vector === nothing ? nothing : view(vector, is_by_rows(name) ? span.rows : span.columns)
    end
    return NamedTuple{keys(VECTORS)}(parts)
end

Base.show(io::IO, result::Result) = print(io, "Result(", result.status, ", objective ", result.objective, ")")

function Base.show(io::IO, ::MIME"text/plain", result::Result)
    brief(number) = round(number; sigdigits=2)
    print(io, "Result: ", result.status, isempty(result.reason) ? "" : " ($(result.reason))")
    print(io, "\n  objective   ", result.objective)
    print(io, "\n  residuals   primal ", brief(result.primal_residual), ", dual ", brief(result.dual_residual),
          ", gap ", brief(result.gap))
    print(io, "\n  iterations  ", result.iterations, " of ", result.method, " in ", brief(result.solve_seconds), " s")
end
