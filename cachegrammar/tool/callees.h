/* With --call-graph: the path that a call or a jump leads to. */
#ifndef CACHEGRAMMAR_TOOL_CALLEES_H
#define CACHEGRAMMAR_TOOL_CALLEES_H

#include "tool/valgrind_api.h"

enum transfer_kind {
    TRANSFER_CALL,
    TRANSFER_JUMP,     /* a tail call, if it goes to another function */
    TRANSFER_FROM_STUB /* as from the PLT: the call goes on, to another function */
};

/* An instruction's location and its kind, as one word for generated code. */
static inline uint32_t transfer_make(uint32_t location, enum transfer_kind kind)
{
    return location << 2 | kind;
}

#define CALLEES_NO_CALL UINT32_MAX

struct known_callee {
    Addr target;
    uint32_t path, transfer;
    uint32_t callee_path, epoch;
};

enum {
    CALLEES_KNOWN_BITS = 15
};

extern struct known_callee *callees_known;
extern uint32_t callees_epoch; /* grows when code may have changed */

void callees_begin(void);

/* At translation: false if a jump from the location to that address is surely no call. */
bool callees_may_be_call(uint32_t location, Addr target);

uint32_t callees_find(uint32_t path, uint32_t transfer, Addr target);

/* The same, from a memo. CALLEES_NO_CALL for a jump that is none. */
static inline uint32_t callees_path(uint32_t path, uint32_t transfer, Addr target)
{
    const uint32_t hash =
        ((path * 0x9e3779b1U ^ transfer) * 0x85ebca6bU ^ (uint32_t)target) * 0xc2b2ae35U;
    struct known_callee *known = &callees_known[hash >> (32 - CALLEES_KNOWN_BITS)];
    if (UNLIKELY(known->target != target || known->path != path || known->transfer != transfer ||
                 known->epoch != callees_epoch))
        *known = (struct known_callee){target, path, transfer, callees_find(path, transfer, target),
                                       callees_epoch};
    return known->callee_path;
}

/* Of a signal's handler. */
uint32_t callees_handler_path(uint32_t path, uint32_t interrupted);

#endif
