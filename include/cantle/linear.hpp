// The dense saddle-point and the sparse symmetric factorization.
#ifndef CANTLE_LINEAR_HPP
#define CANTLE_LINEAR_HPP

#include <functional>
#include <optional>

#include "matrix.hpp"
#include "object.hpp"

namespace cantle {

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

    // Only the lower triangles of Q and S are read. S may be {} for zero, and A for no rows.
    void factor(ConstDense Q, ConstDense A, ConstDense S = {}) {
        if (A.rows == 0 && A.columns == 0)
            A.columns = Q.columns;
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
        order_.reset(), layout_.reset();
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
        detail::require_shape("K", K, layout_ ? layout_->local_rows : K.rows,
                              layout_ ? layout_->local_columns : K.rows);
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
