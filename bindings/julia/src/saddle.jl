# Dense saddle-point systems, on one process or on a grid of ranks.

struct CLayout
    size::Int64
    ranks::Int64
    grid_rows::Int64
    grid_columns::Int64
    column_major::Int64
    row_block::Int64
    column_block::Int64
    first_row::Int64
    first_column::Int64
    local_rows::Int64
    local_columns::Int64
end

"""
    SaddlePoint(Q, A, S=nothing; comm=nothing, options...) <: Factorization
    SaddlePoint(; comm=nothing, options...)

The factors of the dense `K = [Q A'; A -S]`, where `Q` and `S + A*inv(Q)*A'` are positive definite.
Use `F \\ b`, `ldiv!` or `solve(F, f, g)`. The second form awaits [`factor!`](@ref).

With a `comm`, the factors are spread over the ranks. Each passes whole blocks and right-hand sides,
and every call is collective. [`arrange!`](@ref) lets each rank hold only its own entries.
"""
mutable struct SaddlePoint <: SymmetricFactorization
    handle::Handle
    order::Int
    n::Int
    layout::Optional{CLayout}
    arranged_order::Int
    storage::Any # the matrix that was factored in place, to which the library points
end

SaddlePoint(; comm=nothing, settings...) =
    SaddlePoint(Handle(:saddle, comm, settings), UNFACTORED, 0, nothing, 0, nothing)
SaddlePoint(Q::AbstractMatrix, A::AbstractMatrix, S=nothing; settings...) = factor!(SaddlePoint(; settings...), Q, A, S)

"""
    factor!(F::SaddlePoint, Q, A, S=nothing) -> F
    factor!(F::SaddlePoint, K, n) -> F

Factor new blocks. The second form overwrites the lower triangle of `K`, whose block `Q` has order
`n`, and makes no copy: leave `K` alone while you use `F`. After [`arrange!`](@ref), `K` is this
rank's local array.
"""
function factor!(F::SaddlePoint, Q::AbstractMatrix, A::AbstractMatrix, S=nothing)
    m, n = size(A)
    q = dense_lower(:Q, check_size(:Q, Q, (n, n)))
    a = as_dense(A)
    s = dense_lower(:S, check_size(:S, S, (m, m)))
    F.order = UNFACTORED
    @call is_distributed(F.handle) cantle_saddle_factor(
        F.handle::Ptr{Cvoid}, n::Int64, m::Int64, q::Ptr{Float64}, leading_dimension(q)::Int64,
        a::Ptr{Float64}, leading_dimension(a)::Int64, or_null(s)::Ptr{Float64}, leading_dimension(s)::Int64)
    F.order, F.n, F.storage = n + m, n, nothing
    return F
end

function factor!(F::SaddlePoint, K::AbstractMatrix, n::Integer)
    order = F.layout === nothing ? size(K, 1) : F.arranged_order
    check_local(F, K, order)
    0 <= n <= order || throw(DimensionMismatch("Q has order $n, but K has order $order"))
    F.order = UNFACTORED
    @call is_distributed(F.handle) cantle_saddle_factor_in_place(
        F.handle::Ptr{Cvoid}, n::Int64, (order - n)::Int64, K::Ptr{Float64}, leading_dimension(K)::Int64)
    F.order, F.n, F.storage = order, n, K
    return F
end

function check_local(F::SaddlePoint, K, order)
    layout = F.layout
    require_column_major(:K, K)
    check_size(:K, K, layout === nothing ? (order, order) : (layout.local_rows, layout.local_columns))
end

"""
    solve(F::SaddlePoint, f, g) -> (x, y)

Solve `Q*x + A'y = f` and `A*x - S*y = g`, for vectors or matrices.
"""
function solve(F::SaddlePoint, f::AbstractVecOrMat, g::AbstractVecOrMat)
    require_factors(F)
    size(f, 1) == F.n || throw(DimensionMismatch("f has $(size(f, 1)) rows, not $(F.n)"))
    both = F \ [f; g]
    return copy(selectdim(both, 1, 1:F.n)), copy(selectdim(both, 1, F.n+1:F.order))
