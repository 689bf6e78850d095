/* Saddle-point systems on a grid of MPI processes. */
#include "check_mpi.h"

enum { N = 23, M = 8, ORDER = N + M };

/* K, whose diagonal dominates. */
static double entry(int64_t i, int64_t j) {
    return i != j ? sin((double)(i * j + i + j)) : i < N ? ORDER : -ORDER;
}

static void check_solve(cantle_saddle *saddle) {
    double want[ORDER], x[ORDER] = {0};
    for (int j = 0; j < ORDER; j++) {
        want[j] = j - 7;
        for (int i = 0; i < ORDER; i++)
            x[i] += entry(i, j) * want[j];
    }
    OK(cantle_saddle_solve(saddle, 1, x, ORDER, x, ORDER));
    CHECK(near(x, want, ORDER, 1e-13));
}

static void test_whole_blocks(cantle_saddle *saddle) {
    double K[ORDER * ORDER], S[M * M];
    for (int k = 0; k < ORDER * ORDER; k++)
        K[k] = entry(k % ORDER, k / ORDER);
    for (int k = 0; k < M * M; k++)
        S[k] = -entry(N + k % M, N + k / M);
    OK(cantle_set_option(saddle, "refinement", 2));
    OK(cantle_saddle_factor(saddle, N, M, K, ORDER, K + N, ORDER, S, M));
    check_solve(saddle);
    CHECK(figure(saddle, "backward_error") < 1e-15);
    FAILS(cantle_saddle_solve(saddle, 1, last ? NULL : K, ORDER, K, ORDER), INVALID, "b is null");
    OK(cantle_set_option(saddle, "refinement", -1));

    FAILS(cantle_saddle_factor(saddle, N, M, K, ORDER, K + N, last ? 1 : ORDER, S, M), INVALID, "ldA");
    FAILS(cantle_saddle_solve(saddle, 1, K, ORDER, K, ORDER), STATE, "factor");
    K[5 * ORDER + 5] = -1;
    FAILS(cantle_saddle_factor(saddle, N, M, K, ORDER, K + N, ORDER, NULL, 0), NUMERICAL, "Q");
    K[N + 2] = NAN;
    FAILS(cantle_saddle_factor(saddle, N, M, K, ORDER, K + N, ORDER, S, M), INVALID, "A(2, 0)");
}

/* Rank r gives r + 1 parts of Q, or fails if there is a context. */
static int contribute(void *context, int64_t first, int64_t count, double *panel, int64_t ld) {
    for (int64_t j = first; j < first + count; j++)
        for (int64_t i = j; i < N; i++)
            panel[i - first + (j - first) * ld] = entry(i, j) * (rank + 1) / (ranks * (ranks + 1) / 2);
    return context != NULL;
}

static void test_local_array(cantle_saddle *saddle, cantle_layout layout) {
    double K[ORDER * ORDER];
    int64_t rows[ORDER], columns[ORDER], i, j;
    int owner;
    layout.size = sizeof layout;
    OK(cantle_saddle_arrange(saddle, ORDER, &layout));
    OK(cantle_saddle_get_indices(saddle, rows, ORDER, columns, ORDER));
    double held = (double)(layout.local_rows * layout.local_columns);
    CHECK(rank < layout.ranks || held == 0);
    MPI_Allreduce(MPI_IN_PLACE, &held, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    CHECK(held == ORDER * ORDER);

    const int64_t my_row = layout.column_major ? rank % layout.grid_rows : rank / layout.grid_columns;
    for (int64_t c = 0; c < layout.local_columns; c++)
        for (int64_t r = 0; r < layout.local_rows; r++) {
            OK(cantle_saddle_locate(saddle, rows[r], columns[c], &owner, &i, &j));
            CHECK(owner == rank && i == r && j == c);
            CHECK((rows[r] / layout.row_block + layout.first_row) % layout.grid_rows == my_row);
            K[r + c * ORDER] = rows[r] < columns[c] ? NAN : rows[r] < N ? 0 : entry(rows[r], columns[c]);
        }
    OK(cantle_saddle_add_lower(saddle, N, contribute, NULL, K, ORDER));
    FAILS(cantle_saddle_factor_in_place(saddle, N, M + last, K, ORDER), INVALID, "layout");
    OK(cantle_saddle_factor_in_place(saddle, N, M, K, ORDER));
    check_solve(saddle);
    FAILS(cantle_saddle_add_lower(saddle, N, contribute, last ? K : NULL, K, ORDER), INTERRUPTED, "panel");
    FAILS(cantle_saddle_locate(saddle, ORDER, 0, &owner, &i, &j), INVALID, "outside");
}

int main(void) {
    start_mpi();
    for (int full = 0; full < 2; full++) {
        cantle_comm *comm = new_comm(full);
        cantle_saddle *saddle;
        OK(cantle_saddle_create(&saddle));
        OK(cantle_set_comm(saddle, comm));
        FAILS(cantle_saddle_add_lower(saddle, 0, NULL, NULL, NULL, 0), STATE, "arrange");
        test_whole_blocks(saddle);
        test_local_array(saddle, (cantle_layout){0});
        test_local_array(saddle, (cantle_layout){.row_block = 4, .column_block = 3, .grid_rows = ranks, .first_row = ranks - 1});
        test_local_array(saddle, (cantle_layout){.ranks = (ranks + 1) / 2, .column_major = 1});
        test_whole_blocks(saddle);
        cantle_layout bad = {.size = sizeof bad, .ranks = last ? ranks + 1 : 0};
        FAILS(cantle_saddle_arrange(saddle, ORDER, &bad), INVALID, "does not fit");
        OK(cantle_saddle_destroy(saddle));
        OK(cantle_comm_destroy(comm));
    }
    return MPI_Finalize();
}
