/* The names that a JIT gives its code in /tmp/perf-PID.map, a line for each function:
 * its address and size in hexadecimal, and its name. A later line overrides an earlier one. */
#ifndef CACHEGRAMMAR_TOOL_PERF_MAP_H
#define CACHEGRAMMAR_TOOL_PERF_MAP_H

#include "tool/valgrind_api.h"

struct jit_function {
    const char *name; /* null if there is none; it lasts until the next catching up */
    Addr start;
};

/* Reads the lines that were added since the last call. */
void perf_map_catch_up(void);

struct jit_function perf_map_find(Addr address);

#endif
