@testset "a batch" begin
    problem = Problem([1, 2], [1 1]; row_lower=1, upper=3)
    batch = solve_batch(problem; row_lower=[2 4 7], c=2 => [2, 5, 2], A=(1, 1) => 1, threads=1)
    @test batch.status == [:optimal, :optimal, :infeasible] && near(batch.objective[1:2], [2, 8])
    @test near(batch.x[:, 2], [3, 1]) && isnan(batch.objective[3]) && near(batch.ray_y[:, 3], [1])
    @test_throws DimensionMismatch solve_batch(problem; c=ones(3, 2))
end

@testset "a study of the newsvendor" begin
    problem = newsvendor(1:1)
    push!(problem, Variants(fill(0.1, 9), 1; upper=(2:10)'))
    solved = solve(problem)
    @test near(solved.objective, NEWSVENDOR_COST) && near(solved.scenario_objectives, -3 * min.(1:10, 7))
    priced = evaluate(problem, [2.5])
    @test near([priced.mean; priced.subgradient], [2.5 - 3 * 2.3, 1 - 3 * 0.8]) && priced.scenario_statuses[1] == :optimal
    @test near(evaluate(problem, solved).mean, NEWSVENDOR_COST)
    @fails :invalid "2 values" evaluate(problem, [1, 2])
    worth = metrics(problem)
    @test near([worth.evpi, worth.vss], [11 - 7.7, 7.7 - 7.25])
    @test near(solve(problem; risk_weight=1, risk_level=0.9).objective, -2)
    bounds = confidence(configure!(problem; scenarios=20, sampling=:latin_hypercube); evaluation_scenarios=100)
    @test near([bounds.lower, bounds.upper], fill(NEWSVENDOR_COST, 2)) && length(bounds.optima) == 10
    @test lastindex(solve(reduce!(problem, 3))) == 3
end

@testset "a cost of deviating from the plan" begin
    needs = (Scenario(0.5, [0]; lower=need, Q=[2 -2; -2 2]) for need in (4, 9))
    result = solve(TwoStageProblem(FirstStage([1]), needs))
    @test near(result.objective, 8.5) && isapprox(result[2].x, [9, 8]; atol=1e-5)
end
