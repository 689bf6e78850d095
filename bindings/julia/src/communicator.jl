# Communicators made of Julia functions.

struct CTable
    size::Int64
    context::Ptr{Cvoid}
    rank::Cint
    ranks::Cint
    callbacks::NTuple{7,Ptr{Cvoid}} # the COLLECTIVES, and release
end

const COLLECTIVES = (:allreduce, :broadcast, :allgatherv, :alltoallv, :reduce_scatter, :split)

"""
    Communicator(rank, size; allreduce, broadcast, allgatherv, alltoallv, reduce_scatter, split, release)

The `size` processes that work together, of which this is number `rank`. As in MPI, ranks and offsets
count from 0. Only `allreduce` is required; the library derives the others from it.

- `allreduce(values, op)` combines `values` in place by `+`, `min` or `max`, with the same bits on every rank.
- `broadcast(values, root)` overwrites `values` with those of rank `root`.
- `allgatherv(values, counts, offsets)` fills in each rank's part of `values`.
- `alltoallv(send, send_counts, send_offsets, receive, receive_counts, receive_offsets)`.
- `reduce_scatter(send, receive, counts)` sums `send`, and gives each rank its count of the sums.
- `split(color, key)` returns the `Communicator`, with the same keywords, of the ranks of one color.
- `release()` frees a communicator that `split` made.

The arrays are valid until the function returns. An exception reaches the caller on its own rank
only, who must then end the others. [`Cantle.test`](@ref) tries the functions on known data.
"""
mutable struct Communicator
    rank::Int
    size::Int
    functions::Dict{Symbol,Any}
    groups::Vector{Communicator}    # what the library split off and holds, kept alive by the family
    finalizing::Threads.Atomic{Int} # how many finalizers are destroying handles of the family
    handle::Handle

    function Communicator(rank::Integer, size::Integer; allreduce, optional...)
        functions = Dict{Symbol,Any}(:allreduce => allreduce)
        for (name, given) in optional
            name in COLLECTIVES || name == :release ||
                throw(ArgumentError("a communicator has $(join(COLLECTIVES, ", ")) and release, but no $name"))
            given === nothing || (functions[name] = given)
        end
        comm = new(rank, size, functions, Communicator[], Threads.Atomic{Int}(0))
        table = CTable(sizeof(CTable), pointer_from_objref(comm), rank, size, callbacks(functions))
        created = Ref(C_NULL)
        @call cantle_comm_create(created::Ref{Ptr{Cvoid}}, table::Ref{CTable})
        comm.handle = Handle(created[], :comm)
        return comm
    end
end

Base.show(io::IO, comm::Communicator) = print(io, "Communicator(rank ", comm.rank, " of ", comm.size, ")")

"Try each function of a communicator on known data, and throw if one is wrong. Collective."
function test(comm::Communicator)
    GC.@preserve comm @call comm.size > 1 cantle_comm_test(comm.handle::Ptr{Cvoid})
    return comm
end

attach!(::Handle, ::Nothing) = nothing
attach!(handle::Handle, mpi) = attach!(handle, Communicator(mpi))

function attach!(handle::Handle, comm::Communicator)
    @call cantle_set_comm(handle::Ptr{Cvoid}, comm.handle::Ptr{Cvoid})
    handle.comm = comm
    return nothing
end

const Doubles = Ptr{Float64}
const Counts = Ptr{Cint}

borrow(pointer::Ptr{T}, count) where {T} = count == 0 ? T[] : unsafe_wrap(Array, pointer, Int(count))

"The length of an array that holds `counts` values at `offsets`."
extent(counts, offsets) = maximum(k -> Int(counts[k]) + offsets[k], eachindex(counts))

# Ctrl-C stays deferred until the next progress callback: there all ranks stop together, whereas
# an exception here would strand the others.
function communicate(@nospecialize(body), context::Ptr{Cvoid})
    return guard(; interruptible=false) do
        body(unsafe_pointer_to_objref(context)::Communicator)
        false
    end
end

on_allreduce(context, values, count, op) = communicate(context) do comm
    comm.functions[:allreduce](borrow(values, count), (+, min, max)[op+1])
end

on_broadcast(context, values, count, root) = communicate(context) do comm
    comm.functions[:broadcast](borrow(values, count), Int(root))
end

"An array with its counts and offsets."
function borrow_parts(comm, values, counts, offsets)
    lengths, starts = borrow(counts, comm.size), borrow(offsets, comm.size)
    return borrow(values, extent(lengths, starts)), lengths, starts
end

on_allgatherv(context, values, counts, offsets) = communicate(context) do comm
    comm.functions[:allgatherv](borrow_parts(comm, values, counts, offsets)...)
end

function on_alltoallv(context, send, send_counts, send_offsets, receive, receive_counts, receive_offsets)
    return communicate(context) do comm
        comm.functions[:alltoallv](borrow_parts(comm, send, send_counts, send_offsets)...,
                                   borrow_parts(comm, receive, receive_counts, receive_offsets)...)
    end
end

on_reduce_scatter(context, send, receive, counts) = communicate(context) do comm
    lengths = borrow(counts, comm.size)
    comm.functions[:reduce_scatter](borrow(send, sum(lengths)), borrow(receive, lengths[comm.rank+1]), lengths)
end

on_split(context, color, key, group_context, rank, ranks) = communicate(context) do comm
    group = comm.functions[:split](Int(color), Int(key))::Communicator
    for name in COLLECTIVES
        haskey(comm.functions, name) && !haskey(group.functions, name) &&
            throw(ArgumentError("split returned a communicator without $name"))
    end
    group.groups, group.finalizing = comm.groups, comm.finalizing
    push!(group.groups, group)
    unsafe_store!(group_context, pointer_from_objref(group))
    unsafe_store!(rank, group.rank)
    unsafe_store!(ranks, group.size)
end

function on_release(context)
    (unsafe_pointer_to_objref(context)::Communicator).finalizing[] > 0 && return Cint(0)
    return communicate(context) do group
        deleteat!(group.groups, findfirst(isequal(group), group.groups))
        haskey(group.functions, :release) && group.functions[:release]()
    end
end

function callbacks(functions)
    given(name, pointer) = haskey(functions, name) ? pointer : C_NULL
    return (
        @cfunction(on_allreduce, Cint, (Ptr{Cvoid}, Doubles, Cint, Cint)),
        given(:broadcast, @cfunction(on_broadcast, Cint, (Ptr{Cvoid}, Doubles, Cint, Cint))),
        given(:allgatherv, @cfunction(on_allgatherv, Cint, (Ptr{Cvoid}, Doubles, Counts, Counts))),
        given(:alltoallv, @cfunction(on_alltoallv, Cint,
                                     (Ptr{Cvoid}, Doubles, Counts, Counts, Doubles, Counts, Counts))),
        given(:reduce_scatter, @cfunction(on_reduce_scatter, Cint, (Ptr{Cvoid}, Doubles, Doubles, Counts))),
        given(:split, @cfunction(on_split, Cint, (Ptr{Cvoid}, Cint, Cint, Ptr{Ptr{Cvoid}}, Counts, Counts))),
        given(:split, @cfunction(on_release, Cint, (Ptr{Cvoid},))),
    )
end

# Ranks collect garbage at different times and on any thread, so a finalizer makes no collective
# call. Its handle's groups stay allocated; `close` frees them.
without_release(destroy, ::Nothing) = destroy()

function without_release(destroy, comm::Communicator)
    Threads.atomic_add!(comm.finalizing, 1)
    destroy()
    Threads.atomic_sub!(comm.finalizing, 1)
end
