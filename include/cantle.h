/* Cantle: structured linear and convex quadratic programs, and their saddle-point systems.
 *
 * Conventions
 *   - A call returns CANTLE_OK or an error code; cantle_last_error() then says what is wrong.
 *   - Sizes and indices are int64_t and zero-based. Sparse matrices are in compressed sparse
 *     column form, dense ones column-major with a leading dimension. Texts and paths are UTF-8.
 *   - Inputs are copied, except by calls named in_place. Outputs go to the caller's buffer,
 *     whose length in elements is passed with it; a longer buffer than needed is fine.
 *   - A struct starts with its own size: set it to sizeof, in outputs too. Structs grow only at
 *     the end, and a later library takes the fields that an earlier header lacks as zero. It may
 *     also have more error codes, statuses, options and figures.
 *   - A handle serves one call at a time; another gets CANTLE_ERROR_BUSY. Calls that take it as
 *     const may overlap one another. Different handles are independent.
 */
#ifndef CANTLE_H
#define CANTLE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Version and errors --------------------------------------------------------------------- */

#define CANTLE_VERSION "0.1.0"

/* The version of the library that is loaded, in the form of CANTLE_VERSION. */
const char *cantle_version(void);

enum cantle_error {
    CANTLE_OK = 0,
    CANTLE_ERROR_INVALID = 1,     /* a bad argument, option or problem */
    CANTLE_ERROR_HANDLE = 2,      /* a handle that is null, destroyed or of another type */
    CANTLE_ERROR_BUSY = 3,        /* the handle is inside another call */
    CANTLE_ERROR_STATE = 4,       /* the call needs another one first */
    CANTLE_ERROR_FILE = 5,        /* a file is malformed, or cannot be read or written */
    CANTLE_ERROR_MEMORY = 6,      /* memory_limit or the system does not leave enough */
    CANTLE_ERROR_NUMERICAL = 7,   /* a factorization broke down */
    CANTLE_ERROR_INTERRUPTED = 8, /* a call other than a solve was stopped */
    CANTLE_ERROR_FORKED = 9,      /* the process was forked after the library was loaded */
    CANTLE_ERROR_INTERNAL = 10,   /* a bug in Cantle, or a buffer that is not what was promised */
    CANTLE_ERROR_COMM = 11        /* a communicator's callback failed: end the other ranks */
};

/* The message of the calling thread's last failed call, or "". It names the argument, index, or
 * file and line at fault, and stays valid until this thread's next failure. */
const char *cantle_last_error(void);

/* ---- Handles -------------------------------------------------------------------------------- */

typedef struct cantle_problem cantle_problem; /* the data of an LP or QP */
typedef struct cantle_solver cantle_solver;   /* solves problems, and holds the last result */
typedef struct cantle_saddle cantle_saddle;   /* a dense saddle-point factorization */
typedef struct cantle_ldl cantle_ldl;         /* a sparse symmetric factorization */
typedef struct cantle_comm cantle_comm;       /* the processes that work together */

/* A parameter `void *handle` takes a handle of any of these types. _create stores a new handle, or
 * NULL after an error; _destroy refuses NULL like any other bad handle. */

/* ---- Options and figures -------------------------------------------------------------------- */

/* An option steers a handle's later calls. Numbers and booleans (0, 1) can be set as numbers,
 * and every option as text: "1e-6", "true", "schur". */
int cantle_set_option(void *handle, const char *name, double value);
int cantle_set_option_text(void *handle, const char *name, const char *value);
int cantle_get_option(const void *handle, const char *name, double *value);

/* Like every call that returns text, this writes it to buffer with a final NUL, and its length
 * without the NUL to *length. Either may be NULL. A buffer that is too short is an error. */
int cantle_get_option_text(const void *handle, const char *name, char *buffer, int64_t capacity,
                           int64_t *length);

/* A figure describes what a handle holds: a solver's "objective", a problem's "rows". One that
 * has no value yet is NaN, 0 or "". Every figure can be read as text. */
int cantle_get_figure(const void *handle, const char *name, double *value);
int cantle_get_figure_text(const void *handle, const char *name, char *buffer, int64_t capacity,
                           int64_t *length);

enum cantle_type { CANTLE_BOOLEAN = 1, CANTLE_INTEGER = 2, CANTLE_REAL = 3, CANTLE_TEXT = 4 };

