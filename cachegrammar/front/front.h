/* The front end: turns the records of a run into touches, and brings each back end its own. It does
 * not know on which core a back end works. */
#ifndef CACHEGRAMMAR_FRONT_FRONT_H
#define CACHEGRAMMAR_FRONT_FRONT_H

#include "front/item.h"
#include "front/repeats.h"

/* One set of caches. All threads share one, or each has its own. */
struct thread_lanes {
    uint32_t thread;
    struct lane *lanes; /* one for each route */
};

struct front {
    const struct setup *setup;
    struct routes routes;
    struct blocks blocks;
    struct bypassed bypassed;
    struct losses losses;
    struct variables *variables; /* null unless they are kept */
    uint64_t ll_accesses;
    ARRAY(uint64_t) calls; /* by path */
    ARRAY(struct thread_lanes) living;
    struct lane *running; /* null until the running thread needs its caches */
    uint32_t path;
    bool collecting, has_byte_lines;

    struct batch batch;
    struct accesses merged; /* for U or LL */
    struct picks all[2], misses[2];
    struct lanes_shared shared;
    struct repeats repeats;
};

/* `front` is zeroed, and must stay where it is. The rest is as for routes_init. */
void front_init(struct front *front, const struct setup *setup, struct backend *const *backends,
                uint32_t count, struct lanes_host host);

/* Takes whole records. Some accesses may stay behind until front_flush. */
void front_run(struct front *front, uint32_t thread, const uint64_t *words, size_t count);
void front_flush(struct front *front);

/* The rest need a flush first, and all but front_map need the back ends to have done their jobs. */
void front_map(struct front *front, struct mapping mapping);
void front_end_thread(struct front *front, uint32_t thread);
void front_upkeep(struct front *front, const struct item *item); /* invalidates, or copies back */
void front_settle(struct front *front); /* brings the sites' access totals up to date */
void front_unbind(struct front *front); /* settles, and lets go of every site's seat */
void front_forget_counts(struct front *front);
void front_free(struct front *front);

#endif
