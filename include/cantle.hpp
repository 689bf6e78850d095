// Cantle for C++17: owners for the handles of cantle.h, which documents what each call means.
//
//   - Indices are zero-based. A failed call throws cantle::Error, and leaves its object usable.
//   - An exception in a callback stops the call, and is thrown again from it.
//   - Objects can be moved but not copied, except a Communicator, whose copies are the same one.
#ifndef CANTLE_HPP
#define CANTLE_HPP

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "cantle.h"

namespace cantle {

using Index = std::int64_t;
using Vector = std::vector<double>;
using Indices = std::vector<Index>;
using Iteration = cantle_iteration;
using Description = cantle_description;
using Shape = cantle_shape;
using Layout = cantle_layout;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline std::string version() { return cantle_version(); }

// ---- Errors ------------------------------------------------------------------------------------

class Error : public std::runtime_error {
public:
    Error(int code, const std::string &message) : std::runtime_error(message), code_(code) {}
    int code() const noexcept { return code_; } // a cantle_error

private:
    int code_;
};

namespace detail {

// A call under way on this thread. It keeps the first exception of its callbacks, since none may
// unwind through the library.
struct Call {
    static inline thread_local Call *current = nullptr;
    Call *outer = std::exchange(current, this);
    std::exception_ptr failure;

    Call() = default;
    Call(const Call &) = delete;
    Call &operator=(const Call &) = delete;
    ~Call() { current = outer; }
};

template <class Function, class... Arguments> void call(Function function, Arguments... arguments) {
    Call scope;
    const int code = function(arguments...);
    if (scope.failure)
        std::rethrow_exception(scope.failure);
    if (code != CANTLE_OK)
        throw Error(code, cantle_last_error());
}

// Runs the body of a callback, and returns 1 if it throws or returns true.
template <class Body> int guard(Body body) noexcept {
    try {
        return body() ? 1 : 0;
    } catch (...) {
        if (Call::current && !Call::current->failure)
            Call::current->failure = std::current_exception();
        return 1;
    }
}

inline bool has_failed() noexcept { return Call::current && Call::current->failure; }

inline void require(bool condition, const std::string &message) {
    if (!condition)
        throw Error(CANTLE_ERROR_INVALID, message);
}

template <class Container> Index length(const Container &items) { return static_cast<Index>(items.size()); }

template <class T> std::vector<T> zeros(Index count) {
    require(count >= 0, "a size is negative");
    return std::vector<T>(static_cast<std::size_t>(count));
}

// The library cannot see an array's length, so it is checked here. Empty stands for absent.
template <class T> const T *optional_data(const char *name, const std::vector<T> &values, Index count) {
    if (!values.empty() && length(values) != count)
        throw Error(CANTLE_ERROR_INVALID, std::string(name) + " has " + std::to_string(values.size()) +
                                              " elements, not " + std::to_string(count));
    return values.empty() ? nullptr : values.data();
}

template <class T> T blank() {
    T value{};
    value.size = sizeof value;
    return value;
}

template <class Function, class... Arguments> std::string text(Function function, Arguments... arguments) {
    Index needed = 0;
    call(function, arguments..., nullptr, 0, &needed);
    std::vector<char> buffer = zeros<char>(needed + 1);
    call(function, arguments..., buffer.data(), length(buffer), &needed);
    return buffer.data();
}

template <class Function> std::vector<Description> describe(Function function) {
    std::vector<Description> rows;
    for (auto row = blank<Description>();; rows.push_back(row)) {
        call(function, length(rows), &row);
        if (!row.name)
            return rows;
    }
}

} // namespace detail

// ---- Matrices ----------------------------------------------------------------------------------

struct Entry {
    Index row, column;
    double value;
};

// A sparse matrix in compressed column form. A symmetric one is given as one triangle.
// Matrix{} stands for zero, of whatever shape is needed.
struct Matrix {
    Index rows = 0, columns = 0;
    Indices start, index;
    Vector value;

