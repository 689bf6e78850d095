# Communicators on an MPI library that is loaded at run time, so that no package is needed.

"An MPI library, and its constants. Its handles have the type `H`."
struct MPILibrary{H}
    library::Ptr{Cvoid}
    world::H
    null::H
    double::H
    sum::H
    min::H
    max::H
    in_place::Ptr{Cvoid}
    thread_serialized::Cint
end

# MPI's constants are macros, so each of the three binary interfaces has to be known here.
function MPILibrary(library::Ptr{Cvoid})
    if startswith(basename(dlpath(library)), "libmpi_abi") # the standard fixes the name
        handles = map(Ptr{Cvoid}, (257, 256, 532, 33, 34, 35))
        return MPILibrary{Ptr{Cvoid}}(library, handles..., Ptr{Cvoid}(1), 2048)
    elseif dlsym(library, :ompi_mpi_comm_world; throw_error=false) !== nothing
        names = (:comm_world, :comm_null, :double, :op_sum, :op_min, :op_max)
        addresses = map(name -> dlsym(library, Symbol(:ompi_mpi_, name)), names)
        return MPILibrary{Ptr{Cvoid}}(library, addresses..., Ptr{Cvoid}(1), 2)
    elseif occursin(r"MPICH|MVAPICH|Intel", library_version(library))
        return MPILibrary{Cint}(library, 0x44000000, 0x04000000, 0x4c00080b, 0x58000003, 0x58000002,
                                0x58000001, Ptr{Cvoid}(-1), 2)
    end
    error("$(dlpath(library)) has the binary interface of neither MPICH, Open MPI nor MPI 5: " *
          "make the Communicator from functions")
end

const LONGEST_VERSION = 32768 # no library's MPI_MAX_LIBRARY_VERSION_STRING is larger

function library_version(library)
    text, used = zeros(UInt8, LONGEST_VERSION), Ref{Cint}(0)
    ccall(dlsym(library, :MPI_Get_library_version), Cint, (Ptr{UInt8}, Ref{Cint}), text, used)
    return String(resize!(text, used[]))
end

const MPI_FILES = Sys.isapple() ? ["libmpi.dylib"] : ["libmpi.so", "libmpi.so.12", "libmpi.so.40", "libmpich.so.12"]

function open_mpi_library(path)
    # By default UCX takes SIGSEGV too, and would end the process at Julia's next safepoint.
    get!(ENV, "UCX_ERROR_SIGNALS", "SIGILL,SIGBUS,SIGFPE")
    flags = RTLD_LAZY | RTLD_GLOBAL # Open MPI's plugins need its symbols
    path === nothing || return MPILibrary(dlopen(path, flags))
    beside = [path for file in MPI_FILES for path in beside_program("mpiexec", file)]
    found = open_first([beside; MPI_FILES], flags)
    found === nothing && error("cannot find an MPI library: put its mpiexec on the PATH, or pass its path as `library`")
    return MPILibrary(found)
end

# ccall's types cannot depend on H. An int handle, widened, is in the same register or stack slot.
const Word = Int

"`@mpi mpi name(argument::Type, ...)` calls MPI, and throws if that fails."
macro mpi(mpi, expression)
    name = QuoteNode(expression.args[1])
    call = foreign_call(:(dlsym($mpi.library, $name)), expression)
    return esc(:(check_mpi($name, $call)))
end

check_mpi(name, code) = code == 0 ? nothing : throw(CantleError(:comm, "$name failed with code $code"))

function mpi_state(mpi::MPILibrary)
    initialized, finalized = Ref{Cint}(0), Ref{Cint}(0)
    @mpi mpi MPI_Initialized(initialized::Ref{Cint})
    @mpi mpi MPI_Finalized(finalized::Ref{Cint})
    return finalized[] != 0 ? :finalized : initialized[] != 0 ? :running : :uninitialized
end

# MPI would end the process instead.
function require_running(mpi::MPILibrary)
    state = mpi_state(mpi)
    state == :running || throw(CantleError(:comm, "MPI is $state"))
end

"""
    Communicator(mpi; library=nothing)

The communicator of an `MPI.Comm` of MPI.jl, or of a raw `MPI_Comm`: an integer or a pointer.
It is not duplicated, and must stay valid while it is used. For a raw handle, `library` is the path
of the MPI library; by default it is the one that goes with the `mpiexec` on the `PATH`.
"""
Communicator(handle::Union{Integer,Ptr}; library=nothing) = mpi_communicator(open_mpi_library(library), handle)

function Communicator(wrapper; library=nothing)
    package = parentmodule(typeof(wrapper))
    source = isdefined(package, :API) ? package.API : package
    hasproperty(wrapper, :val) && (library !== nothing || isdefined(source, :libmpi)) ||
        throw(ArgumentError("a $(typeof(wrapper)) is neither a Communicator nor an MPI communicator"))
    comm = Communicator(wrapper.val; library=library === nothing ? source.libmpi : library)
    comm.functions[:wrapper] = wrapper # whose finalizer would free the handle
    return comm
