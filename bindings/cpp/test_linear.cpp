#include "check.hpp"

// K = [2 1 1; 1 3 2; 1 2 -1] takes (1, 2, 3) to (7, 13, 2).
static const Vector right_side = {7, 13, 2}, solution = {1, 2, 3};

static void saddle_point() {
    const Vector Q = {2, 1, NAN, 3}, A = {1, 2}, S = {1};
    SaddlePoint factors({Q, 2, 2}, {A, 1, 2}, {S, 1, 1});
    CHECK(near(factors.solve(right_side), solution));
    factors.factor({Q, 2, 2}, {A, 1, 2});
    const auto [x, y] = factors.solve(Vector{7, 13}, Vector{5});
    CHECK(near(x, {1, 2}) && near(y, {3}));
    FAILS(INVALID, "b is 2 x 1, not 3 x 1", factors.solve(Vector{1, 2}));
    FAILS(INVALID, "f needs", factors.solve(Vector{1}, Vector{1, 2}));
    FAILS(INVALID, "Q is 2 x 2, not 1 x 1", factors.factor({Q, 2, 2}, {A, 2, 1}));
    FAILS(INVALID, "not of its size", ConstDense(Q, 3, 2));

    factors.factor({Q, 2, 2}, {});
    CHECK(near(factors.solve(Vector{4, 7}), {1, 2}));

    factors.arrange(5);
    FAILS(INVALID, "order", factors.arrange(-1)); // which leaves no layout
    Vector K = {2, 1, 1, 9, 9, 3, 2, 9, 9, 9, -1, 9};
    factors.factor_in_place({K.data(), 3, 3, 4}, 2);
    Vector both = {7, 13, 2, 9, 14, 26, 4, 9};
    const Dense columns(both.data(), 3, 2, 4);
    factors.solve(columns, columns);
    CHECK(near(both, {1, 2, 3, 9, 2, 4, 6, 9}));

    const Vector negative = {-1};
    FAILS(NUMERICAL, "Q", factors.factor({negative, 1, 1}, {S, 1, 1}));
    FAILS(STATE, "no factors", factors.solve(right_side));
}

static void sparse_ldl() {
    const Matrix K = {3, 3, {0, 3, 5, 6}, {0, 1, 2, 1, 2, 2}, {2, 1, 1, 3, 2, -1}};
    const Matrix B = {3, 2, {0, 3, 6}, {0, 1, 2, 0, 1, 2}, {7, 13, 2, 2, 1, 1}}; // K (1, 2, 3) and K (1, 0, 0)
    SparseLDL factors(K, B);
    CHECK(near(factors.solve(right_side), solution) && factors.figure("negative_eigenvalues") == 1);
    CHECK(near(schur_complement(K, B), {39, 7, 7, 2}));
    Vector column = {1, 1};
    factors.add_schur({column, 2, 1}, -2, 1);
    CHECK(near(column, {1, -3}));
    FAILS(INVALID, "C is 1 x 2", factors.add_schur({column, 1, 2}));

    factors.analyze({3, 3, K.start, K.index, {}}, {}, {1, 0, 2});
    FAILS(STATE, "no factors", factors.solve(right_side));
    FAILS(INVALID, "permutation", factors.factor(scalar(1)));
    factors.factor(K, {}, {1, 1, -1});
    CHECK(near(factors.solve(right_side), solution));
    FAILS(INVALID, "signs has 1 elements", factors.factor(K, {}, {1}));

    const Matrix singular = {2, 2, {0, 2, 3}, {0, 1, 1}, {1, 1, 1}};
    FAILS(NUMERICAL, "", schur_complement(singular, Matrix::from_entries(2, 1, {{0, 0, 1}})));
}

void test_linear() {
    saddle_point();
    sparse_ldl();
}