enum cantle_scope {
    CANTLE_FOR_PROBLEM = 1,
    CANTLE_FOR_SOLVER = 2,
    CANTLE_FOR_SADDLE = 4,
    CANTLE_FOR_LDL = 8,
    CANTLE_FOR_COMM = 16
};

/* An option or a figure. The texts are the library's, and never change. */
typedef struct cantle_description {
    int64_t size;
    const char *name;
    const char *help;
    int type;                  /* a cantle_type */
    int scope;                 /* the handles that have it: a sum of cantle_scope values */
    const char *default_value; /* of an option, as text */
    const char *choices;       /* of a text option: "auto|ipm|schur" */
    double minimum, maximum;   /* of a numeric option */
} cantle_description;

/* Describe option or figure number index = 0, 1, ... Past the last one, name is NULL. */
int cantle_describe_option(int64_t index, cantle_description *description);
int cantle_describe_figure(int64_t index, cantle_description *description);

/* ---- Callbacks ------------------------------------------------------------------------------ */

/* The state of a solve after one iteration. */
typedef struct cantle_iteration {
    int64_t size;
    int64_t number; /* -1, with NaN below, while there is no iterate */
    double objective, dual_objective;
    double primal_residual, dual_residual, gap;
} cantle_iteration;

/* Receives one line of the log, without a newline. */
typedef void (*cantle_log_callback)(void *context, const char *line);

/* Is called after each iteration, and at least every 200 ms while reading, factoring, solving or
 * writing. A nonzero result stops the call, as cantle_solver_interrupt does. */
typedef int (*cantle_progress_callback)(void *context, const cantle_iteration *latest);

/* The handle keeps callback and context until they are replaced; a NULL callback removes them.
 * Callbacks run on the thread that made the call, and must return: no longjmp, no exception.
 * What they are passed is valid until they return. */
int cantle_set_log(void *handle, cantle_log_callback callback, void *context);
int cantle_set_progress(void *handle, cantle_progress_callback callback, void *context);

/* ---- Several processes ---------------------------------------------------------------------- */

/* A call marked "collective", on a handle that has a communicator, is made by every rank, in the
 * same order. Whatever stops one rank ends it on all, with one code and message. The exceptions
 * are a bad or busy first argument, and CANTLE_ERROR_COMM: that rank returns at once and makes no
 * more callbacks, and the host must release the others, as MPI_Abort does. Other calls are local. */

enum cantle_op { CANTLE_SUM = 0, CANTLE_MIN = 1, CANTLE_MAX = 2 };

/* Each callback is one MPI call on doubles, runs on the thread that called the library, and
 * returns 0 on success. Only allreduce is required: the library derives what is NULL. counts and
 * offsets have an element for each rank, and an array without elements may be NULL.
 * cantle_mpi.h fills the table from an MPI_Comm. */
typedef struct cantle_comm_table {
    int64_t size;
    void *context; /* passed to the callbacks, and never dereferenced */
    int rank, ranks;
    /* Combine values in place by a cantle_op, leaving the same bits on every rank. */
    int (*allreduce)(void *context, double *values, int count, int op);
    int (*broadcast)(void *context, double *values, int count, int root);
    /* In place: rank r supplies the counts[r] values at offsets[r]. */
    int (*allgatherv)(void *context, double *values, const int *counts, const int *offsets);
    int (*alltoallv)(void *context, const double *send, const int *send_counts,
                     const int *send_offsets, double *receive, const int *receive_counts,
                     const int *receive_offsets);
    /* Sum send over the ranks, and give rank r the next counts[r] sums. */
    int (*reduce_scatter)(void *context, const double *send, double *receive, const int *counts);
    /* Group the ranks of one color in the order of their keys, neither of which is negative. Set
     * the group's context, for these same callbacks, this rank's number in it, and its size. */
    int (*split)(void *context, int color, int key, void **group, int *rank, int *ranks);
    /* Free a context that split made. */
    int (*release)(void *group);
} cantle_comm_table;

/* Neither call makes a callback. The table is copied; its context and callbacks must serve for as
 * long as any handle has the communicator, which may be after cantle_comm_destroy. */
int cantle_comm_create(cantle_comm **comm, const cantle_comm_table *table);
int cantle_comm_destroy(cantle_comm *comm);

