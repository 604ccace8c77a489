/* One thing that happened in a run. A trace is a sequence of them. */
#ifndef CACHEGRAMMAR_FRONT_ITEM_H
#define CACHEGRAMMAR_FRONT_ITEM_H

#include "front/events.h"
#include "front/mappings.h"
#include "setup/grid.h"

enum item_kind {

    ITEM_ADD_BLOCK,     /* steps, count; no block comes twice, so stops are numbered in order */
    ITEM_RUN,           /* words, count: whole records, and EVENT_SLACK_WORDS readable after them */
    ITEM_SWITCH_THREAD, /* thread */
    ITEM_END_THREAD,    /* thread: frees what only it needed; its counts stay */
    ITEM_INVALIDATE_ALL, /* nothing */
    ITEM_INVALIDATE, /* first, last, stop; this and the next act on every cache of every thread */
    ITEM_COPY_BACK,  /* first, last */
    ITEM_FORGET_COUNTS, /* nothing: what went before a fork only warms the child's caches */

    ITEM_MAP,            /* mapping */
    ITEM_LOOP_BEGIN,     /* nothing: a marker of cachegrammar.h, for sampling */
    ITEM_LOOP_ITERATION, /* likewise */
    ITEM_LOOP_END,       /* likewise */
    ITEM_ADD_VARIABLE    /* name, variable_kind, is_alias; they are numbered in order, from 1 */
};

enum {
    ITEM_MAX_WORDS = 2 * BLOCK_MAX_STEPS + 2 /* in one run */
};

struct item {
    enum item_kind kind;
    uint32_t thread;
    uint32_t count;
    const struct step *steps;
    const uint64_t *words;
    uint64_t first, last;
    uint32_t stop; /* of the record before, which says who gave the order; or STOP_NOTHING */
    struct mapping mapping;
    const char *name;
    enum variable_kind variable_kind;
    bool is_alias; /* another name of the variable before it */
};

#endif
