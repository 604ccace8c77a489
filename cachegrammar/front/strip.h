/* The strip filter: cuts accesses into touches, and drops those that can change nothing.
 *
 * A touch of the most recent block of its set, at the smallest set count, hits and reorders
 * nothing, under LRU, FIFO, PLRU and random replacement alike. Its loops are in strip_loops.h. */
#ifndef CACHEGRAMMAR_FRONT_STRIP_H
#define CACHEGRAMMAR_FRONT_STRIP_H

#include "base/numbering.h"
#include "front/stale.h"
#include "front/touched.h"

/* Which touches of a set's most recent block a back end can do without. */
enum spared {
    SPARE_NOTHING,
    SPARE_READS,    /* it sends writes on, or may bring in no line for one */
    SPARE_REWRITES, /* all but the first write since the block became the most recent */
    SPARE_REPEATS   /* all: it takes a write for a read */
};

/* One stream, as a back end takes it. */
struct intake {
    /* Its smallest set count is the strip's. Labels last while any of its caches holds them. */
    struct grid grid;
    enum spared spared;
    uint32_t helper_bytes; /* a helper's access is cut to this; with 0, as Cachegrind cuts it */
    /* Even if it is spared nothing else, a block's fetches may be folded in pieces of this size. */
    uint32_t fold_bytes;
    bool takes_accessors; /* but not one that a data access may follow */
    bool writes_around;   /* for FORM_USES: a write may bring in no line */
    bool takes_leads;     /* wide touches cover all of a fetch, even the line of the fetch before */
};

struct strip {
    uint32_t *recent;  /* for each set: a label, or 0 */
    uint32_t *written; /* the same label if that block was written since, else 0 */
    uint32_t set_mask;
    struct labels labels;
    struct stale stale;
    uint32_t line_bits, helper_bytes;
    enum spared spared;
};

void strip_init(struct strip *strip, const struct intake *intake);
void strip_free(struct strip *strip);

/* A bit for each of a group of accesses. */
struct label_masks {
    uint32_t unlabelled; /* it is left to the slow way */
    uint32_t crossing;   /* it also touches the line with the next label */
};

/* Until the strip's last pass, an origin is shifted up, and has its access's TAG_DIRTIES below. */
ALWAYS_INLINE uint32_t origin_marked(size_t origin, uint64_t op)
{
    return (uint32_t)origin << TAG_KIND_BITS | ((uint32_t)op & TAG_DIRTIES);
}

/* Of the line that has the label now. */
static inline uint64_t strip_address(const struct strip *strip, uint32_t label)
{
    return labels_block(&strip->labels, label) << strip->line_bits;
}

/* Makes the next touch of each line in this range of bytes survive. */
void strip_forget(struct strip *strip, uint64_t first, uint64_t last);

/* Visits the labels that the caches hold of a range of bytes. */
void strip_visit_held(const struct strip *strip, struct holder caches, uint64_t first,
                      uint64_t last, label_visitor *visit, void *context);

/* These add all the lines that the caches hold, or that have a number. */
void strip_list_held(const struct strip *strip, struct holder caches, struct touched *touched);
void strip_list_numbered(const struct strip *strip, const struct numbering *numbering,
                         struct touched *touched);

/* Makes the lines of a range stale. */
void strip_invalidate(struct strip *strip, struct holder caches, uint64_t first, uint64_t last);

#endif
