/* A program that runs under QEMU, as a source of items. QEMU says what a block accesses only as it
 * runs, so each way in which a block has run becomes a block of the engine. */
#ifndef CACHEGRAMMAR_QEMU_GUEST_H
#define CACHEGRAMMAR_QEMU_GUEST_H

#include "qemu/program.h"
#include "qemu/receiver.h"
#include "traces/source.h"

struct guest_request {
    struct receiver *receiver;
    struct catalog *catalog;
    struct image *image; /* of firmware; that of a Linux program, or null */
    bool is_system, has_variables, has_call_graph;
    struct option_list toggles;
    bool collects_at_start;
    uint32_t callers;
    uint64_t most_instructions; /* 0 for no limit */
};

/* What is known so far. */
struct guest_facts {
    bool has_begun; /* firmware begins with its own first instruction, not with QEMU's */
    bool has_reached_limit, has_switched_tasks;
    const bool *has_matched; /* by toggle; null if none has */
    /* By kind, one that counted and for which QEMU reported no access; or null. */
    const struct instruction *const *unreported;
};

/* A handler that has begun and has not returned. */
struct open_handler {
    uint32_t location, interrupted; /* its start, and the instruction before that */
    uint64_t instructions;          /* since then */
    bool is_for_faults;             /* known only of a Cortex-M */
};

/* All that the request points to must outlive it. */
struct source *guest_create(const struct guest_request *request);
struct guest_facts guest_facts(const struct source *guest);

/* That of a fault, or else the outermost. Only a limit makes sure that calls are followed. */
bool guest_open_handler(const struct source *guest, struct open_handler *handler);

#endif
