# Julia's arrays in the library's forms.

const Sparse = SparseMatrixCSC{Float64,Int}
const Optional{T} = Union{Nothing,T}

struct CMatrix
    size::Int64
    rows::Int64
    columns::Int64
    start::Ptr{Int64}
    index::Ptr{Int64}
    value::Ptr{Float64}
end

"The address of an array, which stays valid while `pinned` is preserved."
pin!(pinned, array::Vector) = (push!(pinned, array); pointer(array))
pin!(pinned, ::Nothing) = C_NULL

function pin!(pinned, A::Sparse)
    entries = nnz(A)
    entries <= min(length(rowvals(A)), length(nonzeros(A))) && length(A.colptr) > size(A, 2) ||
        throw(ArgumentError("the arrays of a sparse matrix are shorter than its column pointers say"))
    start = pin!(pinned, zero_based(A.colptr))
    index = pin!(pinned, zero_based(rowvals(A)))
    return pin!(pinned, [CMatrix(sizeof(CMatrix), size(A)..., start, index, pin!(pinned, nonzeros(A)))])
end

zero_based(indices) = Int64[index - 1 for index in indices]

or_null(array) = array === nothing ? C_NULL : array

"A vector of `count` numbers, from one of that length or from a single number."
as_vector(name, ::Nothing, count) = nothing
as_vector(name, value::Real, count) = fill(Float64(value), count)

function as_vector(name, values::AbstractVector, count)
    length(values) == count || throw(DimensionMismatch("$name has $(length(values)) elements, not $count"))
    return values isa Vector{Float64} ? values : copyto!(Vector{Float64}(undef, count), values)
end

as_vector(name, value, count) = throw(ArgumentError("$name must be a vector or a number, not a $(typeof(value))"))

as_sparse(name, ::Nothing) = nothing
as_sparse(name, A::SparseMatrixCSC) = convert(Sparse, A)
as_sparse(name, A::AbstractMatrix) = convert(Sparse, sparse(A))
as_sparse(name, A::Union{Adjoint{<:Real,<:SparseMatrixCSC},Transpose{<:Real,<:SparseMatrixCSC}}) =
    permutedims(as_sparse(name, parent(A)))
as_sparse(name, value) = throw(ArgumentError("$name must be a matrix, not a $(typeof(value))"))

function check_size(name, A, expected)
    A === nothing || size(A) == expected ||
        throw(DimensionMismatch("$name is $(join(size(A), '×')), not $(join(expected, '×'))"))
    return A
end

# Relative to the largest entry: far above the rounding in a product such as B'DB, and far below
# the solver's tolerance.
const ASYMMETRY = 1e-12

# A triangle alone is refused, since x'Qx would mean one thing to Julia and another to the library.
function check_symmetric(name, A)
    check_size(name, A, (size(A, 1), size(A, 1)))
    if !issymmetric(A) && norm(A - permutedims(A), Inf) > ASYMMETRY * norm(A, Inf)
        throw(ArgumentError("$name is not symmetric; to give one triangle, pass Symmetric($name, :L) or :U"))
    end
    return A
end

"The lower triangle of a symmetric matrix, with its stored zeros."
lower_triangle(name, ::Nothing) = nothing
lower_triangle(name, A) = tril(check_symmetric(name, as_sparse(name, A)))
lower_triangle(name, A::Diagonal) = convert(Sparse, spdiagm(0 => Vector{Float64}(diag(A))))

function lower_triangle(name, A::LinearAlgebra.RealHermSym)
    stored = as_sparse(name, parent(A))
    return A.uplo == 'L' ? tril(stored) : permutedims(triu(stored))
end

"Whether the library can work on an array where it is: as columns, a leading dimension apart."
is_column_major(A) = false
is_column_major(A::StridedVecOrMat{Float64}) = stride(A, 1) == 1 && (size(A, 2) <= 1 || stride(A, 2) >= size(A, 1))

leading_dimension(A) = max(1, size(A, 2) <= 1 ? size(A, 1) : stride(A, 2))
leading_dimension(::Nothing) = 0

as_dense(A::AbstractVecOrMat) = is_column_major(A) ? A : Array{Float64}(A)

"A dense matrix with the lower triangle of a symmetric one."
dense_lower(name, ::Nothing) = nothing
dense_lower(name, A::AbstractMatrix) = check_symmetric(name, as_dense(A))
dense_lower(name, A::LinearAlgebra.RealHermSym) = as_dense(A.uplo == 'L' ? parent(A) : permutedims(parent(A)))

function require_column_major(name, A)
    is_column_major(A) || throw(ArgumentError("$name is overwritten, so it must be a Matrix{Float64} " *
                                              "or a view of one with adjacent rows"))
    return A
end
