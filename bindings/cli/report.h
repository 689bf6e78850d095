/* The result of a solve, as a summary or as JSON. */
#ifndef CANTLE_CLI_REPORT_H
#define CANTLE_CLI_REPORT_H

#include "job.h"

void print_report(const struct job *job);

/* Prints a handle's warnings on standard error, if neither the log nor the JSON has them. */
void print_warnings(const struct job *job, const void *handle);

#endif