    // Entries may come in any order. Duplicates are summed.
    static Matrix from_entries(Index rows, Index columns, std::vector<Entry> entries) {
        detail::require(rows >= 0 && columns >= 0, "a matrix has a negative size");
        Matrix matrix{rows, columns, detail::zeros<Index>(columns + 1), {}, {}};
        std::stable_sort(entries.begin(), entries.end(),
                         [](const Entry &a, const Entry &b) { return a.column < b.column; });
        for (const Entry &entry : entries) {
            if (entry.row < 0 || entry.row >= rows || entry.column < 0 || entry.column >= columns)
                throw Error(CANTLE_ERROR_INVALID, "entry (" + std::to_string(entry.row) + ", " +
                                                      std::to_string(entry.column) + ") is outside its matrix");
            matrix.start[static_cast<std::size_t>(entry.column) + 1]++;
            matrix.index.push_back(entry.row);
            matrix.value.push_back(entry.value);
        }
        std::partial_sum(matrix.start.begin(), matrix.start.end(), matrix.start.begin());
        return matrix;
    }
};

// A view of a column-major matrix whose columns are ld apart. It owns nothing.
template <class T> struct DenseView {
    T *data = nullptr;
    Index rows = 0, columns = 0, ld = 1;

    DenseView() = default;
    DenseView(T *first, Index height, Index width, Index stride = 0)
        : data(first), rows(height), columns(width), ld(stride ? stride : std::max<Index>(height, 1)) {}

    // A contiguous container with exactly height * width elements.
    template <class Container, class = decltype(std::declval<Container &>().data())>
    DenseView(Container &values, Index height, Index width) : DenseView(values.data(), height, width) {
        detail::require(detail::length(values) == height * width, "a dense matrix's array is not of its size");
    }

    template <class U, class = std::enable_if_t<std::is_convertible_v<U *, T *>>>
    DenseView(DenseView<U> other) : DenseView(other.data, other.rows, other.columns, other.ld) {}

    T &operator()(Index row, Index column) const { return data[row + column * ld]; }
};

using Dense = DenseView<double>;
using ConstDense = DenseView<const double>;

namespace detail {

// The C form of a Matrix, which must outlive it.
class MatrixArgument {
public:
    MatrixArgument(const char *name, const Matrix &m)
        : absent_(m.rows == 0 && m.columns == 0 && m.start.empty() && m.value.empty()),
          c_{sizeof c_, m.rows, m.columns, m.start.data(), m.index.data(), m.value.empty() ? nullptr : m.value.data()} {
        const bool complete = absent_ || (!m.start.empty() && length(m.start) - 1 == m.columns &&
                                          m.start.back() == length(m.index) &&
                                          (m.value.empty() || m.value.size() == m.index.size()));
        if (!complete)
            throw Error(CANTLE_ERROR_INVALID, std::string(name) + ".start must have columns + 1 elements, " +
                                                  "and end with the length of index and of value");
    }
    const cantle_matrix *get() const { return absent_ ? nullptr : &c_; }

private:
    bool absent_;
    cantle_matrix c_;
};

inline void require_shape(const char *name, ConstDense view, Index rows, Index columns) {
    if (view.rows != rows || view.columns != columns)
        throw Error(CANTLE_ERROR_INVALID, std::string(name) + " is " + std::to_string(view.rows) + " x " +
                                              std::to_string(view.columns) + ", not " + std::to_string(rows) +
                                              " x " + std::to_string(columns));
}

} // namespace detail

// ---- Communicators -----------------------------------------------------------------------------

class Communicator {
public:
    // Combines count values in place over the ranks, leaving the same bits on each.
    using Allreduce = std::function<void(double *values, int count, cantle_op op)>;

    Communicator() = default; // one process

    // For MPI, include cantle_mpi.h and pass cantle_mpi_table(MPI_COMM_WORLD).
    explicit Communicator(const cantle_comm_table &table) { create(table, nullptr); }

