# Solving, once or repeatedly.

"""
    Solver(problem; comm, options...)

Solves `problem` by [`solve!`](@ref), again after each [`update!`](@ref), and keeps its analyses in
between. With `warm_start=true` it also starts from the last solution. `comm` is a
[`Communicator`](@ref) or an `MPI.Comm`, by default the problem's. With `scatter=true`, rank 0
gives the whole problem, and the others may give `nothing`.
"""
struct Solver
    handle::Handle
    problem::Optional{Problem}
end

function Solver(problem::Optional{Problem}; comm=problem === nothing ? nothing : problem.handle.comm, settings...)
    return Solver(Handle(:solver, comm, settings), problem)
end

"""
    solve!(solver; start=nothing, options...) -> Result

Solve the solver's problem. A limit or an infeasible problem is a `status`, not an exception.
Ctrl-C throws an `InterruptException`. The options stay set. Collective.

`start` is a point to start from: a vector `x`, a [`Result`](@ref) or `(x=x, y=y, z=z)`.
"""
function solve!(solver::Solver; start=nothing, settings...)
    handle, problem = prepare(solver, start, settings)
    @call is_distributed(handle) cantle_solver_solve(handle::Ptr{Cvoid}, problem::Ptr{Cvoid}, C_NULL::Ptr{Cint})
    return Result(handle, solver.problem)
end

"""
    project!(solver, point=nothing; start=nothing, options...) -> Result

Like [`solve!`](@ref), but find the optimal solution of an LP that is nearest to `point`, by default
the origin. The result's `projection_confirmed` tells whether `x` is known to be that one.
"""
function project!(solver::Solver, point::Optional{AbstractVector}=nothing; start=nothing, settings...)
    target = as_vector(:point, point, count_in(point))
    handle, problem = prepare(solver, start, settings)
    @call is_distributed(handle) cantle_solver_project(handle::Ptr{Cvoid}, problem::Ptr{Cvoid},
                                                       or_null(target)::Ptr{Float64}, count_in(target)::Int64,
                                                       C_NULL::Ptr{Cint})
    return Result(handle, solver.problem)
end

"Set the options and the start of a solve, and return the handles of the solver and the problem."
function prepare(solver::Solver, @nospecialize(start), @nospecialize(settings))
    apply!(solver.handle, settings)
    set_start(solver.handle, start)
    return solver.handle, solver.problem === nothing ? C_NULL : solver.problem.handle
end

set_start(solver::Handle, ::Nothing) = set_start(solver, nothing, nothing, nothing)
set_start(solver::Handle, x::AbstractVector) = set_start(solver, (x=x,))

function set_start(solver::Handle, start)
    x, y, z = (hasproperty(start, name) ? getproperty(start, name) : nothing for name in (:x, :y, :z))
    x isa AbstractVector || throw(ArgumentError("start has no vector x"))
    return set_start(solver, as_vector(:x, x, length(x)), as_vector(:y, y, count_in(y)), as_vector(:z, z, length(x)))
end

count_in(vector) = vector === nothing ? 0 : length(vector)

function set_start(solver::Handle, x, y, z)
    @call cantle_solver_set_start(solver::Ptr{Cvoid}, or_null(x)::Ptr{Float64}, or_null(y)::Ptr{Float64},
                                  or_null(z)::Ptr{Float64}, count_in(x)::Int64, count_in(y)::Int64)
end

"""
    solve(problem; comm, start, options...) -> Result

Solve a problem once. The keywords are those of [`Solver`](@ref) and [`solve!`](@ref).
"""
solve(problem::Optional{Problem}; start=nothing, settings...) =
    use_once(solver -> solve!(solver; start=start), Solver(problem; settings...))

"""
    project(problem, point=nothing; comm, start, options...) -> Result

[`project!`](@ref) with a solver of its own.
"""
project(problem::Problem, point::Optional{AbstractVector}=nothing; start=nothing, settings...) =
    use_once(solver -> project!(solver, point; start=start), Solver(problem; settings...))

function use_once(use, solver::Solver)
    try
        return use(solver)
    finally
        close(solver)
    end
end

function update!(solver::Solver, part=:whole; arrays...)
    solver.problem === nothing || update!(solver.problem, part; arrays...)
    return solver
end

"Make the running solve, if any, end with the status `:interrupted`. Any task or callback may call this."
interrupt!(solver::Solver) = @call cantle_solver_interrupt(solver.handle::Ptr{Cvoid})

"""
    gather(solver, vector=:x; root=nothing)

A vector of the last result, such as `:x` or `:y`, of all ranks together: the first stage, and then
each rank's scenarios. With a `root`, the other ranks get `nothing`. Collective.
"""
function gather(solver::Solver, vector::Symbol=:x; root::Optional{Integer}=nothing)
    handle = solver.handle
    code = choose(:vector, vector, VECTORS)
    receives = root === nothing || root == rank_of(handle)
    total = count_of(handle, is_by_rows(vector) ? :total_rows : :total_columns)
    values = receives ? Vector{Float64}(undef, total) : nothing
    @call is_distributed(handle) cantle_solver_gather(handle::Ptr{Cvoid}, code::Cint, something(root, -1)::Cint,
                                                      or_null(values)::Ptr{Float64}, count_in(values)::Int64)
    return values
end

"Write the last result to a path that ends in `.json` or `.csv`, and perhaps `.gz`. Collective."
Base.write(path::AbstractString, solver::Solver) =
    @call is_distributed(solver.handle) cantle_solver_write(solver.handle::Ptr{Cvoid}, path::Cstring)

"End the solver's threads and free its memory now, instead of when it is collected."
Base.close(solver::Solver) = close(solver.handle)
Base.isopen(solver::Solver) = isopen(solver.handle)

function Base.show(io::IO, solver::Solver)
    isopen(solver) || return print(io, "Solver(closed)")
    print(io, "Solver(", repr(solver.problem), ", ", figures(solver)[:status], ")")
end
