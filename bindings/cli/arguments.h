/* The command line. */
#ifndef CANTLE_CLI_ARGUMENTS_H
#define CANTLE_CLI_ARGUMENTS_H

#include "job.h"

/* Fills the job, and sets the options of its handles, from the words after the verb. */
void parse_arguments(struct job *job, char **words);

#endif
