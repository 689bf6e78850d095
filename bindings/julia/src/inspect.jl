# Reading a problem's data back, and its names.

struct CShape
    size::Int64
    columns::Int64
    rows::Int64
    Q_entries::Int64
    A_entries::Int64
    T_entries::Int64
    F_entries::Int64
    probability::Float64
end

"""
    Cantle.shape(problem, part=:whole)

The `columns`, `rows`, `probability` and numbers of matrix entries of a part: `:whole`,
`:first_stage` or a scenario's number.
"""
shape(problem::Problem, part=:whole) = named(shape_at(problem, part_code(problem, part)))

function shape_at(problem::Problem, code::Int)
    shape = blank(CShape)
    @call cantle_problem_get_shape(problem.handle::Ptr{Cvoid}, code::Int64, shape::Ref{CShape})
    return shape[]
end

"""
    problem[part]

A copy of the data of a part, as a named tuple of `probability`, `c`, `lower`, `upper`, `row_lower`,
`row_upper`, `Q` and `A`; a scenario also has `T` and `F`. `part` is a scenario's number,
`:first_stage`, or `:whole` for the deterministic equivalent.
"""
function Base.getindex(problem::Problem, part::Union{Symbol,Integer})
    code = part_code(problem, part)
    names = part isa Integer ? ARRAYS : ARRAYS[1:end-2]
    arrays = Any[name in MATRICES ? get_matrix(problem, code, name) : get_vector(problem, code, name) for name in names]
    arrays[array_code(:Q)+1] = Symmetric(arrays[array_code(:Q)+1], :L)
    return NamedTuple{(:probability, names...)}((shape_at(problem, code).probability, arrays...))
end

function array_size(problem::Problem, code::Int, name::Symbol)
    own = shape_at(problem, code)
    name == :T && return (own.rows, shape(problem, :first_stage).columns)
    name == :F && return (shape(problem, :first_stage).rows, own.columns)
    name in MATRICES && return (name == :Q ? own.columns : own.rows, own.columns)
    return (name in ROW_VECTORS ? own.rows : own.columns,)
end

function get_vector(problem::Problem, code::Int, name::Symbol)
    values = Vector{Float64}(undef, array_size(problem, code, name)[1])
    @call cantle_problem_get_vector(problem.handle::Ptr{Cvoid}, code::Int64, array_code(name)::Cint,
                                    values::Ptr{Float64}, length(values)::Int64)
    return values
end

function get_matrix(problem::Problem, code::Int, name::Symbol)
    rows, columns = array_size(problem, code, name)
    entries = getfield(shape_at(problem, code), Symbol(name, :_entries))::Int64
    start, index, value = zeros(Int64, columns + 1), zeros(Int64, entries), zeros(entries)
    @call cantle_problem_get_matrix(problem.handle::Ptr{Cvoid}, code::Int64, array_code(name)::Cint,
                                    start::Ptr{Int64}, length(start)::Int64, index::Ptr{Int64},
                                    value::Ptr{Float64}, entries::Int64)
    return Sparse(rows, columns, start .+= 1, index .+= 1, value)
end

const NAME_KINDS = (columns=50, rows=51)

"The names of the columns of the whole problem, as in a solution file."
column_names(problem::Problem) = get_names(problem, :columns)

"The names of the rows of the whole problem, as in a solution file."
row_names(problem::Problem) = get_names(problem, :rows)

function get_names(problem::Problem, kind::Symbol)
    name(index) = fetch_text() do buffer, capacity, needed
        @call cantle_problem_get_name(problem.handle::Ptr{Cvoid}, NAME_KINDS[kind]::Cint, index::Int64,
                                      buffer::Ptr{UInt8}, capacity::Int64, needed::Ref{Int64})
    end
    return String[name(index) for index in 0:count_of(problem.handle, kind)-1]
end

"""
    Cantle.set_names!(problem, part=:first_stage; columns=nothing, rows=nothing)

Name the columns or rows of the `:first_stage`, or of `:every_scenario` so far, for files.
"""
function set_names!(problem::Problem, part::Symbol=:first_stage; columns=nothing, rows=nothing)
    code = part_code(problem, part)
    for (kind, given) in ((:columns, columns), (:rows, rows))
        given === nothing && continue
        names = String[string(name) for name in given]
        @call cantle_problem_set_names(problem.handle::Ptr{Cvoid}, code::Int64, NAME_KINDS[kind]::Cint,
                                       names::Ptr{Cstring}, length(names)::Int64)
    end
    return problem
end
