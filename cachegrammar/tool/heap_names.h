/* Names a heap block by the nearest frame of the user's own code, called or inlined, and keeps the
 * element types of one line's containers apart. */
#ifndef CACHEGRAMMAR_TOOL_HEAP_NAMES_H
#define CACHEGRAMMAR_TOOL_HEAP_NAMES_H

#include "tool/valgrind_api.h"

/* The variable for what a call allocates. The thread must be at the callee's first instruction. */
uint32_t heap_names_variable(ThreadId thread, Addr return_address);

void heap_names_unmap(Addr first, SizeT bytes);

#endif
