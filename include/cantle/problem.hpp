// Building, changing and inspecting problems.
#ifndef CANTLE_PROBLEM_HPP
#define CANTLE_PROBLEM_HPP

#include <algorithm>
#include <deque>

#include "matrix.hpp"
#include "object.hpp"

namespace cantle {

// A part of a problem or result is a scenario's number, or one of these.
inline constexpr Index first_stage = CANTLE_FIRST_STAGE, whole = CANTLE_WHOLE, every_scenario = CANTLE_EVERY_SCENARIO;

enum class Sense { minimize = CANTLE_MINIMIZE, maximize = CANTLE_MAXIMIZE };
enum class Share { all = CANTLE_SHARE_ALL, columns = CANTLE_SHARE_COLUMNS, rows = CANTLE_SHARE_ROWS };

enum class Array {
    cost = CANTLE_COST, lower = CANTLE_LOWER, upper = CANTLE_UPPER,
    row_lower = CANTLE_ROW_LOWER, row_upper = CANTLE_ROW_UPPER,
    Q = CANTLE_Q, A = CANTLE_A, T = CANTLE_T, F = CANTLE_F
};

// A first stage or a scenario, as in cantle_block. What is left empty takes its default, and the
// sizes are those of whatever is given.
struct Block {
    Vector cost, lower, upper, row_lower, row_upper;
    Matrix Q, A, T, F;
};

struct Scenario {
    double probability;
    Block block;
};

// A node of a tree, as in cantle_problem_define_tree. The root comes first, and has no_parent.
inline constexpr Index no_parent = -1;
struct Node {
    Index parent;
    double probability; // given the parent
    Block block;
};

// Where a node lies in the whole.
struct Span {
    Index column, column_end, row, row_end;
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

// The elements that all of some variants replace, and each variant's values for them.
struct Variants {
    std::vector<Change> elements; // whose own values are not read
    Vector values;                // those of the first variant, then those of the second, and so on

    // Adds all length elements of a vector.
    Variants &add_vector(Array vector, Index length) {
        for (Index k = 0; k < length; k++)
            elements.emplace_back(vector, k, 0);
        return *this;
    }
};

namespace detail {

// A cantle_block that points into a Block.
class BlockArgument {
public:
    explicit BlockArgument(const Block &b) : Q("Q", b.Q), A("A", b.A), T("T", b.T), F("F", b.F) {
        const Index columns = !b.cost.empty()
                                  ? length(b.cost)
                                  : std::max({length(b.lower), length(b.upper), b.Q.columns, b.A.columns, b.F.columns});
        const Index rows = A.get() ? b.A.rows : T.get() ? b.T.rows : std::max(length(b.row_lower), length(b.row_upper));
        block = {sizeof block, columns, rows, optional_data("cost", b.cost, columns),
                 optional_data("lower", b.lower, columns), optional_data("upper", b.upper, columns),
                 optional_data("row_lower", b.row_lower, rows), optional_data("row_upper", b.row_upper, rows),
                 Q.get(), A.get(), T.get(), F.get()};
    }
    BlockArgument(const BlockArgument &) = delete;

    const cantle_block *get() const { return &block; }

private:
    MatrixArgument Q, A, T, F;
    cantle_block block;
};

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

// Calls use with the count, elements, array, row, column and values of cantle_problem_add_variants.
template <class Use> void with_variants(const Variants &variants, Index count, Use use) {
    require(length(variants.values) == count * length(variants.elements), "each variant needs a value for each element");
    call_with_changes(variants.elements, [&](Index elements, const int *array, const Index *row, const Index *column,
                                             const double *) {
        return use(count, elements, array, row, column, variants.values.data());
    });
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
        detail::call(cantle_problem_define, handle(), detail::BlockArgument(block).get(), static_cast<int>(sense), offset);
    }

    // Replaces the contents by a multistage tree. Collective: each rank gives all of it.
    void define_tree(const std::vector<Node> &tree, Sense sense = Sense::minimize, double offset = 0) {
        Indices parents;
        Vector probabilities;
        std::deque<detail::BlockArgument> arguments;
        std::vector<const cantle_block *> blocks;
        for (const Node &node : tree) {
            parents.push_back(node.parent);
            probabilities.push_back(node.probability);
            blocks.push_back(arguments.emplace_back(node.block).get());
        }
        detail::call(cantle_problem_define_tree, handle(), detail::length(tree), parents.data(), probabilities.data(),
                     blocks.data(), static_cast<int>(sense), offset);
    }

    // Where each node of a tree lies in this rank's whole, or in what Solver::gather returns.
    std::vector<Span> nodes(bool gathered = false) const {
        Indices numbers = detail::zeros<Index>(4 * count("tree_nodes"));
        if (!numbers.empty())
            detail::call(cantle_problem_get_nodes, handle(), gathered, numbers.data(), detail::length(numbers));
        std::vector<Span> spans;
        for (auto at = numbers.begin(); at != numbers.end(); at += 4)
            spans.push_back({at[0], at[1], at[2], at[3]});
        return spans;
    }

    void write(const std::string &path) { detail::call(cantle_problem_write, handle(), path.c_str()); }

    void add_scenario(double probability, const Block &block) {
        detail::call(cantle_problem_add_scenario, handle(), probability, detail::BlockArgument(block).get());
    }

    // Appends scenario number like, with some elements changed.
    void add_variant(double probability, Index like, const std::vector<Change> &changes) {
        detail::call_with_changes(changes, cantle_problem_add_variant, handle(), probability, like);
    }

    // Appends a copy of scenario number like for each probability.
    void add_variants(const Vector &probabilities, Index like, const Variants &variants) {
        detail::with_variants(variants, detail::length(probabilities), [&](auto... table) {
            return cantle_problem_add_variants(handle(), probabilities.data(), like, table...);
        });
    }

    // Keeps the scenarios, so many of all ranks together, that stand best for all. Collective.
    void reduce(Index kept) { detail::call(cantle_problem_reduce, handle(), kept); }

    // The first stage in a solution file, which may be that of another sample.
    Vector read_first_stage(const std::string &path) {
        Vector x = detail::zeros<double>(shape(first_stage).columns);
        detail::call(cantle_problem_read_first_stage, handle(), path.c_str(), x.data(), detail::length(x));
        return x;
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

    // Says which columns of a part must be whole. A variant has the marks of the scenario that it copies.
    void set_integers(const std::vector<bool> &integer, Index part = whole) {
        const std::vector<uint8_t> marks(integer.begin(), integer.end());
        detail::call(cantle_problem_set_integers, handle(), part, marks.data(), detail::length(marks));
    }

    std::vector<bool> integers(Index part = whole) const {
        auto marks = detail::zeros<uint8_t>(shape(part).columns);
        detail::call(cantle_problem_get_integers, handle(), part, marks.data(), detail::length(marks));
        return std::vector<bool>(marks.begin(), marks.end());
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

} // namespace cantle

#endif
