/* The exported functions. A forked child has none of the Go runtime's threads and would hang
 * on entering Go, so each call is checked here first. */
#include "_cgo_export.h"

#include <unistd.h>

static pid_t loader;

__attribute__((constructor)) static void remember_loader(void) { loader = getpid(); }

static int refuse_forked(void) {
    set_last_error("this process was forked after libcantle was loaded, and cannot use it: "
                   "fork before loading the library, or start a new program");
    return CANTLE_ERROR_FORKED;
}

#define ENTER(call) (getpid() == loader ? (call) : refuse_forked())

static int refuse_handle(uintptr_t *out) {
    if (out)
        *out = 0;
    return CANTLE_ERROR_MEMORY;
}

#define CREATE(out, call) ENTER(heap_has_room() ? (call) : refuse_handle((uintptr_t *)(out)))

/* A handle is only ever looked up, and cgo's prototypes have no const. */
static void *token(const void *handle) { return (void *)handle; }

const char *cantle_version(void) { return CANTLE_VERSION; }

int cantle_set_option(void *handle, const char *name, double value) {
    return ENTER(goSetOption(token(handle), name, value));
}
int cantle_set_option_text(void *handle, const char *name, const char *value) {
    return ENTER(goSetOptionText(token(handle), name, value));
}
int cantle_get_option(const void *handle, const char *name, double *value) {
    return ENTER(goGetOption(token(handle), name, value));
}
int cantle_get_option_text(const void *handle, const char *name, char *buffer, int64_t capacity,
                           int64_t *length) {
    return ENTER(goGetOptionText(token(handle), name, buffer, capacity, length));
}
int cantle_get_figure(const void *handle, const char *name, double *value) {
    return ENTER(goGetFigure(token(handle), name, value));
}
int cantle_get_figure_text(const void *handle, const char *name, char *buffer, int64_t capacity,
                           int64_t *length) {
    return ENTER(goGetFigureText(token(handle), name, buffer, capacity, length));
}
int cantle_describe_option(int64_t index, cantle_description *description) {
    return ENTER(goDescribeOption(index, description));
}
int cantle_describe_figure(int64_t index, cantle_description *description) {
    return ENTER(goDescribeFigure(index, description));
}
int cantle_set_log(void *handle, cantle_log_callback callback, void *context) {
    return ENTER(goSetLog(token(handle), callback, (uintptr_t)context));
}
int cantle_set_progress(void *handle, cantle_progress_callback callback, void *context) {
    return ENTER(goSetProgress(token(handle), callback, (uintptr_t)context));
}

int cantle_comm_create(cantle_comm **comm, const cantle_comm_table *table) {
    return CREATE(comm, goCommCreate((uintptr_t *)comm, table));
}
int cantle_comm_destroy(cantle_comm *comm) { return ENTER(goDestroy(token(comm), CANTLE_FOR_COMM)); }
int cantle_comm_test(cantle_comm *comm) { return ENTER(goCommTest(token(comm))); }
int cantle_set_comm(void *handle, const cantle_comm *comm) {
    return ENTER(goSetComm(token(handle), token(comm)));
}

int cantle_problem_create(cantle_problem **problem) {
    return CREATE(problem, goProblemCreate((uintptr_t *)problem));
}
int cantle_problem_destroy(cantle_problem *problem) {
    return ENTER(goDestroy(token(problem), CANTLE_FOR_PROBLEM));
}
int cantle_problem_read(cantle_problem *problem, const char *path) {
    return ENTER(goProblemRead(token(problem), path));
}
int cantle_problem_write(cantle_problem *problem, const char *path) {
    return ENTER(goProblemWrite(token(problem), path));
}
int cantle_problem_define(cantle_problem *problem, const cantle_block *first_stage, int sense,
                          double offset) {
    return ENTER(goProblemDefine(token(problem), first_stage, sense, offset));
}
int cantle_problem_define_tree(cantle_problem *problem, int64_t count, const int64_t *parent,
                               const double *probability, const cantle_block *const *node, int sense,
                               double offset) {
    return ENTER(goProblemDefineTree(token(problem), count, parent, probability, node, sense, offset));
}
int cantle_problem_get_nodes(const cantle_problem *problem, int gathered, int64_t *spans, int64_t length) {
    return ENTER(goProblemGetNodes(token(problem), gathered, spans, length));
}
int cantle_problem_add_scenario(cantle_problem *problem, double probability,
                                const cantle_block *scenario) {
    return ENTER(goProblemAddScenario(token(problem), probability, scenario));
}
int cantle_problem_add_variant(cantle_problem *problem, double probability, int64_t like,
                               int64_t count, const int *array, const int64_t *row,
                               const int64_t *column, const double *value) {
    return ENTER(
        goProblemAddVariant(token(problem), probability, like, count, array, row, column, value));
}
int cantle_problem_add_variants(cantle_problem *problem, const double *probabilities, int64_t like,
                                int64_t count, int64_t elements, const int *array,
                                const int64_t *row, const int64_t *column, const double *values) {
    return ENTER(goProblemAddVariants(token(problem), probabilities, like, count, elements, array,
                                      row, column, values));
}
int cantle_problem_reduce(cantle_problem *problem, int64_t count) {
    return ENTER(goProblemReduce(token(problem), count));
}
int cantle_problem_read_first_stage(cantle_problem *problem, const char *path, double *x,
                                    int64_t length) {
    return ENTER(goProblemReadFirstStage(token(problem), path, x, length));
}
int cantle_problem_update(cantle_problem *problem, int64_t part, int64_t count, const int *array,
                          const int64_t *row, const int64_t *column, const double *value) {
    return ENTER(goProblemUpdate(token(problem), part, count, array, row, column, value));
}
int cantle_problem_set_values(cantle_problem *problem, int64_t part, int array,
                              const double *values, int64_t length) {
    return ENTER(goProblemSetValues(token(problem), part, array, values, length));
}
int cantle_problem_set_integers(cantle_problem *problem, int64_t part, const uint8_t *integer, int64_t length) {
    return ENTER(goProblemSetIntegers(token(problem), part, integer, length));
}

