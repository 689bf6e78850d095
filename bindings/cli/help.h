/* The usage, and the options as the library describes them. */
#ifndef CANTLE_CLI_HELP_H
#define CANTLE_CLI_HELP_H

#include "job.h"

#include <stdio.h>

void print_usage(FILE *stream);
void print_help(const struct job *job);

#endif