/* Try every callback on known data. CANTLE_ERROR_INVALID names one that is wrong. Collective. */
int cantle_comm_test(cantle_comm *comm);

/* Give a problem, solver or saddle a communicator, or NULL for one process. A solver loses its
 * result, and a saddle its layout and factorization. A problem needs one only to read its share
 * of a file. The handles of one communicator make one collective call at a time. */
int cantle_set_comm(void *handle, const cantle_comm *comm);

/* ---- Problems ------------------------------------------------------------------------------- */

/*   minimise    offset + x0'Q x0 / 2 + cost'x0  +  sum of p (x'Q x / 2 + cost'x) over scenarios
 *   subject to  row_lower <= A x0 + sum of F x <= row_upper,  lower <= x0 <= upper  (first stage)
 *               row_lower <= T x0 + A x        <= row_upper,  lower <= x  <= upper  (each scenario)
 *
 * Each Q is positive semidefinite, or negative semidefinite when maximising. An ordinary LP or
 * QP is a first stage without scenarios. A first-stage row with entries in some F is a linking
 * row; F is not multiplied by p. A call that fails leaves the problem as it was.
 *
 * Over several ranks, each holds the whole first stage and its own scenarios, in any number.
 * Scenario numbers, CANTLE_WHOLE and the problem's figures refer to what this rank holds. */

/* Column j has the rows index[k] and values value[k] for start[j] <= k < start[j + 1], where
 * start[0] is 0. Rows may come in any order; duplicates are summed. A symmetric matrix is given
 * as one triangle, either one: entries on both sides of the diagonal are an error. */
typedef struct cantle_matrix {
    int64_t size;
    int64_t rows, columns;
    const int64_t *start; /* columns + 1 */
    const int64_t *index;
    const double *value;
} cantle_matrix;

/* The first stage or a scenario. A bound of magnitude 1e20 or more is infinite. */
typedef struct cantle_block {
    int64_t size;
    int64_t columns, rows;
    const double *cost;      /* columns; NULL for 0 */
    const double *lower;     /* columns; NULL for 0 */
    const double *upper;     /* columns; NULL for +infinity */
    const double *row_lower; /* rows; NULL for -infinity */
    const double *row_upper; /* rows; NULL for +infinity */
    const cantle_matrix *Q;  /* columns x columns, symmetric; NULL for 0 */
    const cantle_matrix *A;  /* rows x columns, the literature's W in a scenario; NULL for 0 */
    const cantle_matrix *T;  /* rows x first-stage columns, in a scenario only; NULL for 0 */
    const cantle_matrix *F;  /* first-stage rows x columns, in a scenario only; NULL for 0 */
} cantle_block;

enum cantle_sense { CANTLE_MINIMIZE = 1, CANTLE_MAXIMIZE = -1 };

/* The arrays of a block. */
enum cantle_array {
    CANTLE_COST = 0,
    CANTLE_LOWER = 1,
    CANTLE_UPPER = 2,
    CANTLE_ROW_LOWER = 3,
    CANTLE_ROW_UPPER = 4,
    CANTLE_Q = 5,
    CANTLE_A = 6,
    CANTLE_T = 7,
    CANTLE_F = 8
};

int cantle_problem_create(cantle_problem **problem);
int cantle_problem_destroy(cantle_problem *problem);

/* Replace the contents by an MPS, QPS or LP file, or by an SMPS problem named by any of its files.
 * The figure "warnings" then says what was doubtful in them.
 * Collective: each rank keeps a consecutive share of the scenarios. */
int cantle_problem_read(cantle_problem *problem, const char *path);

/* Write the problem in LP format if path ends in .lp or .lp.gz, and otherwise as MPS; one with
 * scenarios as its deterministic equivalent, or if path ends in .cor as SMPS, with a .tim and a .sto
 * beside it. A problem that is spread over ranks is refused, and so is a path that ends in .json or
 * .csv. */
int cantle_problem_write(cantle_problem *problem, const char *path);

/* Replace the contents by a first stage without scenarios. sense is a cantle_sense. */
int cantle_problem_define(cantle_problem *problem, const cantle_block *first_stage, int sense,
                          double offset);

/* Append a scenario. Probabilities are used as given and need not sum to one. Scenarios with
 * one sparsity pattern share their storage and its analysis: only their differences are kept.
 *
 * Its Q may instead be over the first stage's columns and then its own, for a cost such as that of
 * deviating from the plan. It then gets a copy of each first-stage column that Q names after its own
 * columns, and a row that ties the two after its own rows; all other calls see those. */
