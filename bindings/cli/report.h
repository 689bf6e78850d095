/* The result of a solve, as a summary or as JSON. */
#ifndef CANTLE_CLI_REPORT_H
#define CANTLE_CLI_REPORT_H

#include "job.h"

void print_report(const struct job *job);

#endif
