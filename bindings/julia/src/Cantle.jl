"""
Structured linear and convex quadratic programs, and their saddle-point systems.

Build a [`Problem`](@ref) or a [`TwoStageProblem`](@ref), or [`Cantle.read`](@ref) one, and
[`solve`](@ref) it. [`SaddlePoint`](@ref) and [`SparseLDL`](@ref) are factorizations. All the
numerics are in `libcantle`, and [`Cantle.describe_options`](@ref) lists the keywords that steer them.
"""
module Cantle

using Libdl
using LinearAlgebra
using SparseArrays

export FirstStage, Scenario, Variant, Problem, TwoStageProblem, Node, TreeProblem, update!
export Solver, solve, solve!, project, project!, explain, explain!, interrupt!, gather
export Variants, reduce!, solve_batch, evaluate, metrics, confidence
export SaddlePoint, SparseLDL, analyze!, factor!, schur_complement, add_schur!
export arrange!, local_indices, locate, add_lower!
export Communicator, with_mpi
export CantleError, configure!, options, figures

include("library.jl")
include("calls.jl")
include("handles.jl")
include("options.jl")
include("communicator.jl")
include("mpi.jl")
include("arrays.jl")
include("blocks.jl")
include("problem.jl")
include("tree.jl")
include("inspect.jl")
include("changes.jl")
include("result.jl")
include("solver.jl")
include("explain.jl")
include("studies.jl")
include("factorization.jl")
include("saddle.jl")
include("ldl.jl")

__init__() = atexit(() -> EXITING[] = true)

end