int cantle_problem_add_scenario(cantle_problem *problem, double probability,
                                const cantle_block *scenario);

/* Append a copy of scenario number `like` with count elements replaced, in time that does not
 * grow with the scenario's size. Change k puts value[k] into the cantle_array array[k] at row[k]
 * and column[k]; a vector reads only the one that it has, and a list that nothing reads may be
 * NULL. A matrix entry must be in the pattern, perhaps as an explicit zero. */
int cantle_problem_add_variant(cantle_problem *problem, double probability, int64_t like,
                               int64_t count, const int *array, const int64_t *row,
                               const int64_t *column, const double *value);

/* Append count such copies, which all replace the same elements: those that array, row and column
 * list. Copy i has probabilities[i], and the values from values[i * elements] on. */
int cantle_problem_add_variants(cantle_problem *problem, const double *probabilities, int64_t like,
                                int64_t count, int64_t elements, const int *array,
                                const int64_t *row, const int64_t *column, const double *values);

/* Keep the count scenarios that stand best for all, each with the probabilities of those nearest
 * to it. They must have one size, and share no linking rows. Collective: count is that of all
 * ranks, and each keeps its own. */
int cantle_problem_reduce(cantle_problem *problem, int64_t count);

/* Replace the contents by a multistage tree of count nodes. Node 0 is the root, with the parent -1;
 * any other has an earlier one. probability[k] is that of node k given its parent, so 1 for the
 * root. Node k has the costs, bounds and Q of node[k], and the rows T u + A x, where u is the columns
 * of its parent, or of any number of its nearest ancestors, oldest first. F must be NULL.
 * The stages above the option "cut_stage" become the first stage, and the subtrees below scenarios.
 * Collective: each rank gives the whole tree, and keeps a consecutive share of the scenarios. */
int cantle_problem_define_tree(cantle_problem *problem, int64_t count, const int64_t *parent,
                               const double *probability, const cantle_block *const *node, int sense,
                               double offset);

/* Write four numbers for each of the "tree_nodes": node k has the columns [spans[4k], spans[4k + 1])
 * and the rows [spans[4k + 2], spans[4k + 3]) of CANTLE_WHOLE, or none if another rank holds it. If
 * gathered is not 0, they are its places in what cantle_solver_gather returns. */
int cantle_problem_get_nodes(const cantle_problem *problem, int gathered, int64_t *spans,
                             int64_t length);

/* A `part` of a problem or solution is a scenario's number, or one of these. */
enum cantle_part {
    CANTLE_FIRST_STAGE = -1,
    CANTLE_WHOLE = -2,         /* the first stage and then each scenario, as one flat problem */
    CANTLE_EVERY_SCENARIO = -3 /* in calls that change a problem: the same for each, if any */
};

/* Replace count elements of a part, given as for cantle_problem_add_variant: all of them, or after
 * an error none. The whole has the indices and values of the deterministic equivalent, whose
 * costs and Q carry the probabilities and whose A holds every T and F. */
int cantle_problem_update(cantle_problem *problem, int64_t part, int64_t count, const int *array,
                          const int64_t *row, const int64_t *column, const double *value);

/* Replace a whole vector, or all values of a matrix in the order of cantle_problem_get_matrix.
 * length must be their number. */
int cantle_problem_set_values(cantle_problem *problem, int64_t part, int array,
                              const double *values, int64_t length);

/* Say which of the length columns of a part must be whole: those whose mark is not 0. A variant has
 * the marks of the scenario that it copies. Solves are then by branch and bound: see the options
 * "mip_gap" and "max_nodes", and the figure "bound". Their duals are those with the integers fixed,
 * an infeasible one has a ray only if the relaxation is infeasible, and a cantle_iteration has the
 * nodes as number, the best solution's objective, the bound as dual_objective, and their gap. */
int cantle_problem_set_integers(cantle_problem *problem, int64_t part, const uint8_t *integer,
                                int64_t length);
int cantle_problem_get_integers(const cantle_problem *problem, int64_t part, uint8_t *integer,
                                int64_t length);

/* State the structure of a problem without scenarios: each column's block, from 1 on, or 0 for
 * the first stage. The rows' blocks follow. NULL leaves the structure to be detected. */
