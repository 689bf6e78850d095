/* The processes that run the command, and how they end together. A rank that leaves outside a call
 * of the library takes the others with it at their next checkpoint, so one comes before each
 * collective call that follows local work. */
#ifndef CANTLE_CLI_RANKS_H
#define CANTLE_CLI_RANKS_H

#include <cantle.h>
#include <stdbool.h>

enum exit_status { EXIT_DONE = 0, EXIT_NOT_OPTIMAL = 1, EXIT_BAD_INPUT = 2, EXIT_INTERNAL = 3 };

void start_ranks(int *argc, char ***argv);
bool leads(void);
int create_comm(cantle_comm **comm); /* gives NULL without MPI, and returns the library's code */
void checkpoint(void);
bool any_rank(bool holds); /* right after a checkpoint */
/* Exits with the ranks' highest status. One rank that has it prints its message, if not NULL. */
void leave(int status, const char *message) __attribute__((noreturn));
void abort_ranks(const char *message) __attribute__((noreturn));

#endif
