// Solves and their results.
#ifndef CANTLE_SOLVER_HPP
#define CANTLE_SOLVER_HPP

#include <optional>

#include "problem.hpp"

namespace cantle {

enum class Status {
    unsolved = CANTLE_UNSOLVED, optimal = CANTLE_OPTIMAL, infeasible = CANTLE_INFEASIBLE,
    unbounded = CANTLE_UNBOUNDED, inaccurate = CANTLE_INACCURATE, iteration_limit = CANTLE_ITERATION_LIMIT,
    time_limit = CANTLE_TIME_LIMIT, interrupted = CANTLE_INTERRUPTED, numerical_error = CANTLE_NUMERICAL_ERROR
};

// The vectors of a cantle_result. One that the solve did not give is empty.
struct Solution {
    Vector x, y, z, ray_x, ray_y, ray_z;
};

namespace detail {

struct Field {
    Vector Solution::*member;
    int result;
    bool by_rows;
};

inline constexpr Field fields[] = {{&Solution::x, CANTLE_X, false},        {&Solution::y, CANTLE_Y, true},
                                   {&Solution::z, CANTLE_Z, false},        {&Solution::ray_x, CANTLE_RAY_X, false},
                                   {&Solution::ray_y, CANTLE_RAY_Y, true}, {&Solution::ray_z, CANTLE_RAY_Z, false}};

// Calls function with the arguments and an array of count elements, unless there is nothing to fetch.
template <class T, class Function, class... Arguments>
std::vector<T> fetch(Index count, Function function, Arguments... arguments) {
    std::vector<T> values = zeros<T>(count);
    try {
        call(function, arguments..., values.data(), count);
    } catch (const Error &error) {
        if (error.code() != CANTLE_ERROR_STATE)
            throw;
        return {};
    }
    return values;
}

} // namespace detail

// The outcome of a solve, which holds nothing of the library's.
class Result : public Solution {
public:
    Status status = Status::unsolved;
    double objective = std::numeric_limits<double>::quiet_NaN();
    Figures figures;
    std::vector<Iteration> history;
    Indices column_blocks; // the structure that was used, as in Problem::set_blocks

    // The lists of cantle_series: of the scenarios of all ranks, or of the members of a batch.
    Vector objectives, probabilities, percentiles, subgradient, optima;
    std::vector<Status> statuses;

    double figure(const std::string &name) const { return find<double>(name, "a number"); }
    const std::string &figure_text(const std::string &name) const { return find<std::string>(name, "text"); }

    // The solution of first_stage, of a scenario, or of a member of a batch.
    Solution part(Index which) const {
        if (which < first_stage || which >= detail::length(column_ends_) - 2)
            throw Error(CANTLE_ERROR_INVALID, "the result has no part " + std::to_string(which));
        const auto k = static_cast<std::size_t>(which - first_stage);
        return cut({column_ends_[k], column_ends_[k + 1], row_ends_[k], row_ends_[k + 1]});
    }

    // The solution of a node of a tree. It is empty if another rank holds the node.
    Solution node(Index which) const {
        if (which < 0 || which >= detail::length(nodes_))
            throw Error(CANTLE_ERROR_INVALID, "the result has no node " + std::to_string(which));
        return cut(nodes_[static_cast<std::size_t>(which)]);
    }

private:
    friend class Solver;

    Solution cut(const Span &span) const {
        Solution solution;
        for (const detail::Field &field : detail::fields) {
            const Vector &all = this->*field.member;
            if (detail::length(all) == (field.by_rows ? row_ends_ : column_ends_).back())
                (solution.*field.member).assign(all.begin() + (field.by_rows ? span.row : span.column),
                                                all.begin() + (field.by_rows ? span.row_end : span.column_end));
        }
        return solution;
    }

    template <class T> const T &find(const std::string &name, const char *kind) const {
        const auto found = figures.find(name);
        if (found == figures.end())
            throw Error(CANTLE_ERROR_INVALID, "a result has no figure \"" + name + "\"");
        if (const T *value = std::get_if<T>(&found->second))
            return *value;
        throw Error(CANTLE_ERROR_INVALID, "the figure \"" + name + "\" is not " + kind);
    }

    Indices column_ends_{0}, row_ends_{0}; // 0, the end of the first stage, and that of each scenario
    std::vector<Span> nodes_;
};

// Why a problem has no optimum. The lists are those of cantle_members.
struct Explanation {
    Status status = Status::unsolved;
    bool irreducible = false;
    Indices rows, lower, upper, columns, scenarios;
    Result result; // with the sparse ray, and the words in the figure "explanation"
};

// Keeps its analyses from one solve to the next, and under "warm_start" its solution.
class Solver : public Object<cantle_solver> {
public:
    explicit Solver(const Options &options = {}, const Communicator &with = {})
        : Object(cantle_solver_create, cantle_solver_destroy, options, with), own_comm_(with.handle() != nullptr) {}

