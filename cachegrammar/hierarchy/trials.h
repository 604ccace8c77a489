/* Tries up to 64 choices of what goes past the caches, in one pass, and gives the first level's
 * misses under each. The setup's variables must be tried. */
#ifndef CACHEGRAMMAR_HIERARCHY_TRIALS_H
#define CACHEGRAMMAR_HIERARCHY_TRIALS_H

#include "front/backend.h"
#include "hierarchy/draws.h"

enum {
    TRIALS_MAX = 64
};

struct trials {
    /* For the engine, which destroys them. */
    struct backend *backends[2];
    uint32_t backend_count;

    const struct model *model;
    bool is_banked;
    uint32_t mark_count;
    uint64_t *bypassing;  /* by mark, a bit for each trial */
    uint64_t *touches[2]; /* by mark, for each back end: those that it was given */
    struct backend
        *counting[TRIALS_MAX]; /* a bank for each stream, or a hierarchy for each trial */
};

/* Otherwise each trial costs about as much as a replay. */
bool trials_are_banked(const struct model *model);

/* `bypassing` has for each variable a bit for each trial. `trials` must stay where it is. */
void trials_init(struct trials *trials, const struct model *model, draw_loop *draw,
                 const uint64_t *bypassing, uint32_t variable_count, uint32_t trial_count);
void trials_free(struct trials *trials);

/* Of its data and code together; a measure of the work, as fetches within a line count as one. */
uint64_t trials_accesses(const struct trials *trials, uint32_t variable);

/* While the engine lives. */
uint64_t trials_misses(const struct trials *trials, uint32_t trial, uint32_t variable);

#endif
