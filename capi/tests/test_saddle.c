/* The dense saddle-point solver, on a system with a planted solution. */
#include "check.h"

enum { N = 150, M = 37, ORDER = N + M, LD = ORDER + 3, COLUMNS = 3 };

/* The lower triangle of K, with NaN above it, and S as the caller has it. */
static double K[LD * ORDER], S[M * M], planted[ORDER * COLUMNS], b[LD * COLUMNS], x[ORDER * COLUMNS];

static void plant(double s) {
    srand(1);
    for (int j = 0; j < ORDER; j++)
        for (int i = 0; i < LD; i++) {
            double entry = i == j ? N : rand() / (double)RAND_MAX - 0.5;
            if (j >= N && i >= j && i < ORDER)
                entry = -(S[i - N + (j - N) * M] = s * entry);
            K[i + j * LD] = i < j || i >= ORDER ? NAN : entry;
        }
    for (int k = 0; k < ORDER * COLUMNS; k++)
        planted[k] = k % 7 - 3;
    memset(b, 0, sizeof b);
    for (int c = 0; c < COLUMNS; c++)
        for (int j = 0; j < ORDER; j++)
            for (int i = 0; i < ORDER; i++)
                b[i + c * LD] += (i < j ? K[j + i * LD] : K[i + j * LD]) * planted[j + c * ORDER];
}

static void check_solve(cantle_saddle *saddle) {
    memset(x, 0, sizeof x);
    OK(cantle_saddle_solve(saddle, COLUMNS, b, LD, x, ORDER));
    CHECK(near(x, planted, ORDER * COLUMNS, 1e-10));
}

static void test_solves(cantle_saddle *saddle) {
    plant(0);
    OK(cantle_saddle_factor(saddle, N, M, K, LD, K + N, LD, NULL, 0));
    check_solve(saddle);
    OK(cantle_set_option(saddle, "refinement", 3));
    FAILS(cantle_saddle_solve(saddle, 1, b, LD, x, ORDER), STATE, "factor it again");

    plant(0.01);
    OK(cantle_saddle_factor(saddle, N, M, K, LD, K + N, LD, S, M));
    check_solve(saddle);
    CHECK(figure(saddle, "backward_error") < 1e-15);

    plant(0); /* the last S must not linger */
    OK(cantle_set_option(saddle, "refinement", 0));
    OK(cantle_saddle_factor(saddle, N, M, K, LD, K + N, LD, NULL, 0));
    check_solve(saddle);

    plant(0.01);
    OK(cantle_saddle_factor_in_place(saddle, N, M, K, LD));
    CHECK(fabs(K[0] - sqrt(N)) < 1e-13 && isnan(K[LD]) && isnan(K[ORDER]));
    OK(cantle_saddle_solve(saddle, 1, b, LD, b, LD));
    CHECK(near(b, planted, ORDER, 1e-10));
}

static void test_failures(cantle_saddle *saddle) {
    plant(0);
    OK(cantle_saddle_factor(saddle, N, M, K, LD, K + N, LD, NULL, 0));
    FAILS(cantle_saddle_solve(saddle, 1, b, N, x, ORDER), INVALID, "ldb is 150");
    FAILS(cantle_saddle_solve(saddle, -1, b, LD, x, ORDER), INVALID, "count is -1");
    FAILS(cantle_saddle_solve(saddle, 2, b, LD, b, ORDER), INVALID, "one array");
    FAILS(cantle_saddle_solve(saddle, 2, K, LD, x, ORDER), INVALID, "b(0, 1) is NaN");
    check_solve(saddle);

    FAILS(cantle_saddle_factor(saddle, N, M, K, LD, NULL, LD, NULL, 0), INVALID, "A is null");
    FAILS(cantle_saddle_solve(saddle, 1, b, LD, x, ORDER), STATE, "no factorization");
    FAILS(cantle_saddle_factor(saddle, N, M, K, INT64_MAX, K + N, LD, NULL, 0), INVALID, "ldQ");
    FAILS(cantle_saddle_factor_in_place(saddle, INT64_MAX, 1, K, LD), INVALID, "n is");
    for (int j = 0; j < N; j++)
        K[N + 5 + j * LD] = 0;
    FAILS(cantle_saddle_factor(saddle, N, M, K, LD, K + N, LD, NULL, 0), NUMERICAL, "A^T is not positive definite: pivot 5");
    K[9 + 9 * LD] = -1;
    FAILS(cantle_saddle_factor(saddle, N, M, K, LD, K + N, LD, NULL, 0), NUMERICAL, "block Q is not positive definite: pivot 9");
    K[N + 2 + 4 * LD] = INFINITY;
    FAILS(cantle_saddle_factor(saddle, N, M, K, LD, K + N, LD, NULL, 0), INVALID, "A(2, 4) is +Inf");
}

static void test_empty_blocks(cantle_saddle *saddle) {
    const double four = 4, two = 2;
    OK(cantle_saddle_factor(saddle, 1, 0, &four, 1, NULL, 0, NULL, 0));
    OK(cantle_saddle_solve(saddle, 1, &two, 1, x, 1));
    CHECK(x[0] == 0.5);
    OK(cantle_saddle_factor(saddle, 0, 1, NULL, 0, NULL, 0, &four, 1));
    OK(cantle_saddle_solve(saddle, 1, &two, 1, x, 1));
    CHECK(x[0] == -0.5);
    OK(cantle_saddle_factor(saddle, 0, 0, NULL, 0, NULL, 0, NULL, 0));
    OK(cantle_saddle_solve(saddle, 1, NULL, 0, NULL, 0));
}

int main(void) {
    cantle_saddle *saddle;
    OK(cantle_saddle_create(&saddle));
    test_solves(saddle);
    test_failures(saddle);
    test_empty_blocks(saddle);
    OK(cantle_saddle_destroy(saddle));
    return 0;
}