    // A limit or an infeasible problem is a status, not an exception. Collective.
    Result solve(const Problem &problem) { return run(&problem, nullptr); }

    // Under "scatter", for the ranks other than 0.
    Result solve() { return run(nullptr, nullptr); }

    // Finds the optimal solution of an LP that is nearest to point. Collective.
    Result project(const Problem &problem, const Vector &point) { return run(&problem, &point); }

    // Solves, and finds a small set of rows and bounds that conflict, or an unbounded ray of few
    // columns. Several ranks are refused.
    Explanation explain(const Problem &problem) {
        Explanation found;
        found.result = run(&problem, nullptr, cantle_solver_explain);
        found.status = found.result.status;
        found.irreducible = found.result.figure("irreducible") != 0;
        found.rows = members(CANTLE_MEMBER_ROWS);
        found.lower = members(CANTLE_MEMBER_LOWER);
        found.upper = members(CANTLE_MEMBER_UPPER);
        found.columns = members(CANTLE_MEMBER_COLUMNS);
        found.scenarios = members(CANTLE_MEMBER_SCENARIOS);
        return found;
    }

    // Solves variants of a problem without scenarios: member i is part(i) of the result. Collective, like the next three.
    Result solve_batch(const Problem &problem, const Variants &variants) {
        detail::require(!variants.elements.empty(), "a batch needs an element that varies");
        const Index members = detail::length(variants.values) / detail::length(variants.elements);
        return study(problem, members, [&](cantle_solver *solver, const cantle_problem *data, int *status) {
            detail::with_variants(variants, members,
                                  [&](auto... table) { return cantle_solver_solve_batch(solver, data, table..., status); });
            return static_cast<int>(CANTLE_OK);
        });
    }

    // Finds what the first stage x costs in each scenario. In the results of these three, x is a first stage.
    Result evaluate(const Problem &problem, const Vector &x) {
        return study(problem, std::nullopt, [&](cantle_solver *solver, const cantle_problem *data, int *status) {
            return cantle_solver_evaluate(solver, data, x.data(), detail::length(x), status);
        });
    }

    // Finds what the uncertainty is worth: the figures from "recourse" to "vss".
    Result metrics(const Problem &problem) { return study(problem, std::nullopt, cantle_solver_metrics); }

    // Bounds the true optimum, by samples as the problem's options say: the figures from "lower" to "gap_bound".
    Result confidence(const Problem &problem) { return study(problem, std::nullopt, cantle_solver_confidence); }

    // Gives the next solve a point to start from. An empty x withdraws it.
    void set_start(const Vector &x, const Vector &y = {}, const Vector &z = {}) {
        const Index columns = detail::length(x), rows = detail::length(y);
        detail::call(cantle_solver_set_start, handle(), detail::optional_data("x", x, columns),
                     detail::optional_data("y", y, rows), detail::optional_data("z", z, columns), columns, rows);
    }

    // Any thread or callback may call this.
    void interrupt() { detail::call(cantle_solver_interrupt, handle()); }

    // The last solution of all ranks together, on root or on every rank; elsewhere empty. Collective.
    Solution gather(std::optional<int> root = std::nullopt) {
        const bool receives = !root || *root == comm().rank();
        Solution solution;
        for (const detail::Field &field : detail::fields)
            solution.*field.member =
                detail::fetch<double>(receives ? count(field.by_rows ? "total_rows" : "total_columns") : 0,
                                      cantle_solver_gather, handle(), field.result, root.value_or(CANTLE_EVERY_RANK));
        return solution;
    }

    // Writes the last result as .json or .csv. Collective.
    void write(const std::string &path) { detail::call(cantle_solver_write, handle(), path.c_str()); }

private:
    Result run(const Problem *problem, const Vector *point, decltype(&cantle_solver_solve) verb = cantle_solver_solve) {
        if (problem && !own_comm_)
            attach(problem->comm());
        static const double no_elements = 0; // null would stand for the origin, instead of being refused
        const cantle_problem *data = problem ? problem->handle() : nullptr;
        int status = CANTLE_UNSOLVED;
        if (point)
            detail::call(cantle_solver_project, handle(), data, point->empty() ? &no_elements : point->data(),
                         detail::length(*point), &status);
        else
            detail::call(verb, handle(), data, &status);

        Result result = describe(status);
        for (Index part = first_stage, n = problem ? problem->scenarios() : first_stage; part < n; part++)
            add_part(result, problem->shape(part));
        if (problem) {
            fetch_vectors(result);
            result.nodes_ = problem->nodes();
        }
        return result;
    }

