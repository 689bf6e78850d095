# Runs with several threads. A thread waits for a collection by faulting on a protected page, and
# that SIGSEGV reaches Julia only by way of Go's handler.
include("../support.jl")
include("collective.jl")

const OVERLAPS = 50 # collections between two iterations of a solve
const MOST_SOLVES = 1000

function on_threads(f, count)
    results = Vector{Any}(undef, count)
    Threads.@threads for k in 1:count
        results[k] = f(k)
    end
    return results
end

@testset "collecting garbage during solves" begin
    problem = Cantle.read(DEPOTS; scenarios=200, seed=1)
    expected = solve(problem).x
    overlaps, solves = Threads.Atomic{Int}(0), Threads.Atomic{Int}(0)
    iterating = Threads.Atomic{Bool}(false)
    unfinished() = overlaps[] < OVERLAPS && solves[] < MOST_SOLVES

    function solve_repeatedly()
        seen, same = 0, true
        function count_overlap(latest)
            collections = Base.gc_num().pause
            latest.number > 1 && collections > seen && Threads.atomic_add!(overlaps, 1)
            seen = collections
            iterating[] = latest.number > 0
            return false
        end
        while unfinished()
            same &= solve!(Solver(problem; threads=2, progress=count_overlap)).x == expected
            iterating[] = false
            Threads.atomic_add!(solves, 1)
        end
        return same
    end
    function litter()
        while unfinished()
            newsvendor(1:2) # whose finalizer enters the library from any thread
            iterating[] ? GC.gc(false) : GC.safepoint()
            Libc.systemsleep(0.001)
        end
        return true
    end
    @test all(on_threads(k -> isodd(k) ? solve_repeatedly() : litter(), Threads.nthreads()))
    @test overlaps[] >= OVERLAPS

    tasks = [Threads.@spawn solve(problem; threads=1, log=_ -> yield()).x for _ in 1:8]
    @test all(fetch(task) == expected for task in tasks)
end

@testset "ranks on threads, with allreduce alone" begin
    inboxes = [Channel{Vector{Float64}}(Inf) for _ in 1:2]
    findings = on_threads(2) do k
        function allreduce(values, op)
            put!(inboxes[3-k], copy(values))
            values .= op.(values, take!(inboxes[k]))
        end
        comm = Cantle.test(Communicator(k - 1, 2; allreduce=allreduce))
        [two_stage_findings(comm); saddle_findings(comm, (1, 2))]
    end
    @test failures(findings[1]) == failures(findings[2]) == []
end

@testset "Ctrl-C" begin
    Base.exit_on_sigint(false)
    solver = Solver(Cantle.read(DEPOTS; scenarios=500, seed=1))
    sent = false
    function press_once(latest)
        (sent || latest.number < 1) && return
        sent = true
        ccall(:kill, Cint, (Cint, Cint), getpid(), 2)
        Libc.systemsleep(0.5) # for Julia's signal thread to post it
    end
    @test_throws InterruptException solve!(solver; progress=press_once)
    @test figures(solver)[:status] == "interrupted"
    @test solve!(solver).status == :optimal
end
