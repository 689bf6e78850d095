# What the two factorizations share: LinearAlgebra's interface. Its `\` copies, and calls `ldiv!`.

"A factorization of a symmetric matrix, with the fields `handle` and `order`."
abstract type SymmetricFactorization <: Factorization{Float64} end

# The order from the start of a factorization until it succeeds. The library's own state is no
# guide to the size of a right-hand side: Ctrl-C may throw after it has made new factors.
const UNFACTORED = -1

require_factors(F::SymmetricFactorization) =
    F.order == UNFACTORED && throw(CantleError(:state, "there are no factors: call factor! first"))

Base.size(F::SymmetricFactorization) = (require_factors(F); (F.order, F.order))
Base.size(F::SymmetricFactorization, dimension::Integer) = dimension <= 2 ? size(F)[dimension] : 1
Base.adjoint(F::SymmetricFactorization) = F
Base.transpose(F::SymmetricFactorization) = F
LinearAlgebra.issymmetric(::SymmetricFactorization) = true
LinearAlgebra.ishermitian(::SymmetricFactorization) = true

# Separate methods for vectors and matrices, since LinearAlgebra's own are.
for T in (AbstractVector, AbstractMatrix)
    @eval LinearAlgebra.ldiv!(F::SymmetricFactorization, B::$T) = divide!(B, F, B)
    @eval LinearAlgebra.ldiv!(X::$T, F::SymmetricFactorization, B::$T) = divide!(X, F, B)
end

function divide!(X, F::SymmetricFactorization, B)
    size(B, 1) == size(F, 1) ||
        throw(DimensionMismatch("the right-hand side has $(size(B, 1)) rows, not $(F.order)"))
    check_size("the solution", X, size(B))
    if eltype(B) <: Complex
        X .= complex.(F \ real(B), F \ imag(B))
    elseif is_column_major(X) && (X === B || !Base.mightalias(X, B))
        solve_columns!(X, F, as_dense(B))
    else
        copied = Array{Float64}(B)
        X .= solve_columns!(copied, F, copied)
    end
    return X
end

function solve_columns!(X, F::SymmetricFactorization, B)
    solver = entry(F.handle.kind == :saddle ? :cantle_saddle_solve : :cantle_ldl_solve)
    enter(is_distributed(F.handle)) do
        ccall(solver, Cint, (Ptr{Cvoid}, Int64, Ptr{Float64}, Int64, Ptr{Float64}, Int64),
              F.handle, size(B, 2), B, leading_dimension(B), X, leading_dimension(X))
    end
    return X
end

"Free the factors now, instead of when they are collected. Collective."
Base.close(F::SymmetricFactorization) = close(F.handle)
Base.isopen(F::SymmetricFactorization) = isopen(F.handle)

function Base.show(io::IO, F::SymmetricFactorization)
    state = !isopen(F) ? "closed" : F.order == UNFACTORED ? "no factors" : "order $(F.order)"
    print(io, nameof(typeof(F)), "(", state, ")")
end

Base.show(io::IO, ::MIME"text/plain", F::SymmetricFactorization) = show(io, F)