int cantle_problem_set_blocks(cantle_problem *problem, const int64_t *blocks, int64_t length);

/* What each rank holds of an LP without scenarios. Shares follow each other in rank order. */
enum cantle_share {
    CANTLE_SHARE_ALL = 0,     /* the default */
    CANTLE_SHARE_COLUMNS = 1, /* some columns, and every row's bounds */
    CANTLE_SHARE_ROWS = 2     /* some rows, and every column's cost and bounds */
};

/* Declare the contents to be this rank's cantle_share of a larger LP, for the Newton method. */
int cantle_problem_set_share(cantle_problem *problem, int share);

typedef struct cantle_shape {
    int64_t size;
    int64_t columns, rows;
    int64_t Q_entries, A_entries, T_entries, F_entries;
    double probability; /* 1 unless the part is a scenario */
} cantle_shape;

int cantle_problem_get_shape(const cantle_problem *problem, int64_t part, cantle_shape *shape);

/* Read the data back; array is a cantle_array. Absent bounds are infinities, rows are sorted and
 * Q is its lower triangle. length is that of index and of value. The arrays of the whole are
 * those of the deterministic equivalent, which is then kept until the problem changes. */
int cantle_problem_get_vector(const cantle_problem *problem, int64_t part, int array,
                              double *values, int64_t length);
int cantle_problem_get_matrix(const cantle_problem *problem, int64_t part, int array,
                              int64_t *start, int64_t start_length, int64_t *index, double *value,
                              int64_t length);

enum cantle_name { CANTLE_COLUMN_NAME = 50, CANTLE_ROW_NAME = 51 };

/* The name of a column or row of the whole, as in a solution file: that of the input file or
 * "x0", "r0", ..., followed in a scenario by "@" and the scenario. kind is a cantle_name. */
int cantle_problem_get_name(const cantle_problem *problem, int kind, int64_t index, char *buffer,
                            int64_t capacity, int64_t *length);

/* Name the count columns or rows of CANTLE_FIRST_STAGE or of CANTLE_EVERY_SCENARIO that the
 * problem has so far. A name that is NULL or "" stands for the default. */
int cantle_problem_set_names(cantle_problem *problem, int64_t part, int kind,
                             const char *const *names, int64_t count);

/* ---- Solving -------------------------------------------------------------------------------- */

/* From CANTLE_INACCURATE on, the solution is the best point found, if there was one. */
enum cantle_status {
    CANTLE_UNSOLVED = 0,
    CANTLE_OPTIMAL = 1,    /* both residuals and the gap are within the tolerance */
    CANTLE_INFEASIBLE = 2, /* with a ray, or with crossed bounds named in the figure "reason" */
    CANTLE_UNBOUNDED = 3,  /* with a ray, and a feasible x from which it leads */
    CANTLE_INACCURATE = 4, /* they are within 1e-4 only */
    CANTLE_ITERATION_LIMIT = 5,
    CANTLE_TIME_LIMIT = 6,
    CANTLE_INTERRUPTED = 7,
    CANTLE_NUMERICAL_ERROR = 8
};

/* The duals satisfy Q x + cost - A'y - z = 0 on the whole, so a scenario's carry its
 * probability. y is the objective's sensitivity to the row's bound. */
enum cantle_result {
    CANTLE_X = 100,     /* columns */
    CANTLE_Y = 101,     /* rows */
    CANTLE_Z = 102,     /* columns */
    CANTLE_RAY_X = 103, /* if unbounded: a feasible direction that improves the objective */
    CANTLE_RAY_Y = 104, /* if infeasible: multipliers of the rows and */
    CANTLE_RAY_Z = 105  /* of the bounds that prove it */
};

int cantle_solver_create(cantle_solver **solver);
int cantle_solver_destroy(cantle_solver *solver);

/* Solve the problem. Any outcome, a limit included, is CANTLE_OK and a cantle_status in *status,
 * which may be NULL. The result replaces the last one, and outlives the problem; a solve that
 * fails leaves none. Several solvers may work on one problem at once. A solver keeps its analyses
 * for the next solve, which under the option "warm_start" also starts from the last solution.
 *
 * Collective: the ranks' first stages and options must agree, apart from those on threads, memory,
 * time and the log. Each rank gets the solution of what it holds. Under the option "scatter",
 * rank 0 gives the whole problem and gets the whole solution; the others may pass NULL. */