    Communicator(int rank, int ranks, Allreduce allreduce) {
        auto kept = std::make_unique<Allreduce>(std::move(allreduce));
        auto table = detail::blank<cantle_comm_table>();
        table.context = kept.get(), table.rank = rank, table.ranks = ranks;
        table.allreduce = [](void *context, double *values, int count, int op) {
            return detail::guard([&] {
                (*static_cast<Allreduce *>(context))(values, count, static_cast<cantle_op>(op));
                return false;
            });
        };
        create(table, std::move(kept));
    }

    int rank() const noexcept { return state_ ? state_->rank : 0; }
    int size() const noexcept { return state_ ? state_->ranks : 1; }
    cantle_comm *handle() const noexcept { return state_ ? state_->handle.get() : nullptr; }

    // Tries every callback on known data. Collective.
    void test() const {
        if (state_)
            detail::call(cantle_comm_test, handle());
    }

private:
    struct State {
        int rank, ranks;
        std::unique_ptr<Allreduce> allreduce;
        std::unique_ptr<cantle_comm, int (*)(cantle_comm *)> handle;
    };

    void create(const cantle_comm_table &table, std::unique_ptr<Allreduce> allreduce) {
        cantle_comm *created = nullptr;
        detail::call(cantle_comm_create, &created, &table);
        state_ = std::make_shared<State>(
            State{table.rank, table.ranks, std::move(allreduce), {created, cantle_comm_destroy}});
    }

    std::shared_ptr<State> state_;
};

// ---- Options, figures and callbacks ------------------------------------------------------------

// A name with a number, a boolean or a text: {{"tolerance", 1e-6}, {"method", "schur"}}.
struct Option {
    template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
    Option(std::string key, Number number) : name(std::move(key)), value(static_cast<double>(number)) {}
    Option(std::string key, std::string words) : name(std::move(key)), value(std::move(words)) {}

