struct Planted <: Exception end

@testset "log and progress" begin
    depots = Cantle.read(DEPOTS)
    lines, numbers, io = String[], Int[], IOBuffer()
    result = solve(depots; log=line -> push!(lines, line), progress=latest -> push!(numbers, latest.number))
    @test result.status == :optimal && length(lines) > result.iterations && 1:result.iterations ⊆ numbers
    solve(depots; log=io)
    @test length(readlines(seekstart(io))) == length(lines)
    mktemp() do path, file
        redirect_stderr(() -> solve(depots; verbose=true), file)
        close(file)
        @test length(readlines(path)) == length(lines)
    end
    @test solve(depots; progress=latest -> latest.number == 2).status == :interrupted
end

@testset "a callback throws" begin
    solver = Solver(Cantle.read(DEPOTS))
    @test_throws Planted solve!(solver; progress=_ -> throw(Planted()))
    @test_throws Planted solve!(solver; progress=nothing, log=_ -> throw(Planted()))
    @fails :busy "" solve!(solver; log=_ -> solve!(solver))
    @test solve!(solver; log=nothing).status == :optimal

    broken = Communicator(0, 2; allreduce=(values, op) -> throw(Planted()))
    @test_throws Planted solve(newsvendor(); comm=broken)
    @test_throws ArgumentError Communicator(0, 1; allreduce=identity, gather=identity)
    @test_throws ArgumentError solve(newsvendor(); comm="world")
    @fails :invalid "rank" Communicator(2, 2; allreduce=identity)
end

@testset "callbacks that wait" begin
    depots = Cantle.read(DEPOTS)
    expected = solve(depots).objective
    # The first solves to start are the first to want to finish, so they do not nest by themselves.
    tasks = [@async solve(depots; progress=_ -> foreach(_ -> yield(), 1:k^2), log=_ -> yield()) for k in 1:6]
    @test all(fetch(task).objective == expected for task in tasks)

    # A consumer on the same thread calls the library while the producer is inside it.
    iterations = Channel(channel -> solve(depots; progress=latest -> put!(channel, latest)))
    @test unique([round(solve(newsvendor()).objective; digits=5) for _ in iterations]) == [NEWSVENDOR_COST]

    solver = Solver(depots)
    @test solve!(solver; progress=_ -> fetch(@async interrupt!(solver))).status == :interrupted

    second = Communicator(1, 2; allreduce=(values, op) -> nothing)
    first = Communicator(0, 2; allreduce=(values, op) -> throw(fetch(@async thrown(() -> Cantle.test(second)))))
    @fails :busy "thread or a process of its own" Cantle.test(first)
end
