#include "check.hpp"

#include <fstream>

static_assert(!std::is_copy_constructible_v<Problem> && std::is_nothrow_move_constructible_v<Solver>);

// x + y at least or at most a limit.
static Block one_row(Vector cost, double lower, double upper) {
    Block block;
    block.cost = std::move(cost), block.row_lower = {lower}, block.row_upper = {upper};
    block.A = Matrix::from_entries(1, 2, {{0, 1, 0.5}, {0, 0, 1}, {0, 1, 0.5}});
    return block;
}

static void concave_qp() {
    Block block = one_row({6, 4}, -infinity, 3);
    block.Q = Matrix::from_entries(2, 2, {{0, 0, -2}, {1, 1, -2}});
    const Problem problem(block, Sense::maximize, 1);
    CHECK(problem.matrix(Array::A).value == Vector{1, 1} && problem.matrix(Array::Q).index == Indices{0, 1});
    CHECK(problem.vector(Array::row_upper) == Vector{3} && problem.vector(Array::lower) == Vector{0, 0});
    const Result result = solve(problem);
    CHECK(result.status == Status::optimal && result.figure_text("status") == "optimal");
    CHECK(near(result.objective, 12) && near(result.x, {2, 1}) && near(result.y, {2}) && result.ray_x.empty());
    FAILS(INVALID, "no figure \"gapp\"", result.figure("gapp"));
    FAILS(INVALID, "not a number", result.figure("status"));
}

// The least x^2 + y^2 with x + y >= 2.
static void no_costs() {
    Block block = one_row({}, 2, infinity);
    block.Q = Matrix::from_entries(2, 2, {{0, 0, 2}, {1, 1, 2}});
    CHECK(near(solve(Problem(block)).x, {1, 1}));
}

static void explanations() {
    Block block = one_row({-1, 1}, 3, infinity);
    const Explanation ray = explain(Problem(block));
    CHECK(ray.status == Status::unbounded && ray.irreducible && ray.columns == Indices{0} && ray.rows.empty());
    block.upper = {1, 1};
    const Explanation conflict = explain(Problem(block));
    CHECK(conflict.rows == Indices{0} && conflict.upper == Indices{0, 1} && conflict.lower.empty());
    CHECK(conflict.result.figure_text("explanation").find("r0: x0 + x1 >= 3") != std::string::npos);
}

static void bad_data() {
    Block block = one_row({1, 1}, 0, 1);
    block.upper = {1};
    FAILS(INVALID, "upper has 1 elements, not 2", Problem{block});
    block.upper.clear(), block.A.index.pop_back();
    FAILS(INVALID, "A.start", Problem{block});
    block.A = scalar(1);
    FAILS(INVALID, "A", Problem{block});
    block.A = {1, 2, {0, 1, 2}, {0, 0}, {}};
    FAILS(INVALID, "value", Problem{block});
    FAILS(INVALID, "(0, 2)", Matrix::from_entries(1, 2, {{0, 2, 1}}));
    FAILS(INVALID, "one index", Change(Array::cost, 0, 0, 1));
    FAILS(FILE, "absent.mps", read("absent.mps"));
}

static void options_and_moves() {
    Solver solver({{"tolerance", 1e-6}, {"method", "ipm"}, {"presolve", false}, {"threads", 2}});
    CHECK(solver.option("tolerance") == 1e-6 && solver.option_text("method") == "ipm" && !solver.option("presolve"));
    FAILS(INVALID, "did you mean", solver.set({{"tolerence", 1}}));
    CHECK(std::string(describe_options().at(0).name) == "method" && version() == CANTLE_VERSION);

    int lines = 0;
    solver.on_log([&](const std::string &) { lines++; });
    Solver moved = std::move(solver);
    CHECK(moved.solve(newsvendor()).figure("iterations") < lines);
    FAILS(HANDLE, "", solver.solve(newsvendor()));
    FAILS(HANDLE, "", solver.on_progress(nullptr));

    const cantle_solver *address = moved.handle();
    moved = Solver();
    CHECK(cantle_get_option_text(address, "method", nullptr, 0, nullptr) == CANTLE_ERROR_HANDLE);
}

static void scenarios_and_updates() {
    Problem problem = newsvendor();
    Solver solver({{"warm_start", true}, {"presolve", false}, {"method", "schur"}});
    const Result result = solver.solve(problem);
    CHECK(near(result.part(first_stage).x, {7}) && near(result.part(2).x, {3}) && near(result.part(9).y, {-0.3}));
    CHECK(near(result.history.back().objective, newsvendor_cost) && result.column_blocks.back() == 10);
    FAILS(INVALID, "no part 10", result.part(10));

    problem.update(Array::cost, {2}, first_stage);
    CHECK(near(solver.solve(problem).x[0], 4));
    problem.update({{Array::T, 0, 0, -2}}, every_scenario);
    CHECK(problem.matrix(Array::T, 9).value == Vector{-2} && near(solver.solve(problem).x[0], 3.5));
}

