/* MUMPS's Schur complement, as calls that ctypes can make. */

#include <dmumps_c.h>
#include <stdlib.h>

enum { JOB_START = -1, JOB_ANALYZE = 1, JOB_FACTOR = 2, WORLD = -987654 };

/* The arrays count from 1, and must outlive the solver. symmetry 1 does without pivoting. */
DMUMPS_STRUC_C *mumps_create(int symmetry, int ordering, int order, int entries, int *rows,
                             int *columns, double *values, int border, int *border_indices,
                             double *schur) {
    DMUMPS_STRUC_C *solver = calloc(1, sizeof *solver);
    if (solver == NULL) {
        abort();
    }
    solver->job = JOB_START;
    solver->par = 1;
    solver->sym = symmetry;
    solver->comm_fortran = WORLD;
    dmumps_c(solver);
    for (int stream = 0; stream < 4; stream++) {
        solver->icntl[stream] = 0;
    }
    solver->icntl[7 - 1] = ordering;
    solver->icntl[8 - 1] = 0;    /* no scaling */
    solver->icntl[14 - 1] = 100; /* percent of spare workspace */
    solver->icntl[19 - 1] = 1;   /* the Schur complement's lower triangle, by rows */
    solver->cntl[1 - 1] = 0;     /* accept every pivot */
    solver->n = order;
    solver->nnz = entries;
    solver->irn = rows;
    solver->jcn = columns;
    solver->a = values;
    solver->size_schur = border;
    solver->listvar_schur = border_indices;
    solver->schur = schur;
    return solver;
}

static int run(DMUMPS_STRUC_C *solver, int job) {
    solver->job = job;
    dmumps_c(solver);
    return solver->infog[0] < 0 ? solver->infog[0] : 0;
}

int mumps_analyze(DMUMPS_STRUC_C *solver) { return run(solver, JOB_ANALYZE); }

int mumps_factor(DMUMPS_STRUC_C *solver) { return run(solver, JOB_FACTOR); }
