/* Tells the engine whom events are charged to: which thread runs, under which call path, and
 * whether it is being counted. Threads get numbers of their own, as Valgrind reuses its ids. */
#ifndef CACHEGRAMMAR_TOOL_THREADS_H
#define CACHEGRAMMAR_TOOL_THREADS_H

#include "tool/valgrind_api.h"

/* After the options are read. */
void threads_begin(void);

/* Starts or stops counting in all threads. */
void threads_set_collecting(bool collecting);

void threads_toggle_collecting(ThreadId id);

/* A second switch, for all threads: while it is set, nothing is counted. */
void threads_set_paused(bool is_paused);
bool threads_are_paused(void);

/* After code whose calls and returns were not seen. */
void threads_forget_calls(void);

/* Only known where calls are followed. */
bool threads_ever_switched_stacks(void);

/* In a forked child, where only `survivor` goes on. */
void threads_after_fork(ThreadId survivor);

/* For generated code, between blocks. The arguments are those of call_stack.h. */
void threads_on_call(UWord caller, Addr return_address, Addr sp);
void threads_on_return(Addr target, Addr sp);
void threads_on_jump(Addr target, Addr sp);
void threads_on_toggled_entry(void);

/* With --call-graph, in place of two of those. `transfer` is as in callees.h. */
void threads_on_graph_call(UWord transfer, Addr target, Addr return_address, Addr sp);
void threads_on_graph_jump(UWord transfer, Addr target, Addr sp);

/* Of the running code, as in names.h. Generated code calls the function where that would change. */
extern uint32_t threads_inlined_into;
void threads_on_inlining(UWord inlined_into);

#endif
