# Tests that need a process of their own.

const JULIA = `$(Base.julia_cmd()) --startup-file=no --project=$(Base.active_project())`
const PATIENCE = 600 # seconds, after which a program is taken to hang
const PROGRAMS = joinpath(@__DIR__, "programs")

program(name, threads=1) = `$JULIA --threads=$threads $(joinpath(PROGRAMS, name))`

"Run a command to its end, and return the process and its output."
function finish(command)
    return mktemp() do path, file
        process = run(pipeline(command; stdin=devnull, stdout=file, stderr=file); wait=false)
        timer = Timer(_ -> kill(process), PATIENCE)
        wait(process)
        close(timer)
        process, read(path, String)
    end
end

function passes(command)
    process, output = finish(command)
    success(process) || println(output)
    return success(process)
end

@testset "threads, garbage collection and Ctrl-C" begin
    if Sys.CPU_THREADS == 1
        println("skipping the tests of threads: Julia 1.5 starts no more of them than there are cores")
    else
        @test passes(program("threads.jl", 4))
    end
end

# These let two ranks start as root and on one core, and have a waiting rank yield it.
const MPI_SETTINGS = ["OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                      "OMPI_MCA_rmaps_base_oversubscribe=1", "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
                      "OMPI_MCA_mpi_yield_when_idle=1", "MPIR_CVAR_ENABLE_HEAVY_YIELD=1"]
const MPIEXEC = `env $MPI_SETTINGS mpiexec -n 2`

@testset "MPI" begin
    if Sys.which("mpiexec") === nothing
        println("skipping the MPI tests: there is no mpiexec on the PATH")
    else
        @test passes(`$MPIEXEC $(program("mpi.jl", 2))`)
        process, output = finish(`$MPIEXEC $(program("abort.jl"))`)
        @test process.exitcode > 0 && process.termsignal == 0 && occursin("rank 1: planted", output)
    end
end
