# The library's handles: their lifetime, and their log and progress callbacks.

const SCOPES = (problem=1, solver=2, saddle=4, ldl=8, comm=16)

mutable struct Handle
    pointer::Ptr{Cvoid} # null once closed
    kind::Symbol        # a key of SCOPES
    destroy::Ptr{Cvoid}
    log::Any            # nothing, an IO or a function
    progress::Any       # nothing or a function
    comm::Any           # nothing or a Communicator, whose callbacks this keeps alive
end

function Handle(pointer::Ptr{Cvoid}, kind::Symbol)
    destroy = entry(Symbol(:cantle_, kind, :_destroy))
    return finalizer(abandon, Handle(pointer, kind, destroy, nothing, nothing, nothing))
end

function Handle(kind::Symbol, comm, @nospecialize(settings))
    created = Ref(C_NULL)
    create = entry(Symbol(:cantle_, kind, :_create))
    enter(() -> ccall(create, Cint, (Ref{Ptr{Cvoid}},), created), false)
    handle = Handle(created[], kind)
    watch(handle)
    attach!(handle, comm)
    return apply!(handle, settings)
end

# ccall keeps the handle from its finalizer until the call returns.
Base.cconvert(::Type{Ptr{Cvoid}}, handle::Handle) = handle

function Base.unsafe_convert(::Type{Ptr{Cvoid}}, handle::Handle)
    isopen(handle) || throw(CantleError(:handle, "this $(handle.kind) has been closed"))
    return handle.pointer
end

Base.isopen(handle::Handle) = handle.pointer != C_NULL

function Base.close(handle::Handle)
    isopen(handle) || return nothing
    enter(() -> ccall(handle.destroy, Cint, (Ptr{Cvoid},), handle), false)
    handle.pointer = C_NULL
    return nothing
end

# A fatal signal makes Julia run finalizers on top of whatever the main thread was doing, and Go
# cannot be entered from the middle of Go code.
const EXITING = Ref(false)

# A finalizer must not wait or take a lock, so this goes around `enter`.
function abandon(handle::Handle)
    (EXITING[] || !isopen(handle)) && return
    without_release(handle.comm) do
        ccall(handle.destroy, Cint, (Ptr{Cvoid},), handle.pointer)
    end
    handle.pointer = C_NULL
    return
end

is_distributed(handle::Handle) = handle.comm !== nothing && handle.comm.size > 1
rank_of(handle::Handle) = handle.comm === nothing ? 0 : handle.comm.rank

struct CIteration
    size::Int64
    number::Int64
    objective::Float64
    dual_objective::Float64
    primal_residual::Float64
    dual_residual::Float64
    gap::Float64
end

"A C struct that is zero but for its size, for the library to fill."
function blank(::Type{T}) where {T}
    bytes = zeros(Int64, sizeof(T) ÷ sizeof(Int64))
    bytes[1] = sizeof(T)
    return Ref(GC.@preserve bytes unsafe_load(Ptr{T}(pointer(bytes))))
end

"The fields of a C struct that follow its size."
named(value) = NamedTuple{Base.tail(fieldnames(typeof(value)))}(
    ntuple(k -> getfield(value, k + 1), Val(nfields(value) - 1)))

function on_progress(context::Ptr{Cvoid}, latest::Ptr{CIteration})
    return guard() do
        GC.safepoint()
        progress = (unsafe_pointer_to_objref(context)::Handle).progress
        has_failed() || (progress !== nothing && progress(named(unsafe_load(latest))) === true)
    end
end

function on_log(context::Ptr{Cvoid}, line::Cstring)
    guard() do
        has_failed() && return
        log = something((unsafe_pointer_to_objref(context)::Handle).log, stderr)
        log isa IO ? println(log, unsafe_string(line)) : log(unsafe_string(line))
    end
    return nothing
end

# Every handle has the progress callback: it is where Ctrl-C arrives, and where this thread lets
# the others collect garbage.
function watch(handle::Handle)
    callback = @cfunction(on_progress, Cint, (Ptr{Cvoid}, Ptr{CIteration}))
    context = pointer_from_objref(handle)
    @call cantle_set_progress(handle::Ptr{Cvoid}, callback::Ptr{Cvoid}, context::Ptr{Cvoid})
end

# A verbose log goes through Julia's `stderr` too, which notebooks and `redirect_stderr` replace.
function route_log(handle::Handle)
    wanted = handle.log !== nothing || (rank_of(handle) == 0 && get(options(handle), :verbose, false))
    callback = wanted ? @cfunction(on_log, Cvoid, (Ptr{Cvoid}, Cstring)) : C_NULL
    context = pointer_from_objref(handle)
    @call cantle_set_log(handle::Ptr{Cvoid}, callback::Ptr{Cvoid}, context::Ptr{Cvoid})
end