int cantle_problem_get_integers(const cantle_problem *problem, int64_t part, uint8_t *integer, int64_t length) {
    return ENTER(goProblemGetIntegers(token(problem), part, integer, length));
}

int cantle_problem_set_blocks(cantle_problem *problem, const int64_t *blocks, int64_t length) {
    return ENTER(goProblemSetBlocks(token(problem), blocks, length));
}
int cantle_problem_set_share(cantle_problem *problem, int share) {
    return ENTER(goProblemSetShare(token(problem), share));
}
int cantle_problem_set_names(cantle_problem *problem, int64_t part, int kind,
                             const char *const *names, int64_t count) {
    return ENTER(goProblemSetNames(token(problem), part, kind, names, count));
}
int cantle_problem_get_shape(const cantle_problem *problem, int64_t part, cantle_shape *shape) {
    return ENTER(goProblemGetShape(token(problem), part, shape));
}
int cantle_problem_get_vector(const cantle_problem *problem, int64_t part, int array,
                              double *values, int64_t length) {
    return ENTER(goProblemGetVector(token(problem), part, array, values, length));
}
int cantle_problem_get_matrix(const cantle_problem *problem, int64_t part, int array,
                              int64_t *start, int64_t start_length, int64_t *index, double *value,
                              int64_t length) {
    return ENTER(
        goProblemGetMatrix(token(problem), part, array, start, start_length, index, value, length));
}
int cantle_problem_get_name(const cantle_problem *problem, int kind, int64_t index, char *buffer,
                            int64_t capacity, int64_t *length) {
    return ENTER(goProblemGetName(token(problem), kind, index, buffer, capacity, length));
}

int cantle_solver_create(cantle_solver **solver) { return CREATE(solver, goSolverCreate((uintptr_t *)solver)); }
int cantle_solver_destroy(cantle_solver *solver) {
    return ENTER(goDestroy(token(solver), CANTLE_FOR_SOLVER));
}
int cantle_solver_solve(cantle_solver *solver, const cantle_problem *problem, int *status) {
    return ENTER(goSolverSolve(token(solver), token(problem), status));
}
int cantle_solver_project(cantle_solver *solver, const cantle_problem *problem, const double *point,
                          int64_t length, int *status) {
    return ENTER(goSolverProject(token(solver), token(problem), point, length, status));
}
int cantle_solver_explain(cantle_solver *solver, const cantle_problem *problem, int *status) {
    return ENTER(goSolverExplain(token(solver), token(problem), status));
}
int cantle_solver_get_members(const cantle_solver *solver, int list, int64_t *indices,
                              int64_t capacity, int64_t *length) {
    return ENTER(goSolverGetMembers(token(solver), list, indices, capacity, length));
}
int cantle_solver_set_start(cantle_solver *solver, const double *x, const double *y,
                            const double *z, int64_t columns, int64_t rows) {
    return ENTER(goSolverSetStart(token(solver), x, y, z, columns, rows));
}
int cantle_solver_interrupt(cantle_solver *solver) {
    return ENTER(goSolverInterrupt(token(solver)));
}
int cantle_solver_get_vector(const cantle_solver *solver, int64_t part, int result, double *values,
                             int64_t length) {
    return ENTER(goSolverGetVector(token(solver), part, result, values, length));
}
int cantle_solver_gather(cantle_solver *solver, int result, int root, double *values,
                         int64_t length) {
    return ENTER(goSolverGather(token(solver), result, root, values, length));
}
int cantle_solver_get_blocks(const cantle_solver *solver, int64_t *blocks, int64_t length) {
    return ENTER(goSolverGetBlocks(token(solver), blocks, length));
}
int cantle_solver_get_iteration(const cantle_solver *solver, int64_t index,
                                cantle_iteration *iteration) {
    return ENTER(goSolverGetIteration(token(solver), index, iteration));
}
int cantle_solver_write(cantle_solver *solver, const char *path) {
    return ENTER(goSolverWrite(token(solver), path));
}
int cantle_solver_solve_batch(cantle_solver *solver, const cantle_problem *problem, int64_t count,
                              int64_t elements, const int *array, const int64_t *row,
                              const int64_t *column, const double *values, int *status) {
    return ENTER(goSolverSolveBatch(token(solver), token(problem), count, elements, array, row,
                                    column, values, status));
}
int cantle_solver_evaluate(cantle_solver *solver, const cantle_problem *problem, const double *x,
                           int64_t length, int *status) {
    return ENTER(goSolverEvaluate(token(solver), token(problem), x, length, status));
}
int cantle_solver_metrics(cantle_solver *solver, const cantle_problem *problem, int *status) {
    return ENTER(goSolverMetrics(token(solver), token(problem), status));
}
int cantle_solver_confidence(cantle_solver *solver, const cantle_problem *problem, int *status) {
    return ENTER(goSolverConfidence(token(solver), token(problem), status));
}
int cantle_solver_get_series(const cantle_solver *solver, int series, double *values,
                             int64_t capacity, int64_t *length) {
    return ENTER(goSolverGetSeries(token(solver), series, values, capacity, length));
}

