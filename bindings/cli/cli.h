/* The cantle command: a client of cantle.h like any other. */
#ifndef CANTLE_CLI_H
#define CANTLE_CLI_H

#include <cantle.h>
#include <stdbool.h>
#include <stdio.h>

enum exit_status { EXIT_DONE = 0, EXIT_NOT_OPTIMAL = 1, EXIT_BAD_INPUT = 2, EXIT_INTERNAL = 3 };

/* One run of the command. */
struct job {
    cantle_problem *problem;
    cantle_solver *solver; /* NULL when converting */
    const char *input;
    const char *output; /* the solution or the converted problem; may be NULL when solving */
    bool json;
    bool interrupted_reading;
};

/* main.c: both print to standard error and end the process. */
void fail(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));
void check(int code);

/* ranks.c. A rank that leaves outside a call of the library takes the others with it at their next
 * checkpoint, so one comes before each collective call that follows local work. */
void start_ranks(int *argc, char ***argv);
bool leads(void);
cantle_comm *create_comm(void); /* NULL without MPI */
void checkpoint(void);
bool any_rank(bool holds); /* right after a checkpoint */
/* Exits with the ranks' highest status. One rank that has it prints its message, if not NULL. */
void leave(int status, const char *message) __attribute__((noreturn));
void abort_ranks(const char *message) __attribute__((noreturn));

/* arguments.c: fills the job, and sets the options of its handles, from the words after the verb. */
void parse_arguments(struct job *job, char **words);

/* help.c */
void print_usage(FILE *stream);
void print_help(const struct job *job);

/* report.c */
void print_report(const struct job *job);

#endif