    // The result has so many members, or else the first stage.
    template <class Verb> Result study(const Problem &problem, std::optional<Index> members, Verb verb) {
        if (!own_comm_)
            attach(problem.comm());
        int status = CANTLE_UNSOLVED;
        detail::call(verb, handle(), problem.handle(), &status);
        Result result = describe(status);
        const Shape first = problem.shape(first_stage);
        add_part(result, members ? detail::blank<Shape>() : first);
        for (Index k = 0; k < members.value_or(0); k++)
            add_part(result, first);
        fetch_vectors(result);
        return result;
    }

    Vector series(int which) const {
        Index length = 0;
        detail::call(cantle_solver_get_series, handle(), which, nullptr, 0, &length);
        Vector values = detail::zeros<double>(length);
        detail::call(cantle_solver_get_series, handle(), which, values.data(), length, nullptr);
        return values;
    }

    Result describe(int status) const {
        Result result;
        result.status = static_cast<Status>(status);
        fetch_figures(result);
        result.objectives = series(CANTLE_OBJECTIVES);
        result.probabilities = series(CANTLE_PROBABILITIES);
        result.percentiles = series(CANTLE_PERCENTILES);
        result.subgradient = series(CANTLE_SUBGRADIENT);
        result.optima = series(CANTLE_OPTIMA);
        for (const double code : series(CANTLE_STATUSES))
            result.statuses.push_back(static_cast<Status>(static_cast<int>(code)));
        return result;
    }

    Indices members(int list) const {
        Index length = 0;
        detail::call(cantle_solver_get_members, handle(), list, nullptr, 0, &length);
        Indices indices = detail::zeros<Index>(length);
        detail::call(cantle_solver_get_members, handle(), list, indices.data(), length, nullptr);
        return indices;
    }

    void fetch_figures(Result &result) const {
        for (const Description &row : describe_figures()) {
            if ((row.scope & CANTLE_FOR_SOLVER) && row.type == CANTLE_TEXT)
                result.figures[row.name] = figure_text(row.name);
            else if (row.scope & CANTLE_FOR_SOLVER)
                result.figures[row.name] = figure(row.name);
        }
        result.objective = result.figure("objective");
        for (Index k = 0, n = count("history_length"); k < n; k++) {
            result.history.push_back(detail::blank<Iteration>());
            detail::call(cantle_solver_get_iteration, handle(), k, &result.history.back());
        }
    }

    static void add_part(Result &result, const Shape &shape) {
        result.column_ends_.push_back(result.column_ends_.back() + shape.columns);
        result.row_ends_.push_back(result.row_ends_.back() + shape.rows);
    }

    void fetch_vectors(Result &result) const {
        const Index columns = result.column_ends_.back(), rows = result.row_ends_.back();
        for (const detail::Field &field : detail::fields)
            result.*field.member = detail::fetch<double>(field.by_rows ? rows : columns, cantle_solver_get_vector,
                                                         handle(), whole, field.result);
        result.column_blocks = detail::fetch<Index>(columns, cantle_solver_get_blocks, handle());
    }

    bool own_comm_;
};

inline Result solve(const Problem &problem, const Options &options = {}, const Communicator &comm = {}) {
    return Solver(options, comm).solve(problem);
}

inline Result project(const Problem &problem, const Vector &point, const Options &options = {},
                      const Communicator &comm = {}) {
    return Solver(options, comm).project(problem, point);
}

inline Explanation explain(const Problem &problem, const Options &options = {}) { return Solver(options).explain(problem); }

inline Result solve_batch(const Problem &problem, const Variants &variants, const Options &options = {},
                          const Communicator &comm = {}) {
    return Solver(options, comm).solve_batch(problem, variants);
}

inline Result evaluate(const Problem &problem, const Vector &x, const Options &options = {}, const Communicator &comm = {}) {
    return Solver(options, comm).evaluate(problem, x);
}

inline Result metrics(const Problem &problem, const Options &options = {}, const Communicator &comm = {}) {
    return Solver(options, comm).metrics(problem);
}

inline Result confidence(const Problem &problem, const Options &options = {}, const Communicator &comm = {}) {
    return Solver(options, comm).confidence(problem);
}

} // namespace cantle

#endif
