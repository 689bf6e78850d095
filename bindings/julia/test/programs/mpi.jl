# Runs under mpiexec, on 2 or 4 ranks.
include("../support.jl")
include("collective.jl")

# What Cantle reads of MPI.jl.
module LikeMPI
module API
libmpi = nothing
end
struct Comm
    val::Any
end
end

with_mpi() do comm
    @testset "rank $(comm.rank)" begin
        @test comm.size > 1 && Cantle.test(comm) === comm
        @test failures(two_stage_findings(comm)) == []
        @test failures(file_findings(comm)) == []
        @test failures(saddle_findings(comm, (2, comm.size ÷ 2))) == []

        mktemp() do path, file
            redirect_stderr(() -> solve(Cantle.read(DEPOTS; comm=comm); verbose=true), file)
            close(file)
            @test isempty(readlines(path)) == (comm.rank > 0)
        end

        mpi = Cantle.open_mpi_library(nothing)
        Core.eval(LikeMPI.API, :(libmpi = $(Cantle.dlpath(mpi.library))))
        @test Communicator(mpi.world).rank == comm.rank
        @test solve(newsvendor(comm.rank+1:comm.size:10); comm=LikeMPI.Comm(mpi.world)).ranks == comm.size
        @test_throws ArgumentError Communicator(mpi.null)

        # Only one rank collects its factors, while another thread sits at safepoints.
        SaddlePoint(saddle_blocks(30, 10)[1:2]...; comm=comm)
        Threads.@threads for _ in 1:4
            comm.rank == 0 && GC.gc()
        end

        push!(ARGS, "--mpi")
        for (example, expected) in EXAMPLES
            output = output_of(example)
            comm.rank == 0 && @test startswith(output, expected)
        end
    end
end

@fails :comm "MPI is finalized" with_mpi(identity)