int cantle_solver_solve(cantle_solver *solver, const cantle_problem *problem, int *status);

/* The same for an LP, but return the optimal solution nearest to point, which is laid out as x;
 * NULL stands for the origin. The figure "projection_confirmed" tells whether the solution is known
 * to be the nearest. Several ranks cannot do this under the option "scatter". */
int cantle_solver_project(cantle_solver *solver, const cantle_problem *problem, const double *point,
                          int64_t length, int *status);

/* Solve the problem, and find what lies behind the status: if infeasible, a small set of rows and
 * bounds that conflict; if unbounded, a ray of few columns. The result's ray is that sparse one.
 * The figure "explanation" has it in words, with the ranges of the data. A limit that ends the
 * search leaves the status, a larger set, and the figure "irreducible" 0.
 * Collective: a solver with several ranks is refused on all of them. */
int cantle_solver_explain(cantle_solver *solver, const cantle_problem *problem, int *status);

/* The lists of an explanation. Rows and columns are those of CANTLE_WHOLE. */
enum cantle_members {
    CANTLE_MEMBER_ROWS = 200,     /* if infeasible: the rows in the conflict, */
    CANTLE_MEMBER_LOWER = 201,    /* the columns whose lower bounds are in it, */
    CANTLE_MEMBER_UPPER = 202,    /* and those whose upper bounds are */
    CANTLE_MEMBER_COLUMNS = 203,  /* if unbounded: the columns that move along the ray */
    CANTLE_MEMBER_SCENARIOS = 204 /* the scenarios that hold any of these */
};

/* After cantle_solver_explain, write a list of cantle_members to indices, in ascending order, and
 * its length to *length. Either may be NULL. A list that does not apply is empty. */
int cantle_solver_get_members(const cantle_solver *solver, int list, int64_t *indices,
                              int64_t capacity, int64_t *length);

/* Give the next solve a point to start from, laid out as CANTLE_WHOLE: x and z of `columns`
 * elements, y of `rows`. y and z may be NULL; a NULL x withdraws the point. */
int cantle_solver_set_start(cantle_solver *solver, const double *x, const double *y,
                            const double *z, int64_t columns, int64_t rows);

/* Make the running solve, if there is one, end with CANTLE_INTERRUPTED, or cantle_solver_write with
 * CANTLE_ERROR_INTERRUPTED. Any thread or callback may call this, but not a signal handler: have
 * that set a flag which the progress callback returns. */
int cantle_solver_interrupt(cantle_solver *solver);

/* Fetch a part of a cantle_result. One that the solve did not give is CANTLE_ERROR_STATE. */
int cantle_solver_get_vector(const cantle_solver *solver, int64_t part, int result, double *values,
                             int64_t length);

enum { CANTLE_EVERY_RANK = -1 };

/* Fetch a cantle_result of all ranks together, on rank root or on CANTLE_EVERY_RANK: the first
 * stage, and then each rank's scenarios. Its length is the figure "total_columns" or
 * "total_rows". Ranks that receive nothing may pass NULL. Collective. */
int cantle_solver_gather(cantle_solver *solver, int result, int root, double *values,
                         int64_t length);

/* Fetch the structure that the solve used, whether given or detected: a block for each column of
 * CANTLE_WHOLE, as in cantle_problem_set_blocks but numbered anew, from 1 without gaps. Scenario k
 * is block k + 1. If the figure "blocks" is 0, all are 0. */
int cantle_solver_get_blocks(const cantle_solver *solver, int64_t *blocks, int64_t length);

/* Fetch an entry of the history, whose length is the figure "history_length". */
int cantle_solver_get_iteration(const cantle_solver *solver, int64_t index,
                                cantle_iteration *iteration);

/* Write the result, with names, to a path that ends in .json or .csv. A further .gz compresses it.
 * Collective: rank 0 writes the result of all ranks, and only its path is read. */
int cantle_solver_write(cantle_solver *solver, const char *path);

/* ---- Batches and stochastic studies --------------------------------------------------------- */

/* The four calls of a solver are like cantle_solver_solve: they are collective, keep to its limits,
 * and replace the result. *status is CANTLE_OPTIMAL if every solve behind it has given an answer, and
 * the figure "reason" otherwise says which has not. The option "scatter" does not apply. */

