# Changing elements of a problem, and scenarios that are given by their changes.

"The four lists of cantle_problem_update."
struct Changes
    array::Vector{Cint}
    row::Vector{Int64}
    column::Vector{Int64}
    value::Vector{Float64}
end

Changes() = Changes(Cint[], Int64[], Int64[], Float64[])

function add_change!(changes::Changes, name::Symbol, position, value)
    row, column = row_and_column(name, position)
    push!(changes.array, array_code(name))
    push!(changes.row, row - 1)
    push!(changes.column, column - 1)
    push!(changes.value, value)
end

function row_and_column(name::Symbol, position)
    if name in MATRICES
        position isa Union{Tuple{Integer,Integer},CartesianIndex{2}} ||
            throw(ArgumentError("a change of $name is (row, column) => value"))
        return position[1], position[2]
    end
    position isa Integer || throw(ArgumentError("a change of $name is index => value"))
    return name in ROW_VECTORS ? (position, 1) : (1, position)
end

const Elements = Union{AbstractDict,AbstractVector{<:Pair}}

add_changes!(changes, problem, code, name, element::Pair) = add_change!(changes, name, element...)

function add_changes!(changes, problem, code, name, elements::Elements)
    for (position, value) in elements
        add_change!(changes, name, position, value)
    end
end

function add_changes!(changes, problem, code, name, whole)
    if name in MATRICES
        for (row, column, value) in zip(replacement(problem, code, name, whole)...)
            add_change!(changes, name, (row, column), value)
        end
    else
        for (index, value) in enumerate(as_vector(name, whole, vector_length(problem, code, name)))
            add_change!(changes, name, index, value)
        end
    end
end

function vector_length(problem::Problem, code::Int, name::Symbol)
    code == PARTS.every_scenario || return array_size(problem, code, name)[1]
    lengths = unique(Int[name in ROW_VECTORS ? rows : columns for (columns, rows) in problem.sizes[2:end]])
    length(lengths) == 1 ||
        throw(ArgumentError("all of $name can be replaced only in scenarios of one size; give index => value"))
    return lengths[1]
end

"The entries that turn a stored matrix into `new`: those of `new`, and zeros in place of the others."
function replacement(problem::Problem, code::Int, name::Symbol, new)
    code == PARTS.every_scenario &&
        throw(ArgumentError("$name of every scenario is changed by (row, column) => value"))
    old = get_matrix(problem, code, name)
    given = check_size(name, name == :Q ? lower_triangle(name, new) : as_sparse(name, new), size(old))
    (i, j, _), (k, l, values) = findnz(old), findnz(dropzeros(given))
    return findnz(sparse([i; k], [j; l], [zeros(length(i)); values], size(old)...))
end

function collect_changes(problem::Problem, code::Int, arrays)
    changes = Changes()
    for (name, new) in arrays
        new === nothing || add_changes!(changes, problem, code, ARRAYS[array_code(name)+1], new)
    end
    return changes
end

"""
    update!(problem_or_solver, part=:whole; c, lower, upper, row_lower, row_upper, Q, A, T, F)

Replace data of a part: `:whole`, `:first_stage`, `:every_scenario` or a scenario's number. Each
keyword takes a whole array, or one or more `index => value` (`(row, column) => value` in a matrix).
A matrix cannot gain entries. After an error nothing has changed.

The costs and `Q` of `:whole` are those of the deterministic equivalent, and carry the probabilities.
"""
function update!(problem::Problem, part=:whole; arrays...)
    return apply_update!(problem, part_code(problem, part), collect(Pair{Symbol,Any}, arrays))
end

function apply_update!(problem::Problem, code::Int, arrays::Vector{Pair{Symbol,Any}})
    code == PARTS.every_scenario && scenario_count(problem) == 0 && return problem # a rank may hold none
    if length(arrays) == 1 && arrays[1].second isa AbstractVector{<:Real}
        return set_values!(problem, code, arrays[1]...)
    end
    changes = collect_changes(problem, code, arrays)
    @call cantle_problem_update(problem.handle::Ptr{Cvoid}, code::Int64, length(changes.value)::Int64,
                                changes.array::Ptr{Cint}, changes.row::Ptr{Int64},
                                changes.column::Ptr{Int64}, changes.value::Ptr{Float64})
    return problem
end

function set_values!(problem::Problem, code::Int, name::Symbol, new)
    values = as_vector(name, new, length(new))
    @call cantle_problem_set_values(problem.handle::Ptr{Cvoid}, code::Int64, array_code(name)::Cint,
                                    values::Ptr{Float64}, length(values)::Int64)
    return problem
end

"""
    Variant(probability, like; changes...)

Scenario number `like` of the same problem with some changes, given as to [`update!`](@ref), such as
`row_lower = 4 => 37.5`. The time to add it grows with the changes, not with the scenario.
"""
struct Variant
    probability::Float64
    like::Int
    changes::Vector{Pair{Symbol,Any}}
end

Variant(probability::Real, like::Integer; changes...) = Variant(probability, like, collect(Pair{Symbol,Any}, changes))

function Base.push!(problem::Problem, variant::Variant)
    like = part_code(problem, variant.like)
    changes = collect_changes(problem, like, variant.changes)
    return grow!(problem) do
        @call cantle_problem_add_variant(problem.handle::Ptr{Cvoid}, variant.probability::Float64, like::Int64,
                                         length(changes.value)::Int64, changes.array::Ptr{Cint},
                                         changes.row::Ptr{Int64}, changes.column::Ptr{Int64}, changes.value::Ptr{Float64})
    end
end