    std::string name;
    std::variant<double, std::string> value;
};

using Options = std::vector<Option>;
using Figures = std::map<std::string, std::variant<double, std::string>>;
using Log = std::function<void(const std::string &line)>;
using Progress = std::function<bool(const Iteration &latest)>; // true stops the call

inline std::vector<Description> describe_options() { return detail::describe(cantle_describe_option); }
inline std::vector<Description> describe_figures() { return detail::describe(cantle_describe_figure); }

// What Problem, Solver, SaddlePoint and SparseLDL have in common.
template <class Handle> class Object {
public:
    // For calls of cantle.h. Null after a move.
    Handle *handle() const noexcept { return state_ ? state_->handle : nullptr; }

    void set(const Options &options) {
        for (const auto &[name, value] : options) {
            if (const double *number = std::get_if<double>(&value))
                detail::call(cantle_set_option, handle(), name.c_str(), *number);
            else
                detail::call(cantle_set_option_text, handle(), name.c_str(), std::get<std::string>(value).c_str());
        }
    }

    double option(const std::string &name) const { return number(cantle_get_option, name); }
    double figure(const std::string &name) const { return number(cantle_get_figure, name); }
    std::string option_text(const std::string &name) const {
        return detail::text(cantle_get_option_text, handle(), name.c_str());
    }
    std::string figure_text(const std::string &name) const {
        return detail::text(cantle_get_figure_text, handle(), name.c_str());
    }

    // An empty function removes the callback.
    void on_log(Log log) {
        detail::call(cantle_set_log, handle(), log ? &Object::forward_log : nullptr, state_.get());
        state_->log = std::move(log);
        watch();
    }

    void on_progress(Progress progress) {
        watch();
        state_->progress = std::move(progress);
    }

protected:
    Object(int (*create)(Handle **), int (*destroy)(Handle *), const Options &options, const Communicator &comm)
        : state_(std::make_unique<State>()) {
        detail::call(create, &state_->handle);
        state_->destroy = destroy;
        set(options);
        attach(comm);
    }

    Communicator comm() const { return state_ ? state_->comm : Communicator(); }
    Index count(const char *name) const { return static_cast<Index>(figure(name)); }

    void attach(const Communicator &to) {
        if (to.handle() == comm().handle())
            return;
        detail::call(cantle_set_comm, handle(), to.handle());
        state_->comm = to;
    }

private:
    // On the heap, so that the callbacks' context stays where it is when the object moves.
    struct State {
        Handle *handle = nullptr;
        int (*destroy)(Handle *) = nullptr;
        Log log;
        Progress progress;
        Communicator comm;

        ~State() {
            if (destroy)
                destroy(handle);
        }
    };

    template <class Function> double number(Function function, const std::string &name) const {
        double value = 0;
        detail::call(function, handle(), name.c_str(), &value);
        return value;
    }

    // The progress callback is also how an exception in the log stops the call.
    void watch() { detail::call(cantle_set_progress, handle(), &Object::forward_progress, state_.get()); }

    static void forward_log(void *context, const char *line) noexcept {
        if (!detail::has_failed())
            detail::guard([&] { return static_cast<State *>(context)->log(line), false; });
    }

    static int forward_progress(void *context, const Iteration *latest) noexcept {
        const Progress &progress = static_cast<State *>(context)->progress;
        return detail::guard([&] { return detail::has_failed() || (progress && progress(*latest)); });
    }

    std::unique_ptr<State> state_;
};

// ---- Problems ----------------------------------------------------------------------------------

// A part of a problem or result is a scenario's number, or one of these.
inline constexpr Index first_stage = CANTLE_FIRST_STAGE, whole = CANTLE_WHOLE, every_scenario = CANTLE_EVERY_SCENARIO;

enum class Sense { minimize = CANTLE_MINIMIZE, maximize = CANTLE_MAXIMIZE };
enum class Share { all = CANTLE_SHARE_ALL, columns = CANTLE_SHARE_COLUMNS, rows = CANTLE_SHARE_ROWS };

enum class Array {
    cost = CANTLE_COST, lower = CANTLE_LOWER, upper = CANTLE_UPPER,
    row_lower = CANTLE_ROW_LOWER, row_upper = CANTLE_ROW_UPPER,
    Q = CANTLE_Q, A = CANTLE_A, T = CANTLE_T, F = CANTLE_F
};

// A first stage or a scenario, as in cantle_block. It has a column for each cost, and the rows of
// A, T or the row bounds. What is left empty takes its default.
struct Block {
    Vector cost, lower, upper, row_lower, row_upper;
    Matrix Q, A, T, F;
};

struct Scenario {
    double probability;
    Block block;
};

// One new element: {Array::upper, column, value} or {Array::A, row, column, value}.
struct Change {
    Change(Array vector, Index at, double to) : Change(vector, at, at, to, false) {}
    Change(Array matrix, Index i, Index j, double to) : Change(matrix, i, j, to, true) {}

    Array array;
    Index row, column;
    double value;

private:
    Change(Array of, Index i, Index j, double to, bool matrix) : array(of), row(i), column(j), value(to) {
        detail::require(matrix == (of >= Array::Q), "a change takes one index in a vector, and two in a matrix");
    }
};

namespace detail {

template <class Use> void with_block(const Block &b, Use use) {
    const MatrixArgument Q("Q", b.Q), A("A", b.A), T("T", b.T), F("F", b.F);
    const Index columns = length(b.cost);
    const Index rows = A.get() ? b.A.rows : T.get() ? b.T.rows : std::max(length(b.row_lower), length(b.row_upper));
    const cantle_block block = {sizeof block, columns, rows, b.cost.data(),
                                optional_data("lower", b.lower, columns), optional_data("upper", b.upper, columns),
                                optional_data("row_lower", b.row_lower, rows),
                                optional_data("row_upper", b.row_upper, rows), Q.get(), A.get(), T.get(), F.get()};
    use(&block);
}

// Calls function with the arguments, followed by the count and the four lists of the changes.
template <class Function, class... Arguments>
void call_with_changes(const std::vector<Change> &changes, Function function, Arguments... arguments) {
    std::vector<int> array;
    Indices row, column;
    Vector value;
    for (const Change &change : changes) {
        array.push_back(static_cast<int>(change.array));
        row.push_back(change.row);
        column.push_back(change.column);
        value.push_back(change.value);
    }
    call(function, arguments..., length(changes), array.data(), row.data(), column.data(), value.data());
}

} // namespace detail

class Problem : public Object<cantle_problem> {
public:
    // A problem without contents. Solvers take its communicator, unless they have their own.
    Problem() : Problem(Options{}) {}
    explicit Problem(const Options &options, const Communicator &with = {})
        : Object(cantle_problem_create, cantle_problem_destroy, options, with) {}

