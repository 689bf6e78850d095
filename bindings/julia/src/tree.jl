# Multistage trees, stated node by node.

"""
    Node(parent, probability, c, W=nothing; T=nothing, bounds..., Q=nothing, integer=false)

A node of a [`TreeProblem`](@ref). `parent` is the number of an earlier node, or `nothing` for the root,
and `probability` is given the parent. The rows bound `T*u + W*x`, where `u` is the columns of the parent,
or of any number of the nearest ancestors, oldest first. The rest is as in a [`FirstStage`](@ref).
"""
struct Node
    parent::Optional{Int}
    probability::Float64
    block::Block
end

function Node(parent::Optional{Integer}, probability::Real, c::AbstractVector, W=nothing; lower=nothing,
              upper=nothing, row_lower=nothing, row_upper=nothing, Q=nothing, T=nothing, integer=nothing)
    return Node(parent, probability, make_block(Any[c, lower, upper, row_lower, row_upper, Q, W, T, nothing]; integer))
end

Base.show(io::IO, node::Node) = print(io, "Node(", node.parent, ", ", node.probability, ", ", sizes_of(node.block), ")")

"""
    TreeProblem(nodes; maximize=false, offset=0, comm=nothing, options...)

A [`Problem`](@ref) from any iterable of [`Node`](@ref)s, the root first. Its scenarios are the subtrees below
`cut_stage`, and `result.nodes[k]` is the solution of node `k`. With a `comm` the call is collective: each
rank gives the whole tree, and keeps a share.
"""
function TreeProblem(nodes; maximize::Bool=false, offset::Real=0.0, comm=nothing, settings...)
    handle = Handle(:problem, comm, settings)
    pinned, parents, probabilities, blocks = Any[], Int64[], Float64[], Ptr{CBlock}[]
    marked = Pair{Int,Vector{Bool}}[]
    for node::Node in nodes
        push!(parents, something(node.parent, 0) - 1)
        push!(probabilities, node.probability)
        push!(blocks, pin!(pinned, node.block))
        node.block.integer === nothing || push!(marked, length(parents) => node.block.integer)
    end
    sense, constant = maximize ? -1 : 1, Float64(offset)
    GC.@preserve pinned @call is_distributed(handle) cantle_problem_define_tree(
        handle::Ptr{Cvoid}, length(parents)::Int64, parents::Ptr{Int64}, probabilities::Ptr{Float64},
        blocks::Ptr{Ptr{CBlock}}, sense::Cint, constant::Float64)
    problem = record_sizes!(Problem(handle, Tuple{Int,Int}[]))
    isempty(marked) && return problem
    whole, spans = falses(count_of(handle, :columns)), node_ranges(problem)
    for (k, integer) in marked
        isempty(spans[k].columns) || (whole[spans[k].columns] = integer)
    end
    return set_integers!(problem, whole)
end

const Span = @NamedTuple{columns::UnitRange{Int}, rows::UnitRange{Int}}

"""
    Cantle.node_ranges(problem; gathered=false)

The `columns` and `rows` of each node of a tree in this rank's whole problem, which are empty if another
rank holds the node, or else in what [`gather`](@ref) returns.
"""
function node_ranges(problem::Problem; gathered::Bool=false)
    ends = zeros(Int64, 4, count_of(problem.handle, :tree_nodes))
    isempty(ends) || @call cantle_problem_get_nodes(problem.handle::Ptr{Cvoid}, gathered::Cint, ends::Ptr{Int64},
                                                    length(ends)::Int64)
    return Span[(columns=ends[1, k]+1:ends[2, k], rows=ends[3, k]+1:ends[4, k]) for k in axes(ends, 2)]
end