int cantle_saddle_create(cantle_saddle **saddle) {
    return CREATE(saddle, goSaddleCreate((uintptr_t *)saddle));
}
int cantle_saddle_destroy(cantle_saddle *saddle) {
    return ENTER(goDestroy(token(saddle), CANTLE_FOR_SADDLE));
}
int cantle_saddle_factor(cantle_saddle *saddle, int64_t n, int64_t m, const double *Q, int64_t ldQ,
                         const double *A, int64_t ldA, const double *S, int64_t ldS) {
    return ENTER(goSaddleFactor(token(saddle), n, m, Q, ldQ, A, ldA, S, ldS));
}
int cantle_saddle_factor_in_place(cantle_saddle *saddle, int64_t n, int64_t m, double *K,
                                  int64_t ldK) {
    return ENTER(goSaddleFactorInPlace(token(saddle), n, m, K, ldK));
}
int cantle_saddle_solve(cantle_saddle *saddle, int64_t count, const double *b, int64_t ldb,
                        double *x, int64_t ldx) {
    return ENTER(goLinearSolve(token(saddle), CANTLE_FOR_SADDLE, count, b, ldb, x, ldx));
}
int cantle_saddle_arrange(cantle_saddle *saddle, int64_t order, cantle_layout *layout) {
    return ENTER(goSaddleArrange(token(saddle), order, layout));
}
int cantle_saddle_get_indices(const cantle_saddle *saddle, int64_t *rows, int64_t rows_length,
                              int64_t *columns, int64_t columns_length) {
    return ENTER(goSaddleGetIndices(token(saddle), rows, rows_length, columns, columns_length));
}
int cantle_saddle_locate(const cantle_saddle *saddle, int64_t row, int64_t column, int *rank,
                         int64_t *local_row, int64_t *local_column) {
    return ENTER(goSaddleLocate(token(saddle), row, column, rank, local_row, local_column));
}
int cantle_saddle_add_lower(cantle_saddle *saddle, int64_t n, cantle_panel_callback callback,
                            void *context, double *K, int64_t ldK) {
    return ENTER(goSaddleAddLower(token(saddle), n, callback, (uintptr_t)context, K, ldK));
}

int cantle_ldl_create(cantle_ldl **ldl) { return CREATE(ldl, goLDLCreate((uintptr_t *)ldl)); }
int cantle_ldl_destroy(cantle_ldl *ldl) { return ENTER(goDestroy(token(ldl), CANTLE_FOR_LDL)); }
int cantle_ldl_analyze(cantle_ldl *ldl, const cantle_matrix *K, const cantle_matrix *B,
                       const int64_t *permutation) {
    return ENTER(goLDLAnalyze(token(ldl), K, B, permutation));
}
int cantle_ldl_factor(cantle_ldl *ldl, const cantle_matrix *K, const cantle_matrix *B,
                      const int *signs) {
    return ENTER(goLDLFactor(token(ldl), K, B, signs));
}
int cantle_ldl_solve(cantle_ldl *ldl, int64_t count, const double *b, int64_t ldb, double *x,
                     int64_t ldx) {
    return ENTER(goLinearSolve(token(ldl), CANTLE_FOR_LDL, count, b, ldb, x, ldx));
}
int cantle_ldl_add_schur(cantle_ldl *ldl, double scale, int64_t first, int64_t count, double *C,
                         int64_t ldC) {
    return ENTER(goLDLAddSchur(token(ldl), scale, first, count, C, ldC));
}