    explicit Problem(const Block &block, Sense sense = Sense::minimize, double offset = 0) : Problem() {
        define(block, sense, offset);
    }

    Problem(const Block &first, const std::vector<Scenario> &seconds, Sense sense = Sense::minimize, double offset = 0)
        : Problem(first, sense, offset) {
        for (const Scenario &scenario : seconds)
            add_scenario(scenario.probability, scenario.block);
    }

    // Both replace the contents. Reading is collective.
    void read(const std::string &path) { detail::call(cantle_problem_read, handle(), path.c_str()); }
    void define(const Block &block, Sense sense = Sense::minimize, double offset = 0) {
        detail::with_block(block, [&](const cantle_block *c) {
            detail::call(cantle_problem_define, handle(), c, static_cast<int>(sense), offset);
        });
    }

    void write(const std::string &path) { detail::call(cantle_problem_write, handle(), path.c_str()); }

    void add_scenario(double probability, const Block &block) {
        detail::with_block(block, [&](const cantle_block *c) {
            detail::call(cantle_problem_add_scenario, handle(), probability, c);
        });
    }

    // Appends scenario number like, with some elements changed.
    void add_variant(double probability, Index like, const std::vector<Change> &changes) {
        detail::call_with_changes(changes, cantle_problem_add_variant, handle(), probability, like);
    }

    void update(const std::vector<Change> &changes, Index part = whole) {
        detail::call_with_changes(changes, cantle_problem_update, handle(), part);
    }

    // Replaces a vector, or the values of a matrix in the order of matrix().
    void update(Array array, const Vector &values, Index part = whole) {
        detail::call(cantle_problem_set_values, handle(), part, static_cast<int>(array), values.data(),
                     detail::length(values));
    }

    // Each column's block from 1 on, or 0 for the first stage. None leaves them to be detected.
    void set_blocks(const Indices &blocks) {
        detail::call(cantle_problem_set_blocks, handle(), blocks.empty() ? nullptr : blocks.data(),
                     detail::length(blocks));
    }

    void set_share(Share share) { detail::call(cantle_problem_set_share, handle(), static_cast<int>(share)); }

    Index scenarios() const { return count("scenarios"); }

    Shape shape(Index part = whole) const {
        auto result = detail::blank<Shape>();
        detail::call(cantle_problem_get_shape, handle(), part, &result);
        return result;
    }

    Vector vector(Array array, Index part = whole) const {
        const Shape own = shape(part);
        const bool by_rows = array == Array::row_lower || array == Array::row_upper;
        Vector values = detail::zeros<double>(by_rows ? own.rows : own.columns);
        detail::call(cantle_problem_get_vector, handle(), part, static_cast<int>(array), values.data(),
                     detail::length(values));
        return values;
    }

    Matrix matrix(Array array, Index part = whole) const {
        const Shape own = shape(part), first = shape(first_stage);
        Matrix m = array == Array::Q   ? room(own.columns, own.columns, own.Q_entries)
                   : array == Array::T ? room(own.rows, first.columns, own.T_entries)
                   : array == Array::F ? room(first.rows, own.columns, own.F_entries)
                                       : room(own.rows, own.columns, own.A_entries);
        detail::call(cantle_problem_get_matrix, handle(), part, static_cast<int>(array), m.start.data(),
                     detail::length(m.start), m.index.data(), m.value.data(), detail::length(m.value));
        return m;
    }

