# The data of a first stage or a scenario.

"The arrays of a cantle_block."
struct Block
    columns::Int
    rows::Int
    c::Vector{Float64}
    lower::Optional{Vector{Float64}}
    upper::Optional{Vector{Float64}}
    row_lower::Optional{Vector{Float64}}
    row_upper::Optional{Vector{Float64}}
    Q::Optional{Sparse} # the lower triangle
    A::Optional{Sparse}
    T::Optional{Sparse}
    F::Optional{Sparse}
    integer::Optional{Vector{Bool}}
end

# The arrays come untyped, so that each combination of their types need not be compiled.
function make_block(arrays::Vector{Any}; joint::Bool=false, integer=nothing)
    c, lower, upper, row_lower, row_upper, Q, A, T, F = arrays
    A, T, F = as_sparse(:A, A), as_sparse(:T, T), as_sparse(:F, F)
    columns = length(c)::Int
    rows = row_count(Any[A, T, row_lower, row_upper])
    order = joint && Q isa AbstractMatrix ? max(columns, size(Q, 1)::Int) : columns # the library knows the first stage
    return Block(columns, rows, as_vector(:c, c, columns),
                 as_vector(:lower, lower, columns), as_vector(:upper, upper, columns),
                 as_vector(:row_lower, row_lower, rows), as_vector(:row_upper, row_upper, rows),
                 check_size(:Q, lower_triangle(:Q, Q), (order, order)),
                 check_size(:A, A, (rows, columns)), T, F, as_marks(integer, columns))
end

function as_marks(integer, columns::Int)
    values = as_vector(:integer, integer, columns)
    values === nothing && return nothing
    all(in((0, 1)), values) || throw(ArgumentError("integer must be true or false for each column, and not a list of columns"))
    return Vector{Bool}(values)
end

function row_count(arrays)
    first = findfirst(array -> array isa AbstractArray, arrays)
    return first === nothing ? 0 : size(arrays[first], 1)::Int
end

sizes_of(block::Block) = "$(block.columns) columns, $(block.rows) rows"

"""
    FirstStage(c, A=nothing; lower=0, upper=Inf, row_lower=-Inf, row_upper=Inf, Q=nothing, integer=false)

Variables `lower ≤ x ≤ upper` that cost `x'Q*x/2 + c'x`, and rows `row_lower ≤ A*x ≤ row_upper`:
the first stage of a [`TwoStageProblem`](@ref). A bound is a vector, or one number for all.
Matrices may be dense or sparse, and `Q` is symmetric or a `Symmetric`. `integer` is `true` for each column that must be whole.
"""
struct FirstStage
    block::Block
end

function FirstStage(c::AbstractVector, A=nothing; lower=nothing, upper=nothing, row_lower=nothing,
                    row_upper=nothing, Q=nothing, integer=nothing)
    return FirstStage(make_block(Any[c, lower, upper, row_lower, row_upper, Q, A, nothing, nothing]; integer))
end

Base.show(io::IO, stage::FirstStage) = print(io, "FirstStage(", sizes_of(stage.block), ")")

"""
    Scenario(probability, c, W=nothing; T=nothing, F=nothing, bounds..., Q=nothing, integer=false)

Like a [`FirstStage`](@ref), but the cost counts with `probability`, and the rows bound `T*x₀ + W*x`,
where `x₀` is the first stage. `F*x` is added to the first stage's rows, which makes them linking rows.
Scenarios with one sparsity pattern share storage and analysis, so keep occasional zeros stored.
`Q` may be over `x₀` and then `x`. The scenario then gets a copy of each `x₀` that `Q` names, and a row that ties the two.
"""
struct Scenario
    probability::Float64
    block::Block
end

function Scenario(probability::Real, c::AbstractVector, W=nothing; lower=nothing, upper=nothing,
                  row_lower=nothing, row_upper=nothing, Q=nothing, T=nothing, F=nothing, integer=nothing)
    return Scenario(probability, make_block(Any[c, lower, upper, row_lower, row_upper, Q, W, T, F]; joint=true, integer))
end

Base.show(io::IO, scenario::Scenario) = print(io, "Scenario(", scenario.probability, ", ", sizes_of(scenario.block), ")")

struct CBlock
    size::Int64
    columns::Int64
    rows::Int64
    arrays::NTuple{9,Ptr{Cvoid}}
end

"The arrays of a block, in the order of both cantle_block and cantle_array."
const ARRAYS = (:c, :lower, :upper, :row_lower, :row_upper, :Q, :A, :T, :F)
const MATRICES = (:Q, :A, :T, :F)
const ROW_VECTORS = (:row_lower, :row_upper)

function array_code(name::Symbol)
    position = findfirst(isequal(name == :W ? :A : name), ARRAYS)
    position === nothing && throw(ArgumentError("there is no array $name, only $(join(ARRAYS, ", "))"))
    return Cint(position - 1)
end

function pin!(pinned, block::Block)
    arrays = ntuple(k -> Ptr{Cvoid}(pin!(pinned, getfield(block, ARRAYS[k]))), length(ARRAYS))
    return pin!(pinned, [CBlock(sizeof(CBlock), block.columns, block.rows, arrays)])
end
