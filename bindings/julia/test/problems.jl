@testset "any arrays give the same data" begin
    A = [1 0 2; 0 3 4]
    for form in (A, sparse(A), SparseMatrixCSC{Float32,Int32}(sparse(A)), sparse(permutedims(A))', view([A; A], 1:2, :))
        data = Problem(1:3, form; lower=-1, upper=[1, 2, 1e30], row_upper=view([5, 0, 6], 1:2:3))[:whole]
        @test data.A == A && data.c == 1:3 && data.lower == [-1, -1, -1] && data.upper == [1, 2, Inf]
        @test data.row_lower == [-Inf, -Inf] && data.row_upper == [5, 6]
    end
    Q = [2 1; 1 3]
    for form in (Q, sparse(Q), Symmetric([2 1; 9 3]), Symmetric(sparse([2 9; 1 3]), :L), Q + [0 1e-15; 0 0])
        @test Problem([0, 0]; Q=form)[:whole].Q == Q
    end
    @test Problem([0, 0]; Q=Diagonal([2, 3]))[:whole].Q == [2 0; 0 3]
    @test Cantle.shape(Problem([1], sparse([1], [1], [0.0]))).A_entries == 1
end

@testset "bad data" begin
    @test_throws DimensionMismatch Problem([1, 2], ones(1, 3))
    @test_throws DimensionMismatch Problem([1, 2]; upper=[1])
    @test_throws DimensionMismatch Problem([1, 2], ones(1, 2); row_lower=[1, 2])
    @test_throws ArgumentError Problem([1, 2]; Q=[2 0; 1 3])
    @test_throws ArgumentError Problem([1, 2], [1, 2])
    @test_throws ArgumentError Problem([1, 2]; share=:both)
    @test endswith(sprint(showerror, thrown(() -> Problem([1, NaN]))), "(the library counts from 0)")
    problem = newsvendor()
    @fails :invalid "T" push!(problem, Scenario(0.1, [1], ones(1, 1); T=ones(1, 2)))
    @test_throws BoundsError problem[0]
    @test_throws BoundsError problem[11]
    @test_throws BoundsError push!(problem, Variant(0.1, 0))
    @test repr(problem) == "Problem(min, 11 columns, 10 rows, 10 scenarios)"
end

@testset "variants and updates" begin
    problem = TwoStageProblem(FirstStage([1]), [sale(1); [Variant(0.1, 1; upper=1 => demand) for demand in 2:10]])
    @test problem[:whole] == newsvendor()[:whole]
    push!(problem, Variant(0.2, 3; T=(1, 1) => -2, c=[-4], row_upper=Dict(1 => 5)))
    last = problem[11]
    @test (last.probability, last.T[1], last.c, last.upper, last.row_upper) == (0.2, -2, [-4], [3], [5])
    update!(problem, :every_scenario; c=-5, W=(1, 1) => 2)
    @test all(problem[k].c == [-5] && problem[k].A[1] == 2 for k in 1:11)

    flat = Problem([1, 2], [1 2; 0 3]; Q=[2 1; 1 3])
    update!(flat; c=[5, 6])
    update!(flat; A=[4 0; 0 5], Q=[3 2; 2 4], row_upper=[2 => 9], lower=-1)
    data = flat[:whole]
    @test data.c == [5, 6] && data.A == [4 0; 0 5] && data.Q == [3 2; 2 4]
    @test data.row_upper == [Inf, 9] && data.lower == [-1, -1]
    @fails :invalid "" update!(flat; c=[0, 0], A=(2, 1) => 1)
    @fails :invalid "" update!(flat; c=[0, 0, 0])
    @test_throws ArgumentError update!(flat; c=(1, 1) => 0)
    @test_throws ArgumentError update!(flat; cost=[0, 0])
    @test flat[:whole] == data
end

@testset "files and names" begin
    @test figures(Cantle.read(DEPOTS))[:scenarios] == 54
    @test figures(Cantle.read(DEPOTS; scenarios=5, seed=1))[:scenarios] == 5
    @test Cantle.column_names(Cantle.read(DEPOTS))[1:2] == ["STOCK_N", "STOCK_S"]
    @fails :file "absent.mps" Cantle.read("absent.mps")
    @test_throws ArgumentError Cantle.read("a\0b")
    mktempdir() do folder
        problem = Cantle.set_names!(newsvendor(); columns=[:buy])
        Cantle.set_names!(problem, :every_scenario; columns=["sell"], rows=["stock"])
        write(joinpath(folder, "flat.mps"), problem)
        flat = Cantle.read(joinpath(folder, "flat.mps"))
        @test Cantle.column_names(flat)[1] == "buy" && all(startswith("stock@"), Cantle.row_names(flat))
        solver = Solver(flat)
        @test near(solve!(solver).objective, NEWSVENDOR_COST)
        write(joinpath(folder, "solution.csv"), solver)
        @test occursin("buy", read(joinpath(folder, "solution.csv"), String))
        write(joinpath(folder, "flat.lp.gz"), problem)
        @test near((@test_logs solve(Cantle.read(joinpath(folder, "flat.lp.gz")))).objective, NEWSVENDOR_COST)
    end
end

@testset "warnings" begin
    mktempdir() do folder
        path = joinpath(folder, "typed.lp")
        write(path, "min x + y + [x^2 + 2.0001 x*y + y^2]/2\nbounds\n z <= 1\nend\n")
        problem = @test_logs (:warn, r"typed.lp:3: column \"z\" is first named in Bounds") Cantle.read(path)
        @test (@test_logs (:warn, r"slightly indefinite") solve(problem)).status == :optimal
    end
end

@testset "a tree of nodes" begin
    # Buy at 1, 2 and 4 in three stages. What a path has bought must cover its last node's demand.
    leaf(parent, demand) = Node(parent, 1, [4], ones(1, 1); T=[1 1], row_lower=demand)
    nodes = [Node(nothing, 1, [1]), Node(1, 0.75, [2]), leaf(2, 3), Node(1, 0.25, [2]), leaf(4, 10)]
    problem = TreeProblem(nodes; offset=1)
    result = solve(problem)
    @test near([result.objective], [1 + 3 + 0.25 * 2 * 7])
    @test near(result.nodes[1].x, [3]) && near(result.nodes[4].x, [7]) && near(result.nodes[5].y, [0.5])
    @test near(result.x[Cantle.node_ranges(problem; gathered=true)[4].columns], [7])
    @test isempty(solve(newsvendor()).nodes)
    @fails :invalid "earlier node" TreeProblem([nodes[1], leaf(2, 3)])
end

@testset "integer columns" begin
    scenarios = [Scenario(0.5, [2.0], fill(1.5, 1, 1); T=fill(4.0, 1, 1), row_lower=demand, integer=true) for demand in (5, 10)]
    problem = TwoStageProblem(FirstStage([5.0]; integer=true), scenarios)
    result = solve(problem)
    @test (result.objective, result.x) == (10, [1, 1, 4])
    @test result.bound ≈ 10 rtol = 1e-4
    @test Cantle.integers(Cantle.set_integers!(problem, false, :every_scenario)) == [true, false, false]
    @test solve(Problem([1.0], fill(2.0, 1, 1); row_lower=1, integer=true)).x == [1]
    leaf = Node(1, 1, [2.0], fill(1.5, 1, 1); T=fill(4.0, 1, 1), row_lower=5, integer=true)
    @test solve(TreeProblem([Node(nothing, 1, [5.0]; integer=true), leaf])).x == [1, 1]
    @test_throws ArgumentError FirstStage([1.0, 2.0]; integer=[1, 2])
end
