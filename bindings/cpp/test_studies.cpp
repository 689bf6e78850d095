#include "check.hpp"

// The least x + 2y with x + y at least a need, and both at most 3.
static void batch() {
    Block block;
    block.cost = {1, 2}, block.upper = {3, 3}, block.A = Matrix::from_entries(1, 2, {{0, 0, 1}, {0, 1, 1}});
    Variants needs;
    needs.add_vector(Array::row_lower, 1).values = {2, 4, 7};
    const Result result = solve_batch(Problem(block), needs);
    CHECK(result.statuses == std::vector<Status>{Status::optimal, Status::optimal, Status::infeasible});
    CHECK(near(result.objectives[1], 5) && near(result.part(1).x, {3, 1}) && near(result.part(2).ray_y, {1}));
    needs.add_vector(Array::cost, 1);
    FAILS(INVALID, "a value for each element", solve_batch(Problem(block), needs));
}

// Buy at 1, and sell at 3 to a demand from 1 to 10.
static void newsvendor_study() {
    Block first, sale;
    first.cost = {1}, sale.cost = {-3}, sale.upper = {1}, sale.row_upper = {0};
    sale.A = Matrix::from_entries(1, 1, {{0, 0, 1}}), sale.T = Matrix::from_entries(1, 1, {{0, 0, -1}});
    Problem problem(first, {{0.1, sale}});
    problem.add_variants(Vector(9, 0.1), 0, {{{Array::upper, 0, 0}}, {2, 3, 4, 5, 6, 7, 8, 9, 10}});
    const Result priced = evaluate(problem, {2.5}), worth = metrics(problem);
    CHECK(near(priced.figure("mean"), 2.5 - 3 * 2.3) && near(priced.subgradient, {1 - 3 * 0.8}));
    CHECK(near(worth.figure("evpi"), 11 - 7.7) && near(worth.figure("vss"), 7.7 - 7.25) && near(worth.x, {7}));
    FAILS(INVALID, "2 values", evaluate(problem, {1, 2}));
    problem.set({{"scenarios", 20.0}, {"sampling", std::string("latin_hypercube")}});
    const Result bounds = confidence(problem, {{"evaluation_scenarios", 100.0}});
    CHECK(near(bounds.figure("lower"), -7.7) && near(bounds.figure("upper"), -7.7) && bounds.optima.size() == 10);
    problem.reduce(3);
    CHECK(solve(problem).objectives.size() == 3);
}

void test_studies() {
    batch();
    newsvendor_study();
}
