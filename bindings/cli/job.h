/* One run of the command. */
#ifndef CANTLE_CLI_JOB_H
#define CANTLE_CLI_JOB_H

#include <cantle.h>
#include <stdbool.h>

struct job {
    cantle_problem *problem;
    cantle_solver *solver; /* NULL when converting */
    const char *input;
    const char *output; /* the solution or the converted problem; may be NULL when solving */
    bool explains;
    bool json;
    bool interrupted_reading;
};

#endif