    std::string column_name(Index column) const {
        return detail::text(cantle_problem_get_name, handle(), CANTLE_COLUMN_NAME, column);
    }
    std::string row_name(Index row) const {
        return detail::text(cantle_problem_get_name, handle(), CANTLE_ROW_NAME, row);
    }

    // part is first_stage or every_scenario.
    void set_column_names(const std::vector<std::string> &names, Index part = first_stage) {
        set_names(part, CANTLE_COLUMN_NAME, names);
    }
    void set_row_names(const std::vector<std::string> &names, Index part = first_stage) {
        set_names(part, CANTLE_ROW_NAME, names);
    }

    using Object::comm;

private:
    static Matrix room(Index rows, Index columns, Index entries) {
        return {rows, columns, detail::zeros<Index>(columns + 1), detail::zeros<Index>(entries),
                detail::zeros<double>(entries)};
    }

    void set_names(Index part, int kind, const std::vector<std::string> &names) {
        std::vector<const char *> texts;
        for (const std::string &name : names)
            texts.push_back(name.c_str());
        detail::call(cantle_problem_set_names, handle(), part, kind, texts.data(), detail::length(texts));
    }
};

inline Problem read(const std::string &path, const Options &options = {}, const Communicator &comm = {}) {
    Problem problem(options, comm);
    problem.read(path);
    return problem;
}

// ---- Solving -----------------------------------------------------------------------------------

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

    double figure(const std::string &name) const { return std::get<double>(figures.at(name)); }
    const std::string &figure_text(const std::string &name) const { return std::get<std::string>(figures.at(name)); }

