/* Factors one matrix on all ranks, and prints the seconds, the most KiB that a rank held, and the
 * error of a solve.
 *
 *   factor cantle|pdgetrf|pdpotrf ORDER BLOCK GRID_ROWS
 *
 * The matrix is a saddle-point one whose Q has three quarters of the order. For pdpotrf, it is
 * made positive definite.
 */
#define _XOPEN_SOURCE 700
#include <cantle_mpi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

struct system {
    cantle_saddle *saddle;
    cantle_layout layout;
    int order, n, ld;
    int64_t *rows, *columns;
    double *K, *x; /* x starts as the right-hand side of the solution 1 */
};

static void require(int holds, const char *otherwise) {
    if (!holds) {
        fprintf(stderr, "%s\n", otherwise);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}

static void check(int code) { require(code == CANTLE_OK, cantle_last_error()); }

static void *zeros(size_t count) {
    void *array = calloc(count + 1, sizeof(double));
    require(array != NULL, "out of memory");
    return array;
}

static double entry(const struct system *s, int64_t i, int64_t j) {
    return i != j ? (double)((i * j + i + j) % 1009) / 1009 - 0.5 : i < s->n ? s->order : -s->order;
}

static void fill(struct system *s, int both_triangles) {
    s->ld = (int)s->layout.local_rows;
    s->rows = zeros(s->order), s->columns = zeros(s->order), s->x = zeros(s->order);
    s->K = zeros((size_t)s->ld * s->layout.local_columns);
    check(cantle_saddle_get_indices(s->saddle, s->rows, s->order, s->columns, s->order));
    for (int64_t c = 0; c < s->layout.local_columns; c++)
        for (int64_t r = 0; r < s->ld; r++) {
            double value = entry(s, s->rows[r], s->columns[c]);
            s->x[s->rows[r]] += value;
            if (both_triangles || s->rows[r] >= s->columns[c])
                s->K[r + c * s->ld] = value;
        }
    MPI_Allreduce(MPI_IN_PLACE, s->x, s->order, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

static double now(void) {
    MPI_Barrier(MPI_COMM_WORLD);
    return MPI_Wtime();
}

static double run_cantle(struct system *s, double *error) {
    double start = now();
    check(cantle_saddle_factor_in_place(s->saddle, s->n, s->order - s->n, s->K, s->ld));
    double seconds = now() - start;
    check(cantle_saddle_solve(s->saddle, 1, s->x, s->order, s->x, s->order));
    for (int i = 0; i < s->order; i++)
        *error += fabs(s->x[i] - 1) / s->order;
    return seconds;
}

#ifdef WITH_SCALAPACK
void Cblacs_get(int, int, int *), Cblacs_gridinit(int *, const char *, int, int);
void pdgetrf_(int *, int *, double *, int *, int *, int *, int *, int *);
void pdpotrf_(const char *, int *, double *, int *, int *, int *, int *, size_t);

static double run_scalapack(struct system *s, int lu) {
    int context, one = 1, info, block = (int)s->layout.row_block, *pivots = zeros(s->order + block);
    Cblacs_get(-1, 0, &context);
    Cblacs_gridinit(&context, "R", (int)s->layout.grid_rows, (int)s->layout.grid_columns);
    int descriptor[] = {1, context, s->order, s->order, block, block, 0, 0, s->ld};
    double start = now();
    if (lu)
        pdgetrf_(&s->order, &s->order, s->K, &one, &one, descriptor, pivots, &info);
    else
        pdpotrf_("L", &s->order, s->K, &one, &one, descriptor, &info, 1);
    require(info == 0, "ScaLAPACK failed");
    return now() - start;
}
#endif

int main(int argc, char **argv) {
    int provided, rank;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    require(argc == 5, "usage: factor cantle|pdgetrf|pdpotrf ORDER BLOCK GRID_ROWS");
    const int ours = strcmp(argv[1], "cantle") == 0, lu = strcmp(argv[1], "pdgetrf") == 0, block = atoi(argv[3]);
    struct system s = {.order = atoi(argv[2])};
    s.n = ours || lu ? s.order / 4 * 3 : s.order;
    s.layout = (cantle_layout){.size = sizeof s.layout, .grid_rows = atoi(argv[4]), .row_block = block, .column_block = block};

    cantle_comm *comm;
    check(cantle_comm_create_mpi(&comm, MPI_COMM_WORLD));
    check(cantle_saddle_create(&s.saddle));
    check(cantle_set_comm(s.saddle, comm));
    check(cantle_set_option(s.saddle, "threads", 1));
    check(cantle_saddle_arrange(s.saddle, s.order, &s.layout));
    fill(&s, lu);

    double error = 0, seconds = ours ? run_cantle(&s, &error) : NAN;
#ifdef WITH_SCALAPACK
    if (!ours)
        seconds = run_scalapack(&s, lu);
#endif
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    MPI_Allreduce(MPI_IN_PLACE, &usage.ru_maxrss, 1, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0)
        printf("%g %ld %g\n", seconds, usage.ru_maxrss, error);
    check(cantle_saddle_destroy(s.saddle));
    check(cantle_comm_destroy(comm));
    return MPI_Finalize();
}