end

as_handle(::Type{Cint}, handle::Integer) = handle % Cint
as_handle(::Type{Ptr{Cvoid}}, handle::Union{Ptr,Int,UInt}) = Ptr{Cvoid}(handle)
as_handle(::Type, handle) =
    throw(ArgumentError("a $(typeof(handle)) is not a communicator of this MPI library: pass the right one as `library`"))

function mpi_communicator(mpi::MPILibrary{H}, handle) where {H}
    comm = as_handle(H, handle)
    comm in (mpi.null, H(0)) && throw(ArgumentError("the MPI communicator is null"))
    require_running(mpi)
    rank, size = Ref{Cint}(0), Ref{Cint}(0)
    @mpi mpi MPI_Comm_rank(comm::Word, rank::Ref{Cint})
    @mpi mpi MPI_Comm_size(comm::Word, size::Ref{Cint})
    bind(collective) = (arguments...) -> (require_running(mpi); collective(mpi, comm, arguments...))
    return Communicator(rank[], size[]; allreduce=bind(mpi_allreduce), broadcast=bind(mpi_broadcast),
                        allgatherv=bind(mpi_allgatherv), alltoallv=bind(mpi_alltoallv),
                        reduce_scatter=bind(mpi_reduce_scatter), split=bind(mpi_split),
                        release=() -> mpi_release(mpi, comm))
end

function mpi_allreduce(mpi, comm, values, op)
    mpi_op = op === (+) ? mpi.sum : op === min ? mpi.min : mpi.max
    @mpi mpi MPI_Allreduce(mpi.in_place::Ptr{Cvoid}, values::Doubles, length(values)::Cint,
                           mpi.double::Word, mpi_op::Word, comm::Word)
end

function mpi_broadcast(mpi, comm, values, root)
    @mpi mpi MPI_Bcast(values::Doubles, length(values)::Cint, mpi.double::Word, root::Cint, comm::Word)
end

function mpi_allgatherv(mpi, comm, values, counts, offsets)
    @mpi mpi MPI_Allgatherv(mpi.in_place::Ptr{Cvoid}, 0::Cint, mpi.double::Word, values::Doubles,
                            counts::Counts, offsets::Counts, mpi.double::Word, comm::Word)
end

# MPI refuses two buffers at one address, which empty arrays may share.
distinct(receive) = isempty(receive) ? [0.0] : receive

function mpi_alltoallv(mpi, comm, send, send_counts, send_offsets, receive, counts, offsets)
    @mpi mpi MPI_Alltoallv(send::Doubles, send_counts::Counts, send_offsets::Counts, mpi.double::Word,
                           distinct(receive)::Doubles, counts::Counts, offsets::Counts, mpi.double::Word, comm::Word)
end

function mpi_reduce_scatter(mpi, comm, send, receive, counts)
    @mpi mpi MPI_Reduce_scatter(send::Doubles, distinct(receive)::Doubles, counts::Counts,
                                mpi.double::Word, mpi.sum::Word, comm::Word)
end

function mpi_split(mpi, comm, color, key)
    group = Ref(mpi.null)
    @mpi mpi MPI_Comm_split(comm::Word, color::Cint, key::Cint, group::Ptr{Cvoid})
    return mpi_communicator(mpi, group[])
end

function mpi_release(mpi, comm)
    mpi_state(mpi) == :running && @mpi mpi MPI_Comm_free(Ref(comm)::Ptr{Cvoid})
end

"""
    with_mpi(f; library=nothing)

Start MPI, return `f` of the [`Communicator`](@ref) of all ranks, and finalize MPI, which a process
can do once. If `f` throws, print the exception and abort every rank, since the others may be waiting.
Where MPI is running already, only call `f`.
"""
with_mpi(f; library=nothing) = with_mpi(f, open_mpi_library(library))

function with_mpi(f, mpi::MPILibrary)
    mpi_state(mpi) == :uninitialized || return f(mpi_communicator(mpi, mpi.world))
    @mpi mpi MPI_Init_thread(C_NULL::Ptr{Cvoid}, C_NULL::Ptr{Cvoid}, mpi.thread_serialized::Cint,
                             Ref{Cint}(0)::Ref{Cint})
    world = mpi_communicator(mpi, mpi.world)
    try
        return f(world)
    catch exception
        world.size == 1 && rethrow()
        println(stderr, "rank $(world.rank): ", sprint(showerror, exception, catch_backtrace()))
        flush(stdout)
        flush(stderr)
        @mpi mpi MPI_Abort(mpi.world::Word, 1::Cint)
        ccall(:_exit, Cvoid, (Cint,), 1) # MPI_Abort may return before the launcher ends this rank
    finally
        @mpi mpi MPI_Finalize()
    end
end