    // The solution of first_stage or of a scenario.
    Solution part(Index which) const {
        if (which < first_stage || which >= detail::length(column_ends_) - 2)
            throw Error(CANTLE_ERROR_INVALID, "the result has no part " + std::to_string(which));
        const auto k = static_cast<std::size_t>(which - first_stage);
        Solution solution;
        for (const detail::Field &field : detail::fields) {
            const Vector &all = this->*field.member;
            const Indices &ends = field.by_rows ? row_ends_ : column_ends_;
            if (detail::length(all) == ends.back())
                (solution.*field.member).assign(all.begin() + ends[k], all.begin() + ends[k + 1]);
        }
        return solution;
    }

private:
    friend class Solver;
    Indices column_ends_{0}, row_ends_{0}; // 0, the end of the first stage, and that of each scenario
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
    Result run(const Problem *problem, const Vector *point) {
        if (problem && !own_comm_)
            attach(problem->comm());
        static const double no_elements = 0; // null would stand for the origin, instead of being refused
        const cantle_problem *data = problem ? problem->handle() : nullptr;
        int status = CANTLE_UNSOLVED;
        if (point)
            detail::call(cantle_solver_project, handle(), data, point->empty() ? &no_elements : point->data(),
                         detail::length(*point), &status);
        else
            detail::call(cantle_solver_solve, handle(), data, &status);

        Result result;
        result.status = static_cast<Status>(status);
        fetch_figures(result);
        if (problem)
            fetch_vectors(result, *problem);
        return result;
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

    void fetch_vectors(Result &result, const Problem &problem) const {
        for (Index part = first_stage, n = problem.scenarios(); part < n; part++) {
            const Shape shape = problem.shape(part);
            result.column_ends_.push_back(result.column_ends_.back() + shape.columns);
            result.row_ends_.push_back(result.row_ends_.back() + shape.rows);
        }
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

// ---- Linear systems ----------------------------------------------------------------------------

// What SaddlePoint and SparseLDL have in common: solving K x = b.
template <class Handle, auto solve_columns> class Factorization : public Object<Handle> {
public:
    Index order() const {
        if (!order_)
            throw Error(CANTLE_ERROR_STATE, "there are no factors: call factor first");
        return *order_;
    }

    // x may be b itself, but not overlap it otherwise.
    void solve(ConstDense b, Dense x) {
        detail::require_shape("b", b, order(), b.columns);
        detail::require_shape("x", x, b.rows, b.columns);
        detail::call(solve_columns, this->handle(), b.columns, b.data, b.ld, x.data, x.ld);
    }

    Vector solve(Vector b) {
        const Dense column(b, detail::length(b), 1);
        solve(column, column);
        return b;
    }

protected:
    using Object<Handle>::Object;

    // Empty from the start of a factorization until it succeeds: a callback may throw after the
    // library has made factors of another order.
    std::optional<Index> order_;
};

// The factors of the dense K = [Q A'; A -S]. With a communicator, the destructor and every call
// that is not const are collective.
class SaddlePoint : public Factorization<cantle_saddle, cantle_saddle_solve> {
public:
    // Writes a rank's contribution from row and column first on: entry (i, j) is panel(i - first, j - first).
    using Contribution = std::function<void(Index first, Dense panel)>;

    struct Place {
        int rank;
        Index row, column; // in that rank's local array
    };

    explicit SaddlePoint(const Options &options = {}, const Communicator &with = {})
        : Factorization(cantle_saddle_create, cantle_saddle_destroy, options, with) {}

    SaddlePoint(ConstDense Q, ConstDense A, ConstDense S = {}, const Options &options = {},
                const Communicator &with = {})
        : SaddlePoint(options, with) {
        factor(Q, A, S);
    }

    // Only the lower triangles of Q and S are read. S may be {} for zero.
    void factor(ConstDense Q, ConstDense A, ConstDense S = {}) {
        detail::require_shape("Q", Q, A.columns, A.columns);
        if (S.data)
            detail::require_shape("S", S, A.rows, A.rows);
        order_.reset();
        detail::call(cantle_saddle_factor, handle(), A.columns, A.rows, Q.data, Q.ld, A.data, A.ld, S.data, S.ld);
        order_ = A.columns + A.rows, n_ = A.columns;
    }

    // Overwrites the lower triangle of K, whose block Q has order n. Leave K alone while you solve.
    // After arrange, K is this rank's local array.
    void factor_in_place(Dense K, Index n) {
        const Index total = require_local(K);
        order_.reset();
        detail::call(cantle_saddle_factor_in_place, handle(), n, total - n, K.data, K.ld);
        order_ = total, n_ = n;
    }

    using Factorization::solve;

    // Returns x and y with Q x + A'y = f and A x - S y = g.
    std::pair<Vector, Vector> solve(Vector f, const Vector &g) {
        detail::require(detail::length(g) == order() - n_ && detail::length(f) == n_,
                        "f needs an element for each column of A, and g for each row");
        f.insert(f.end(), g.begin(), g.end());
        const Vector both = solve(std::move(f));
        return {Vector(both.begin(), both.begin() + n_), Vector(both.begin() + n_, both.end())};
    }

    // Deals matrices of this order to the ranks from now on, and returns the completed layout.
    Layout arrange(Index total, Layout layout = {}) {
        layout.size = sizeof layout;
        order_.reset();
        detail::call(cantle_saddle_arrange, handle(), total, &layout);
        layout_ = layout, arranged_order_ = total;
        return layout;
    }

    // The row of K for each row of the local array, and the column for each column.
    std::pair<Indices, Indices> local_indices() const {
        Indices rows = detail::zeros<Index>(layout_ ? layout_->local_rows : 0);
        Indices columns = detail::zeros<Index>(layout_ ? layout_->local_columns : 0);
        detail::call(cantle_saddle_get_indices, handle(), rows.data(), detail::length(rows), columns.data(),
                     detail::length(columns));
        return {std::move(rows), std::move(columns)};
    }

    Place locate(Index row, Index column) const {
        Place place{};
        detail::call(cantle_saddle_locate, handle(), row, column, &place.rank, &place.row, &place.column);
        return place;
    }

    // Adds every rank's contribution, if it has one, to the lower triangle of K's leading block of order n.
    void add_lower(Dense K, Index n, const Contribution &contribution) {
        struct Context {
            const Contribution &contribute;
            Index n;
        } context{contribution, n};
        const cantle_panel_callback forward = [](void *opaque, Index first, Index width, double *panel, Index ld) {
            const Context &c = *static_cast<Context *>(opaque);
            return detail::guard([&] { return c.contribute(first, Dense(panel, c.n - first, width, ld)), false; });
        };
        detail::require(n <= require_local(K), "n is more than the order of K");
        detail::call(cantle_saddle_add_lower, handle(), n, contribution ? forward : nullptr, &context, K.data, K.ld);
    }

private:
    // Returns the order of the matrix of which K is this rank's share.
    Index require_local(Dense K) const {
        detail::require_shape("K", K, layout_ ? layout_->local_rows : K.rows, layout_ ? layout_->local_columns : K.rows);
        return layout_ ? arranged_order_ : K.rows;
    }

    Index n_ = 0, arranged_order_ = 0;
    std::optional<Layout> layout_;
};

// The factors of a sparse symmetric K, given as one triangle, with an optional border B.
class SparseLDL : public Factorization<cantle_ldl, cantle_ldl_solve> {
public:
    SparseLDL() : SparseLDL(Options{}) {}
    explicit SparseLDL(const Options &options) : Factorization(cantle_ldl_create, cantle_ldl_destroy, options, {}) {}
    explicit SparseLDL(const Matrix &K, const Matrix &B = {}, const Options &options = {}) : SparseLDL(options) {
        factor(K, B);
    }

    // The values of K and B may be left empty.
    void analyze(const Matrix &K, const Matrix &B = {}, const Indices &permutation = {}) {
        const detail::MatrixArgument k("K", K), b("B", B);
        const Index *elimination = detail::optional_data("permutation", permutation, K.columns);
        order_.reset();
        detail::call(cantle_ldl_analyze, handle(), k.get(), b.get(), elimination);
    }

    // signs gives 1 or -1 for each diagonal entry of a quasi-definite K.
    void factor(const Matrix &K, const Matrix &B = {}, const std::vector<int> &signs = {}) {
        const detail::MatrixArgument k("K", K), b("B", B);
        const int *diagonal = detail::optional_data("signs", signs, K.columns);
        order_.reset();
        detail::call(cantle_ldl_factor, handle(), k.get(), b.get(), diagonal);
        order_ = K.columns, border_columns_ = B.columns;
    }

    // Adds scale * B' K^-1 B to the lower triangle of a matrix, of which C has the columns from first on.
    void add_schur(Dense C, double scale = 1, Index first = 0) {
        order();
        detail::require_shape("C", C, border_columns_, C.columns);
        detail::call(cantle_ldl_add_schur, handle(), scale, first, C.columns, C.data, C.ld);
    }

private:
    Index border_columns_ = 0;
};

// B' K^-1 B, column-major and with both triangles. Perturbed pivots would make it inexact, and are
// CANTLE_ERROR_NUMERICAL.
inline Vector schur_complement(const Matrix &K, const Matrix &B, const Options &options = {}) {
    SparseLDL ldl(K, B, options);
    if (ldl.figure("perturbed_pivots") > 0)
        throw Error(CANTLE_ERROR_NUMERICAL, "pivots of K were perturbed: use SparseLDL::solve, which refines");
    Vector values = detail::zeros<double>(B.columns * B.columns);
    const Dense C(values, B.columns, B.columns);
    ldl.add_schur(C);
    for (Index j = 0; j < C.columns; j++)
        for (Index i = 0; i < j; i++)
            C(i, j) = C(j, i);
    return values;
}

} // namespace cantle

#endif
