@testset "a concave QP" begin
    problem = Problem([6, 4], [1 1]; row_upper=3, Q=Diagonal([-2, -2]), maximize=true, offset=1)
    result = solve(problem)
    @test result.status == :optimal && near(result.objective, 12)
    @test near(result.x, [2, 1]) && near(result.y, [2]) && near(result.z, [0, 0])
    @test result.ray_x === nothing && result.iterations == figures(result)[:iterations]
    @test startswith(repr(result), "Result(optimal, objective 1")
    @test startswith(repr("text/plain", result), "Result: optimal\n")
    @test :gap in propertynames(result)
    @test_throws ArgumentError result.objectve
end

@testset "scenarios" begin
    result = solve(newsvendor(); presolve=false, method=:schur)
    @test near(result.objective, NEWSVENDOR_COST) && near(result[:first_stage].x, [7])
    @test near([result[k].x[1] for k in 1:10], min.(1:10, 7)) && near(result[end].y, [-0.3])
    @test result.column_blocks == 0:10
    @test near(last(result.history).objective, NEWSVENDOR_COST) && issorted([row.number for row in result.history])
    @test_throws BoundsError result[11]

    flat = newsvendor()[:whole]
    stated = Problem(flat.c, flat.A; upper=flat.upper, row_upper=flat.row_upper, blocks=[0; cld.(1:10, 5)])
    result = solve(stated; presolve=false, method=:schur)
    @test near(result.objective, NEWSVENDOR_COST) && result.blocks == 2
end

# With total sales of at most 34 = sum(min.(1:10, 4)), it is best to buy 4.
@testset "a linking row" begin
    problem = TwoStageProblem(FirstStage([1]; row_upper=[34]), (sale(demand; F=ones(1, 1)) for demand in 1:10))
    @test problem[3].F == ones(1, 1)
    @test near(solve(problem).objective, 4 - 0.3 * 34)
end

@testset "explanations" begin
    conflict = explain(Problem([1, 1, 1], [1 0 1; 1 1 0]; row_lower=[0, 3], upper=1))
    @test conflict.status == :infeasible && conflict.irreducible
    @test (conflict.rows, conflict.lower, conflict.upper, conflict.scenarios) == ([2], [], [1, 2], [])
    @test occursin("r1: x0 + x1 >= 3", string(conflict))
    @test explain!(Solver(Problem([-1, 0, 1], [1 -1 1]; row_upper=4))).columns == [1, 2]
end

@testset "other statuses" begin
    infeasible = solve(Problem([1, 1], [1 1]; row_upper=-1))
    @test infeasible.status == :infeasible && near(infeasible.ray_y, [-1]) && near(infeasible.ray_z, [1, 1])
    unbounded = solve(Problem([-1, 0], [1 -1]; row_lower=0, row_upper=0))
    @test unbounded.status == :unbounded && near(unbounded.ray_x, [1, 1])
    @test solve(Cantle.read(DEPOTS); max_iterations=1).status == :iteration_limit
end

@testset "solving again" begin
    solver = Solver(newsvendor(); warm_start=true)
    @test near(solve!(solver).x[1], 7)
    @test near(solve!(update!(solver, :first_stage; c=[2])).x[1], 4)
    @test endswith(repr(solver), ", optimal)")
    @test update!(TwoStageProblem(FirstStage([1])), :every_scenario; c=5)[:whole].c == [1]

    depots = Cantle.read(DEPOTS)
    cold = solve(depots)
    warm = solve(depots; start=cold)
    @test near(warm.objective, cold.objective) && warm.iterations < cold.iterations
    @test near(solve(depots; start=cold.x).objective, cold.objective)
    @fails :invalid "" solve(depots; start=[1.0])
    @test_throws DimensionMismatch solve(depots; start=(x=cold.x, z=[1.0]))
end

@testset "projection" begin
    problem = Problem([1, 1], [1 1]; row_lower=2)
    result = project(problem, [3, 2])
    @test result.projection_confirmed && near(result.x, [1.5, 0.5])
    @test near(project(problem).x, [1, 1])
    @fails :invalid "" project(problem, [1, 2, 3])
end

# Buy x1 at 1, x2 at 2 and x3 at 3, so that x1 + x2 ≥ d2 and x2 + x3 ≥ d3. The first branch has two
# leaves and the second one. With d = (1, 2), (1, 4) and (3, 1), the branches cost 7 and 6 at x1 = 0, and no other x1 is better.
@testset "a tree with subtrees of different sizes" begin
    mktempdir() do folder
        write(joinpath(folder, "tree.cor"), "NAME TREE\nROWS\n N COST\n G R1\n G R2\n G R3\nCOLUMNS\n" *
              " X1 COST 1 R1 1\n X1 R2 1\n X2 COST 2 R2 1\n X2 R3 1\n X3 COST 3 R3 1\nRHS\n RHS R2 1 R3 2\nENDATA\n")
        write(joinpath(folder, "tree.tim"), "TIME TREE\nPERIODS\n X1 R1 T1\n X2 R2 T2\n X3 R3 T3\nENDATA\n")
        write(joinpath(folder, "tree.sto"), "STOCH TREE\nSCENARIOS DISCRETE\n SC A ROOT 0.25 T2\n RHS R2 1\n RHS R3 2\n" *
              " SC B A 0.25 T3\n RHS R3 4\n SC C ROOT 0.5 T2\n RHS R2 3\n RHS R3 1\nENDATA\n")
        result = solve(Cantle.read(joinpath(folder, "tree.cor"); cut_stage=1))
        @test length(result.x) == 6 && length(result[1].x) == 3 && length(result[2].x) == 2
        @test near(result.objective, 6.5)
    end
end
