/* What the Go side of the library needs from its C side. */
#ifndef CANTLE_BRIDGE_H
#define CANTLE_BRIDGE_H

#include "cantle.h"

/* cgo drops const from the prototypes that it writes, but keeps a typedef's name. */
typedef const char const_char;
typedef const int const_int;
typedef const int64_t const_int64;
typedef const uint8_t const_uint8;
typedef const double const_double;
typedef const cantle_matrix const_matrix;
typedef const cantle_block const_block;
typedef const cantle_block *const const_block_address;
typedef const cantle_comm_table const_table;
typedef const char *const const_text;

/* Sets the calling thread's message. */
void set_last_error(const char *message);

/* Returns whether the limits on mappings let the Go heap grow, and sets the message if not. Once they have, it always does. */
int heap_has_room(void);

/* Go raises the limit on open files as it starts, which breaks a host that uses select. */
void restore_file_limit(void);

/* Go cannot call a C function pointer itself. It holds context as an integer, since that need not
 * be a valid pointer. */
void call_log(cantle_log_callback callback, uintptr_t context, const char *line);
int call_progress(cantle_progress_callback callback, uintptr_t context, const cantle_iteration *latest);
int call_panel(cantle_panel_callback callback, uintptr_t context, int64_t first, int64_t count, double *panel, int64_t ld);

/* A cantle_comm_table, with its context as an integer and nothing that Go would take for a pointer. */
typedef struct host_table {
    uintptr_t context;
    uintptr_t allreduce, broadcast, allgatherv, alltoallv, reduce_scatter, split, release;
    int rank, ranks;
} host_table;

host_table copy_table(const cantle_comm_table *table);
int call_allreduce(const host_table *t, double *values, int count, int op);
int call_broadcast(const host_table *t, double *values, int count, int root);
int call_allgatherv(const host_table *t, double *values, const int *counts, const int *offsets);
int call_alltoallv(const host_table *t, const double *send, const int *send_counts, const int *send_offsets,
                   double *receive, const int *receive_counts, const int *receive_offsets);
int call_reduce_scatter(const host_table *t, const double *send, double *receive, const int *counts);
int call_split(const host_table *t, int color, int key, host_table *group);
int call_release(const host_table *t);

#endif