end

"""
    arrange!(F::SaddlePoint, order; ranks=0, grid=(0, 0), block=(0, 0), first=(0, 0), column_major=false)

Deal matrices of that order to a `grid` of the lowest `ranks`, cyclically in blocks, as ScaLAPACK
does. `first` is the place in the grid, from 0, of the first entry. A zero leaves a choice to the
library. Returns the completed layout, with this rank's `local_rows` and `local_columns`. Collective.
"""
function arrange!(F::SaddlePoint, order::Integer; ranks::Integer=0, grid=(0, 0), block=(0, 0), first=(0, 0),
                  column_major::Bool=false)
    layout = Ref(CLayout(sizeof(CLayout), ranks, grid..., column_major, block..., first..., 0, 0))
    F.order, F.layout = UNFACTORED, nothing
    @call is_distributed(F.handle) cantle_saddle_arrange(F.handle::Ptr{Cvoid}, order::Int64, layout::Ref{CLayout})
    F.layout, F.arranged_order, F.storage = layout[], order, nothing
    return named(layout[])
end

function require_layout(F::SaddlePoint)
    F.layout === nothing && throw(CantleError(:state, "there is no layout: call arrange! first"))
    return F.layout
end

"The `(rows, columns)` of `K` that this rank holds: its local array is `K[rows, columns]`."
function local_indices(F::SaddlePoint)
    layout = require_layout(F)
    rows, columns = zeros(Int64, layout.local_rows), zeros(Int64, layout.local_columns)
    @call cantle_saddle_get_indices(F.handle::Ptr{Cvoid}, rows::Ptr{Int64}, length(rows)::Int64,
                                    columns::Ptr{Int64}, length(columns)::Int64)
    return rows .+ 1, columns .+ 1
end

"The `rank` that holds `K[row, column]`, and the `row` and `column` in its local array."
function locate(F::SaddlePoint, row::Integer, column::Integer)
    rank, i, j = Ref{Cint}(0), Ref{Int64}(0), Ref{Int64}(0)
    @call cantle_saddle_locate(F.handle::Ptr{Cvoid}, (row - 1)::Int64, (column - 1)::Int64, rank::Ref{Cint},
                               i::Ref{Int64}, j::Ref{Int64})
    return (rank=Int(rank[]), row=i[] + 1, column=j[] + 1)
end

mutable struct Contribution
    fill::Any
    n::Int
end

function on_panel(context::Ptr{Cvoid}, first::Int64, count::Int64, panel::Ptr{Float64}, ld::Int64)
    return guard() do
        contribution = unsafe_pointer_to_objref(context)::Contribution
        n = contribution.n
        columns = unsafe_wrap(Array, panel, (ld, count))
        contribution.fill(view(columns, 1:n-first, :), first+1:n, first+1:first+count)
        false
    end
end

"""
    add_lower!(contribute, F::SaddlePoint, K, n) -> K

Add every rank's contribution to the lower triangle of the leading block of order `n` of the matrix
whose local array is `K`. `contribute(panel, rows, columns)` writes that part of this rank's
contribution into the zeroed `panel`, so no rank holds all of it. It may be `nothing`. Collective.
"""
function add_lower!(contribute, F::SaddlePoint, K::AbstractMatrix, n::Integer)
    require_layout(F)
    check_local(F, K, F.arranged_order)
    callback = contribute === nothing ? C_NULL :
               @cfunction(on_panel, Cint, (Ptr{Cvoid}, Int64, Int64, Ptr{Float64}, Int64))
    context = Contribution(contribute, n)
    @call is_distributed(F.handle) cantle_saddle_add_lower(
        F.handle::Ptr{Cvoid}, n::Int64, callback::Ptr{Cvoid}, context::Any, K::Ptr{Float64}, leading_dimension(K)::Int64)
    return K
end