/* Solve count variants of a problem without scenarios, given as to cantle_problem_add_variants.
 * Member i is part i of the result, with NaN in a vector that it has not. Its outcome depends on no
 * other member. Each rank gives, and gets, its own members. */
int cantle_solver_solve_batch(cantle_solver *solver, const cantle_problem *problem, int64_t count,
                              int64_t elements, const int *array, const int64_t *row,
                              const int64_t *column, const double *values, int *status);

/* Solve each scenario with the first stage fixed at x, which must meet its own rows and bounds. See
 * the figures from "first_stage_cost" to "infeasible_names", and cantle_series. A problem that was read
 * with the option "stream" has its scenarios drawn as they are used. */
int cantle_solver_evaluate(cantle_solver *solver, const cantle_problem *problem, const double *x,
                           int64_t length, int *status);

/* Fetch the problem's first stage from a file that cantle_solver_write wrote, for any sample. */
int cantle_problem_read_first_stage(cantle_problem *problem, const char *path, double *x,
                                    int64_t length);

/* Find what the uncertainty is worth: the figures from "recourse" to "vss". CANTLE_X is the optimal
 * first stage. */
int cantle_solver_metrics(cantle_solver *solver, const cantle_problem *problem, int *status);

/* Solve samples of the problem's distribution, as its options "scenarios", "seed" and "sampling" now
 * are. CANTLE_X is the first stage of that seed's sample. The figures from "lower" to "gap_bound" bound
 * the true optimum, and the gap of that decision. */
int cantle_solver_confidence(cantle_solver *solver, const cantle_problem *problem, int *status);

/* The first three have an element for each scenario of all ranks, or each of this rank's members. */
enum cantle_series {
    CANTLE_OBJECTIVES = 300,    /* without the first stage's and the probability; infinite if there is
                                   no optimum, and NaN if none was found */
    CANTLE_STATUSES = 301,      /* each a cantle_status */
    CANTLE_PROBABILITIES = 302, /* as given */
    CANTLE_PERCENTILES = 303,   /* 0 to 100, of the total cost */
    CANTLE_SUBGRADIENT = 304,   /* of the mean total cost, at the first stage that was evaluated */
    CANTLE_OPTIMA = 305         /* of the replications of cantle_solver_confidence */
};

/* Write a cantle_series of the result to values, and its length to *length. Either may be NULL. One
 * that the result has not is empty. A solve of scenarios has objectives, probabilities and percentiles. */
int cantle_solver_get_series(const cantle_solver *solver, int series, double *values,
                             int64_t capacity, int64_t *length);

/* ---- Dense saddle-point systems ------------------------------------------------------------- */

/*   K = [ Q   A' ]   Q is n x n and positive definite, A is m x n, S is m x m, and
 *       [ A  -S  ]   S + A Q^-1 A' is positive definite.
 *
 * K is factored without pivoting. Where a condition fails, the error is CANTLE_ERROR_NUMERICAL
 * and names the block and the pivot. A factorization that fails leaves none.
 *
 * With a communicator, K is spread over a grid of ranks. Then every call below is collective,
 * cantle_saddle_destroy too, except cantle_saddle_create and the two that take a const handle. */

int cantle_saddle_create(cantle_saddle **saddle);
int cantle_saddle_destroy(cantle_saddle *saddle);

/* Only the lower triangles of Q and S are read. S may be NULL for 0. Every rank passes the whole
 * of each block, and copies its own entries. */
int cantle_saddle_factor(cantle_saddle *saddle, int64_t n, int64_t m, const double *Q, int64_t ldQ,
                         const double *A, int64_t ldA, const double *S, int64_t ldS);

/* Overwrite the lower triangle of K, which holds -S, with its factor; the rest is not touched.
 * The handle keeps the pointer: leave K alone for as long as you solve with it.
 * After cantle_saddle_arrange, which several ranks need, K is this rank's local array. */
int cantle_saddle_factor_in_place(cantle_saddle *saddle, int64_t n, int64_t m, double *K,
                                  int64_t ldK);

/* Solve K x = b for count columns of n + m rows. x may be b itself, but not overlap it otherwise.
 * Every rank passes the whole of b, and gets the whole of x. */
int cantle_saddle_solve(cantle_saddle *saddle, int64_t count, const double *b, int64_t ldb,
                        double *x, int64_t ldx);

