# Why a problem has no optimum.

const MEMBERS = (rows=200, lower=201, upper=202, columns=203, scenarios=204)

"""
    Explanation

Why a problem has no optimum. Print it to read the members by name, and the ranges of the data.

- `status`: that of the solve.
- `irreducible`: whether the conflict needs every one of its members, or the ray is not the sum of two others.
- `rows`, `lower`, `upper`: if `:infeasible`, the rows that conflict, and the columns whose bounds do.
- `columns`: if `:unbounded`, the columns that move along the ray.
- `scenarios`: those that hold any of these.
- `result`: the [`Result`](@ref), with the sparse ray.

The lists count from 1, and index the whole problem as `x` and `y` do. Default names in the text count from 0.
"""
struct Explanation
    status::Symbol
    irreducible::Bool
    rows::Vector{Int}
    lower::Vector{Int}
    upper::Vector{Int}
    columns::Vector{Int}
    scenarios::Vector{Int}
    result::Result
end

"""
    explain!(solver; options...) -> Explanation

Like [`solve!`](@ref), and then find a small set of rows and bounds that conflict, or an unbounded
ray of few columns. A solver with several ranks is refused.
"""
function explain!(solver::Solver; settings...)
    handle, problem = prepare(solver, nothing, settings)
    @call is_distributed(handle) cantle_solver_explain(handle::Ptr{Cvoid}, problem::Ptr{Cvoid}, C_NULL::Ptr{Cint})
    result = Result(handle, solver.problem)
    return Explanation(result.status, result.irreducible, (get_members(handle, list) for list in MEMBERS)..., result)
end

"""
    explain(problem; options...) -> Explanation

[`explain!`](@ref) with a solver of its own.
"""
explain(problem::Problem; settings...) = use_once(explain!, Solver(problem; settings...))

function get_members(solver::Handle, list::Int)
    count = Ref{Int64}(0)
    @call cantle_solver_get_members(solver::Ptr{Cvoid}, list::Cint, C_NULL::Ptr{Int64}, 0::Int64, count::Ref{Int64})
    indices = Vector{Int64}(undef, count[])
    @call cantle_solver_get_members(solver::Ptr{Cvoid}, list::Cint, indices::Ptr{Int64}, count[]::Int64, count::Ref{Int64})
    return indices .+ 1
end

Base.show(io::IO, explanation::Explanation) = print(io, rstrip(explanation.result.explanation))
