/* What the Go side of the library needs from its C side. */
#ifndef CANTLE_BRIDGE_H
#define CANTLE_BRIDGE_H

#include "cantle.h"

/* cgo drops const from the prototypes that it writes, but keeps a typedef's name. */
typedef const char const_char;
typedef const int const_int;
typedef const int64_t const_int64;
typedef const double const_double;
typedef const cantle_matrix const_matrix;
typedef const cantle_block const_block;

/* Sets the calling thread's message. */
void set_last_error(const char *message);

/* Go raises the limit on open files as it starts, which breaks a host that uses select. */
void restore_file_limit(void);

/* Go cannot call a C function pointer itself. It holds context as an integer, since that need not
 * be a valid pointer. */
void call_log(cantle_log_callback callback, uintptr_t context, const char *line);
int call_progress(cantle_progress_callback callback, uintptr_t context, const cantle_iteration *latest);

#endif
