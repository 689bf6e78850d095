# Sparse symmetric systems, and their Schur complements.

"""
    SparseLDL(K, B=nothing; signs=nothing, permutation=nothing, options...) <: Factorization
    SparseLDL(; options...)

The factors of a sparse symmetric `K`, which may be indefinite. Use `F \\ b` or `ldiv!`, and
[`figures`](@ref) for the inertia. The second form awaits [`analyze!`](@ref) or [`factor!`](@ref).

- `B` is a border that is eliminated along with `K`, for [`schur_complement`](@ref).
- `signs` gives the sign, 1 or -1, of each diagonal entry of a quasi-definite `K`, which is faster.
- `permutation` lists the indices in the order in which to eliminate them.
"""
mutable struct SparseLDL <: SymmetricFactorization
    handle::Handle
    order::Int
    border_columns::Int
end

SparseLDL(; settings...) = SparseLDL(Handle(:ldl, nothing, settings), UNFACTORED, 0)

function SparseLDL(K::AbstractMatrix, B=nothing; signs=nothing, permutation=nothing, settings...)
    F = SparseLDL(; settings...)
    permutation === nothing || analyze!(F, K, B; permutation=permutation)
    return factor!(F, K, B; signs=signs)
end

"""
    analyze!(F::SparseLDL, K, B=nothing; permutation=nothing) -> F

Choose the order of elimination for matrices with the pattern of `K`, without factoring.
"""
function analyze!(F::SparseLDL, K::AbstractMatrix, B=nothing; permutation=nothing)
    pinned = Any[]
    k, b = pin!(pinned, lower_triangle(:K, K)), pin!(pinned, as_sparse(:B, B))
    permutation === nothing || (length(permutation) == size(K, 1) && isperm(permutation)) ||
        throw(ArgumentError("permutation must list each of 1:$(size(K, 1)) once"))
    order = permutation === nothing ? C_NULL : zero_based(permutation)
    F.order = UNFACTORED
    GC.@preserve pinned @call cantle_ldl_analyze(F.handle::Ptr{Cvoid}, k::Ptr{Cvoid}, b::Ptr{Cvoid}, order::Ptr{Int64})
    return F
end

"""
    factor!(F::SparseLDL, K, B=nothing; signs=nothing) -> F

Factor a new matrix. The last analysis serves if the pattern, with its stored zeros, is the same.
"""
function factor!(F::SparseLDL, K::AbstractMatrix, B=nothing; signs=nothing)
    pinned = Any[]
    k, b = pin!(pinned, lower_triangle(:K, K)), pin!(pinned, as_sparse(:B, B))
    diagonal = signs === nothing ? C_NULL : Vector{Cint}(as_vector(:signs, signs, size(K, 1)))
    F.order = UNFACTORED
    GC.@preserve pinned @call cantle_ldl_factor(F.handle::Ptr{Cvoid}, k::Ptr{Cvoid}, b::Ptr{Cvoid}, diagonal::Ptr{Cint})
    F.order, F.border_columns = size(K, 1), B === nothing ? 0 : size(B, 2)
    return F
end

"""
    add_schur!(C, F::SparseLDL, scale=1; columns) -> C

Add `scale * B' * inv(K) * B` to the lower triangle of a matrix, of which `C` holds the range
`columns`; by default all. The product is not refined: after `:perturbed_pivots` it is that of the
perturbed `K`.
"""
function add_schur!(C::AbstractMatrix, F::SparseLDL, scale::Real=1; columns::AbstractUnitRange=1:F.border_columns)
    require_factors(F)
    check_size(:C, require_column_major(:C, C), (F.border_columns, length(columns)))
    @call cantle_ldl_add_schur(F.handle::Ptr{Cvoid}, scale::Float64, (first(columns) - 1)::Int64,
                               length(columns)::Int64, C::Ptr{Float64}, leading_dimension(C)::Int64)
    return C
end

"""
    schur_complement(K, B; signs, permutation, options...)
    schur_complement(F::SparseLDL)

The dense `Symmetric` matrix `B' * inv(K) * B`, for sparse `K` and `B` or for `F` and its border.
If pivots were perturbed, the first form falls back on refined solves, and the second throws.
"""
function schur_complement(F::SparseLDL)
    require_factors(F)
    perturbed = count_of(F.handle, :perturbed_pivots)
    perturbed == 0 || throw(CantleError(:numerical, "$perturbed pivots were perturbed, so the Schur " *
                                                    "complement would be inexact: use B' * (F \\ B)"))
    return Symmetric(add_schur!(zeros(F.border_columns, F.border_columns), F), :L)
end

function schur_complement(K::AbstractMatrix, B::AbstractMatrix; settings...)
    F = SparseLDL(K, B; settings...)
    try
        return count_of(F.handle, :perturbed_pivots) == 0 ? schur_complement(F) : schur_by_solves(F, B)
    finally
        close(F)
    end
end

const SOLVES_AT_ONCE = 64 # enough for the blocked kernels, and B is never dense as a whole

function schur_by_solves(F::SparseLDL, B)
    C = zeros(size(B, 2), size(B, 2))
    for columns in Iterators.partition(axes(B, 2), SOLVES_AT_ONCE)
        C[:, columns] = B' * ldiv!(F, Matrix{Float64}(B[:, columns]))
    end
    return Symmetric(C, :L)
end
