/* The sparse solver, on matrices whose inverses are known. */
#include "check.h"

enum { N = 200 };

static int64_t start[N + 1], rows[2 * N], reversed[N];
static double values[2 * N], x[N];

/* The upper triangle of scale * tridiag(-1, 2, -1). */
static cantle_matrix laplacian(double scale) {
    int64_t k = 0;
    for (int j = 0; j < N; j++) {
        rows[k] = j, values[k++] = 2 * scale;
        if (j > 0)
            rows[k] = j - 1, values[k++] = -scale;
        start[j + 1] = k;
        reversed[j] = N - 1 - j;
    }
    return (cantle_matrix){sizeof(cantle_matrix), N, N, start, rows, values};
}

/* Entry (i, j), i >= j, of the inverse of laplacian(1). */
static double inverse(int i, int j) { return (j + 1.0) * (N - i) / (N + 1); }

static void check_first_column(cantle_ldl *ldl, double scale) {
    memset(x, 0, sizeof x);
    x[0] = 1;
    OK(cantle_ldl_solve(ldl, 1, x, N, x, N));
    for (int i = 0; i < N; i++)
        CHECK(fabs(scale * x[i] - inverse(i, 0)) < 1e-11);
}

static void test_schur_complement(cantle_ldl *ldl) {
    const cantle_matrix K = laplacian(1);
    const cantle_matrix B = {sizeof B, N, 3, (int64_t[]){0, 1, 2, 3}, (int64_t[]){3, 50, 199}, (double[]){1, 1, 2}};
    double C[9] = {0}, part[3] = {1, 1, 1};
    OK(cantle_ldl_factor(ldl, &K, &B, NULL));
    check_first_column(ldl, 1);
    OK(cantle_ldl_add_schur(ldl, 1, 0, 3, C, 3));
    CHECK(near(C, (double[]){inverse(3, 3), inverse(50, 3), 2 * inverse(199, 3), 0, inverse(50, 50),
                             2 * inverse(199, 50), 0, 0, 4 * inverse(199, 199)}, 9, 1e-11));
    OK(cantle_ldl_add_schur(ldl, -2, 1, 1, part, 3));
    CHECK(near(part, (double[]){1, 1 - 2 * C[4], 1 - 2 * C[5]}, 3, 1e-11));
    FAILS(cantle_ldl_add_schur(ldl, 1, 2, 2, C, 3), INVALID, "B has 3 columns");
}

static void test_analysis_is_reused(cantle_ldl *ldl) {
    cantle_matrix K = laplacian(1);
    int signs[N];
    K.value = NULL;
    OK(cantle_ldl_analyze(ldl, &K, NULL, NULL));
    CHECK(figure(ldl, "factor_entries") >= 2 * N - 1);
    FAILS(cantle_ldl_solve(ldl, 1, x, N, x, N), STATE, "no factorization");
    FAILS(cantle_ldl_factor(ldl, &K, NULL, NULL), INVALID, "K.value is null");
    OK(cantle_ldl_analyze(ldl, &K, NULL, reversed));
    for (int scale = -2; scale <= 2; scale += 4) {
        K = laplacian(scale);
        for (int j = 0; j < N; j++)
            signs[j] = scale / 2;
        OK(cantle_ldl_factor(ldl, &K, NULL, signs));
        check_first_column(ldl, scale);
        CHECK(figure(ldl, scale < 0 ? "negative_eigenvalues" : "positive_eigenvalues") == N);
    }
    signs[7] = 0;
    FAILS(cantle_ldl_factor(ldl, &K, NULL, signs), INVALID, "signs[7] is 0");
    K.rows = K.columns = N - 1;
    FAILS(cantle_ldl_factor(ldl, &K, NULL, NULL), INVALID, "analyze it first");
    FAILS(cantle_ldl_analyze(ldl, &K, NULL, reversed), INVALID, "permutation[0] is 199");
    reversed[0] = 5;
    FAILS(cantle_ldl_analyze(ldl, &K, NULL, reversed), INVALID, "is 5, which came before");
    K.rows = N;
    FAILS(cantle_ldl_factor(ldl, &K, NULL, NULL), INVALID, "not square");
}

static void test_indefinite_and_singular(cantle_ldl *ldl) {
    const cantle_matrix swap = {sizeof swap, 2, 2, (int64_t[]){0, 1, 1}, (int64_t[]){1}, (double[]){2}};
    OK(cantle_ldl_factor(ldl, &swap, NULL, NULL));
    CHECK(figure(ldl, "positive_eigenvalues") == 1 && figure(ldl, "negative_eigenvalues") == 1);
    OK(cantle_ldl_solve(ldl, 1, (double[]){2, 6}, 2, x, 2));
    CHECK(near(x, (double[]){3, 1}, 2, 1e-15) && figure(ldl, "perturbed_pivots") == 0);

    const cantle_matrix ones = {sizeof ones, 2, 2, (int64_t[]){0, 2, 3}, (int64_t[]){0, 1, 1}, (double[]){1, 1, 1}};
    OK(cantle_ldl_factor(ldl, &ones, NULL, NULL));
    CHECK(figure(ldl, "zero_eigenvalues") == 1 && figure(ldl, "perturbed_pivots") == 1);
    FAILS(cantle_ldl_solve(ldl, 1, (double[]){1, 0}, 2, x, 2), NUMERICAL, "singular");
    const cantle_matrix two = {sizeof two, 1, 1, (int64_t[]){0, 1}, (int64_t[]){0}, (double[]){2}};
    OK(cantle_ldl_factor(ldl, &two, NULL, (int[]){-1}));
    FAILS(cantle_ldl_solve(ldl, 1, (double[]){1}, 1, x, 1), NUMERICAL, "these signs");

    const cantle_matrix empty = {sizeof empty, 0, 0, (int64_t[]){0}, NULL, NULL};
    OK(cantle_ldl_factor(ldl, &empty, NULL, NULL));
    OK(cantle_ldl_solve(ldl, 1, NULL, 0, NULL, 0));
}

int main(void) {
    cantle_ldl *ldl;
    OK(cantle_ldl_create(&ldl));
    test_schur_complement(ldl);
    test_analysis_is_reused(ldl);
    test_indefinite_and_singular(ldl);
    OK(cantle_ldl_destroy(ldl));
    return 0;
}
