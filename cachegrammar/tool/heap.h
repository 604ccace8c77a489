/* Watches the program's allocator, without replacing it: it reads a function's arguments on entry,
 * and its result where it returns to. A block is named from the outermost such call. */
#ifndef CACHEGRAMMAR_TOOL_HEAP_H
#define CACHEGRAMMAR_TOOL_HEAP_H

#include "tool/valgrind_api.h"

/* For each function's symbol. `name` is the same for people. */
void heap_consider(const char *symbol, const char *name, Addr address, bool is_local);

/* For a superblock's first instruction, as the program counter holds it. */
void heap_instrument(IRSB *out, Addr instruction);

/* Hooks, which do nothing without --variables. */
void heap_switch_thread(ThreadId id, bool is_new);
void heap_unmap(Addr first, SizeT bytes);

#endif