// With total sales of at most 1 + 2 + 3 + 7 * 4, it is best to buy 4.
static void linking_row_and_blocks() {
    Block first = purchase();
    first.row_upper = {34};
    Problem problem(first);
    for (int demand = 1; demand <= 10; demand++) {
        Block second = sale(demand);
        second.F = scalar(1);
        problem.add_scenario(0.1, second);
    }
    CHECK(problem.matrix(Array::F, 3).value == Vector{1} && near(solve(problem).x[0], 4));

    Block whole_block;
    whole_block.cost = problem.vector(Array::cost), whole_block.upper = problem.vector(Array::upper);
    whole_block.A = problem.matrix(Array::A), whole_block.row_upper = problem.vector(Array::row_upper);
    Problem flat(whole_block);
    flat.set_blocks({0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2});
    const Result result = solve(flat, {{"method", "schur"}, {"presolve", false}});
    CHECK(near(result.x[0], 4) && result.figure("blocks") == 2);

    Problem lumpy(one_row({1, 3}, 1.5, infinity));
    lumpy.set_integers({true, false});
    const Result rounded = solve(lumpy);
    CHECK(lumpy.integers() == std::vector<bool>({true, false}) && rounded.x[0] == 2 && near(rounded.objective, 2));
}

static void rays_starts_and_projection() {
    const Result infeasible = solve(Problem(one_row({1, 1}, -infinity, -1)));
    CHECK(infeasible.status == Status::infeasible && near(infeasible.ray_y, {-1}) && near(infeasible.ray_z, {1, 1}));
    CHECK(near(project(Problem(one_row({1, 1}, 2, infinity)), {3, 2}).x, {1.5, 0.5}));
    FAILS(INVALID, "", project(Problem(one_row({1, 1}, 2, infinity)), {}));

    const Problem depots = read(EXAMPLES "/depots.cor");
    const Result cold = solve(depots);
    Solver solver;
    solver.set_start(cold.x, cold.y, cold.z);
    const Result warm = solver.solve(depots);
    CHECK(near(warm.objective, cold.objective) && warm.figure("iterations") < cold.figure("iterations"));
}

static void files_and_names() {
    CHECK(read(EXAMPLES "/depots.cor", {{"scenarios", 5}}).scenarios() == 5);
    Problem problem = newsvendor();
    problem.set_column_names({"buy"});
    problem.set_row_names({"stock"}, every_scenario);
    problem.write("newsvendor.mps");
    const Problem flat = read("newsvendor.mps");
    CHECK(flat.column_name(0) == "buy" && flat.row_name(0).rfind("stock@", 0) == 0);
    Solver solver;
    CHECK(near(solver.solve(flat).objective, newsvendor_cost));
    solver.write("newsvendor.csv");
    std::string text;
    std::getline(std::ifstream("newsvendor.csv"), text, '\0');
    CHECK(text.find("buy") != std::string::npos && !std::remove("newsvendor.csv") && !std::remove("newsvendor.mps"));
    problem.write("newsvendor.lp");
    CHECK(near(solver.solve(read("newsvendor.lp")).objective, newsvendor_cost) && !std::remove("newsvendor.lp"));
}

static void callbacks() {
    const Problem depots = read(EXAMPLES "/depots.cor");
    Solver solver;
    solver.on_log([](const std::string &) { throw Planted(); });
    THROWS_PLANTED(solver.solve(depots));
    CHECK(solver.figure_text("status") == "interrupted");
    solver.on_log([&](const std::string &) { solver.solve(depots); });
    FAILS(BUSY, "", solver.solve(depots));
    solver.on_log(nullptr);

    solver.on_progress([](const Iteration &) -> bool { throw Planted(); });
    THROWS_PLANTED(solver.solve(depots));
    solver.on_progress([](const Iteration &latest) { return latest.number == 2; });
    CHECK(solver.solve(depots).status == Status::interrupted);
    solver.on_progress([&](const Iteration &) { return solver.interrupt(), false; });
    CHECK(solver.solve(depots).status == Status::interrupted);
    solver.on_progress(nullptr);
    CHECK(solver.solve(depots).status == Status::optimal);

    THROWS_PLANTED(solve(depots, {}, Communicator(0, 2, [](double *, int, cantle_op) { throw Planted(); })));
}

// Buy at 1, 2 and 4 in three stages. What a path has bought must cover its last node's demand.
static void tree_of_nodes() {
    const auto leaf = [](Index parent, double demand) {
        Block block;
        block.cost = {4}, block.row_lower = {demand};
        block.A = Matrix::from_entries(1, 1, {{0, 0, 1}}), block.T = Matrix::from_entries(1, 2, {{0, 0, 1}, {0, 1, 1}});
        return Node{parent, 1, block};
    };
    Block root, middle;
    root.cost = {1}, middle.cost = {2};
    std::vector<Node> tree = {{no_parent, 1, root}, {0, 0.75, middle}, leaf(1, 3), {0, 0.25, middle}, leaf(3, 10)};
    Problem problem;
    problem.define_tree(tree, Sense::minimize, 1);
    const Result result = solve(problem);
    CHECK(near(result.objective, 1 + 3 + 0.25 * 2 * 7) && near(result.node(0).x, {3}) && near(result.node(3).x, {7}));
    CHECK(near(result.node(2).y, {0.5}) && near(result.node(4).y, {0.5}) && result.node(1).y.empty());
    CHECK(near(result.x[static_cast<std::size_t>(problem.nodes(true)[3].column)], 7));
    FAILS(INVALID, "no node 5", result.node(5));
    tree[2].parent = 4;
    FAILS(INVALID, "node 2: its parent", problem.define_tree(tree));
    CHECK(problem.nodes().size() == 5 && newsvendor().nodes().empty());
}

void test_problems() {
    concave_qp();
    no_costs();
    explanations();
    bad_data();
    options_and_moves();
    scenarios_and_updates();
    linking_row_and_blocks();
    tree_of_nodes();
    rays_starts_and_projection();
    files_and_names();
    callbacks();
}