/* How K is dealt to a grid of ranks: cyclically, in blocks, as ScaLAPACK does. Each rank keeps its
 * entries in one column-major local array. Zero in a field leaves the choice to the library. */
typedef struct cantle_layout {
    int64_t size;
    int64_t ranks;                   /* how many, the lowest, are in the grid */
    int64_t grid_rows, grid_columns; /* more than one of each needs the split callback */
    int64_t column_major;            /* 1 numbers the ranks down the grid's columns, 0 along its rows */
    int64_t row_block, column_block; /* MB and NB; the choice is 1, which balances the work best */
    int64_t first_row, first_column; /* RSRC and CSRC: the place in the grid of entry (0, 0) */
    int64_t local_rows, local_columns; /* output: the shape of this rank's array */
} cantle_layout;

/* Lay out matrices with n + m = order from now on, and complete *layout. Any factorization is lost,
 * and a call that fails leaves no layout. */
int cantle_saddle_arrange(cantle_saddle *saddle, int64_t order, cantle_layout *layout);

/* Fetch the row of K for each row of the local array, and the column for each column. */
int cantle_saddle_get_indices(const cantle_saddle *saddle, int64_t *rows, int64_t rows_length,
                              int64_t *columns, int64_t columns_length);

/* Find the rank that holds entry (row, column) of K, and its place in that rank's local array. */
int cantle_saddle_locate(const cantle_saddle *saddle, int64_t row, int64_t column, int *rank,
                         int64_t *local_row, int64_t *local_column);

/* Writes this rank's contribution to count columns from first on into a zeroed panel: entry (i, j)
 * goes to panel[(i - first) + (j - first) * ld], and counts if i >= j. It makes no collective call.
 * A nonzero result ends the sum on every rank with CANTLE_ERROR_INTERRUPTED. */
typedef int (*cantle_panel_callback)(void *context, int64_t first, int64_t count, double *panel,
                                     int64_t ld);

/* Add every rank's contribution to the lower triangle of the leading block of order n of K, whose
 * local array is passed. The sum goes a panel at a time, so no rank holds all of its contribution.
 * A NULL callback contributes nothing. After an error the block is undefined. */
int cantle_saddle_add_lower(cantle_saddle *saddle, int64_t n, cantle_panel_callback callback,
                            void *context, double *K, int64_t ldK);

/* ---- Sparse symmetric systems --------------------------------------------------------------- */

/* K is symmetric, of order n, and may be indefinite. The optional border B has n rows; it is
 * eliminated along with K, which gives B' K^-1 B far sooner than solves would.
 *
 * Pivots are static: one that is too small is replaced, and counted in the figure
 * "perturbed_pivots". Solves refine that error away. A factorization that fails leaves none. */

int cantle_ldl_create(cantle_ldl **ldl);
int cantle_ldl_destroy(cantle_ldl *ldl);

/* Choose the order of elimination, for many factorizations of one pattern. The values may be
 * NULL, but typical ones help to pair small diagonal entries. permutation is NULL, or lists K's
 * n indices in the order in which to eliminate them. */
int cantle_ldl_analyze(cantle_ldl *ldl, const cantle_matrix *K, const cantle_matrix *B,
                       const int64_t *permutation);

/* Factor K. A new pattern is analyzed first, unless that would discard your permutation, which is
 * an error. signs is NULL, or for a quasi-definite K gives the sign, 1 or -1, of each diagonal
 * entry: that needs no pivoting, and is faster. */
int cantle_ldl_factor(cantle_ldl *ldl, const cantle_matrix *K, const cantle_matrix *B,
                      const int *signs);

/* Solve K x = b for count columns of n rows. x may be b itself, but not overlap it otherwise.
 * Under the default "refinement", an x that stays inaccurate comes with CANTLE_ERROR_NUMERICAL. */
int cantle_ldl_solve(cantle_ldl *ldl, int64_t count, const double *b, int64_t ldb, double *x,
                     int64_t ldx);

/* Add scale * B' K^-1 B to the lower triangle of a matrix, in the count columns from first on.
 * C holds just those columns, each with a row for every column of B. The product is not refined:
 * after perturbed pivots it is that of the perturbed K. */
int cantle_ldl_add_schur(cantle_ldl *ldl, double scale, int64_t first, int64_t count, double *C,
                         int64_t ldC);

#ifdef __cplusplus
}
#endif

#endif
