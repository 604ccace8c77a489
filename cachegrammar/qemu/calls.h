/* Follows calls, returns, interrupts and task switches, for regions and call paths.
 *
 * Older releases of QEMU show a plugin no register and no interrupt. So an interrupt is known by a
 * block that the one before cannot have led to, and a task by the addresses that it returns to. */
#ifndef CACHEGRAMMAR_QEMU_CALLS_H
#define CACHEGRAMMAR_QEMU_CALLS_H

#include "base/index.h"
#include "front/events.h"
#include "profile/call_graph.h"
#include "profile/paths.h"
#include "qemu/instructions.h"

/* The last instruction that ran. */
struct departure {
    uint32_t function; /* a name */
    uint32_t location;
};

struct call_frame {
    struct exit exit; /* the call; or what was interrupted, and is still to happen */
    bool is_interrupt;
    struct departure caller;
    uint32_t path;         /* of the code that runs in this frame */
    uint64_t entry, since; /* of an interrupt: its handler's address, and `now` at its start */
};

struct task {
    ARRAY(struct call_frame) frames;
    bool is_toggled;
    size_t toggled_depth; /* of the frames when the outermost toggled function was entered */
};

/* What all processors share. With the first three set and the rest zeroed, it is ready. */
struct calls {
    struct paths paths;
    struct call_graph graph;  /* in place of those, if it has a catalog */
    const char *handler_mark; /* that stands in a path before a handler */
    bool collects_at_start;
    bool is_cortex_m; /* whose handlers return as functions do */
    bool has_switched;
    bool has_called; /* since calls_take_context */
    uint64_t now;    /* the instructions that have run; the caller keeps it */
    ARRAY(uint64_t) handlers;
    struct index handler_index;
    ARRAY(struct task) parked; /* the oldest first */
};

/* The start of a block. */
struct arrival {
    uint64_t address;
    uint32_t function; /* a name */
    uint32_t location;
    bool begins_function, is_toggled;
};

/* Whether a jump there makes a tail call, or leaves a stub for the function that it stands for. */
static inline bool calls_may_change_function(const struct calls *calls, struct departure from,
                                             const struct arrival *to)
{
    return calls->graph.catalog && from.function != to->function &&
           (to->begins_function || !to->function);
}

void calls_add_handler(struct calls *calls, uint64_t address);

/* The task was at `from`, and has gone on by `exit`. It may become another. */
void calls_follow(struct calls *calls, struct task *task, struct departure from, struct exit exit,
                  const struct arrival *to);

/* As event_context, with EVENT_BY_CALL. */
static inline uint64_t calls_take_context(struct calls *calls, const struct task *task)
{
    const bool counts = calls->collects_at_start != task->is_toggled;
    const uint64_t by_call = counts && calls->has_called ? EVENT_BY_CALL : 0;
    calls->has_called = false;
    return event_context(counts && task->frames.count ? task->frames.at[task->frames.count - 1].path
                                                      : 0,
                         counts) |
           by_call;
}

void calls_free(struct calls *calls);

#endif
