/* Names a heap block by the nearest frame of the user's own code, called or inlined, and keeps the
 * element types of one line's containers apart. */
#ifndef CACHEGRAMMAR_TOOL_HEAP_NAMES_H
#define CACHEGRAMMAR_TOOL_HEAP_NAMES_H

#include "tool/valgrind_api.h"

struct heap_origin {
    uint32_t caller;
    uint32_t type; /* a name; 0 if unknown */
};

/* Of a call. The thread must be at the callee's first instruction. */
struct heap_origin heap_names_origin(ThreadId thread, Addr return_address);

uint32_t heap_names_variable(struct heap_origin origin);

void heap_names_unmap(Addr first, SizeT bytes);

#endif
