/* Ending the command with a message on standard error. */
#ifndef CANTLE_CLI_FAILURE_H
#define CANTLE_CLI_FAILURE_H

/* For bad usage or input. */
void fail(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));
/* Returns only if the library's code is CANTLE_OK. */
void check(int code);

#endif
