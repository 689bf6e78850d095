/* One run of the command. */
#ifndef CANTLE_CLI_JOB_H
#define CANTLE_CLI_JOB_H

#include <cantle.h>
#include <stdbool.h>

enum verb { SOLVE, EXPLAIN, EVALUATE, METRICS, CONFIDENCE, CONVERT, VERBS };

struct job {
    enum verb verb;
    const char *name; /* of the verb */
    cantle_problem *problem;
    cantle_solver *solver; /* NULL when converting */
    const char *input;
    const char *output; /* the solution or the converted problem; may be NULL when solving */
    const char *first_stage; /* the file of the decision to evaluate */
    int64_t reduce_to;       /* scenarios, or 0 to keep all */
    bool json;
    bool interrupted_reading;
};

#endif
