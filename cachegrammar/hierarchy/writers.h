/* Which site made a block dirty, in each cache of a bank.
 *
 * A write can dirty the block in many caches at once, and only an invalidation asks who did. So it
 * is noted once, with a bit for each of those caches, before the block's earlier writers. */
#ifndef CACHEGRAMMAR_HIERARCHY_WRITERS_H
#define CACHEGRAMMAR_HIERARCHY_WRITERS_H

#include "base/array.h"

/* Of a block's writers, the latest that has a cache's bit owns the line there, if that is dirty. */
struct writer {
    uint64_t caches;
    uint32_t site;
    uint32_t earlier; /* 0, or one more than its index in `earlier` */
};

/* Zeroed, it is empty and ready. */
struct writers {
    ARRAY(struct writer) latest; /* by the block's place; the bank reserves them */
    ARRAY(struct writer) earlier;
};

/* Must come before so many calls of writers_note. */
static inline void writers_expect(struct writers *writers, size_t notes)
{
    ARRAY_RESERVE(writers->earlier, writers->earlier.count + notes);
}

/* The writer before is kept only if it may still own a line. That is too erratic for a branch. */
ALWAYS_INLINE void writers_note(struct writers *writers, uint32_t place, uint32_t site,
                                uint64_t caches)
{
    struct writer *const latest = &writers->latest.at[place];
    const uint32_t next = (uint32_t)writers->earlier.count;
    const uint64_t left = latest->caches & ~caches;
    const bool is_same = latest->site == site, is_kept = !is_same & (left != 0);
    writers->earlier.at[next] = *latest;
    writers->earlier.count = next + is_kept;
    *latest = (struct writer){caches | (left & (0 - (uint64_t)is_same)), site,
                              choose(is_kept, next + 1, latest->earlier)};
}

/* Tells of a site, and of the caches in which it owns the line. */
typedef void owner_visitor(void *context, uint32_t site, uint64_t caches);

/* The block must be dirty in those caches. */
void writers_visit_owners(const struct writers *writers, uint32_t place, uint64_t dirty,
                          owner_visitor *visit, void *context);

/* Gives a place that has no writer the owners of a block, and none of its other writers. */
void writers_copy_owners(struct writers *to, uint32_t to_place, const struct writers *from,
                         uint32_t from_place, uint64_t dirty);

/* These take the number of places in use. */
void writers_clear(struct writers *writers, size_t places);
void writers_replace_all(struct writers *writers, size_t places, uint32_t site);

void writers_free(struct writers *writers);

#endif
