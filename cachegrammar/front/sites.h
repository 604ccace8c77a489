/* Numbers the sites that counts are charged to, and keeps their access totals.
 *
 * A site has two numbers. Tags and back ends know it by its seat, which it gives up for another
 * site when it is retired. Results know it by its place in the roll, which lasts. */
#ifndef CACHEGRAMMAR_FRONT_SITES_H
#define CACHEGRAMMAR_FRONT_SITES_H

#include "base/array.h"
#include "base/index.h"
#include "front/touch.h"
#include "setup/grid.h"

/* A context is the part of a site that is only known at run time: thread << 32 | path. */
#define CONTEXT_UNCOUNTED UINT64_C(0)

struct site_totals {
    struct site site;
    uint32_t place;                  /* in the roll; 0 if the seat is vacant */
    uint64_t accesses[TAG_KINDS];    /* by enum step_kind */
    uint64_t ll_accesses[TAG_KINDS]; /* those that missed in the reference I1 or D1 */
    uint64_t bypassed_fetches;       /* which are not among the accesses */
};

enum {
    SITES_MOST_WHERE = INT32_MAX,
    SITES_PAGE_MARKS = 1 << 16
};

struct enrolled_site {
    struct site site;
    uint32_t is_retired : 1;
    uint32_t where : 31; /* its seat, or what sites_retire was given */
};

/* The first of `all` and of `roll` is SITE_UNCOUNTED. */
struct sites {
    ARRAY(struct site_totals) all; /* by seat */
    ARRAY(uint32_t) vacant;
    struct index index;
    ARRAY(struct enrolled_site) roll; /* in order of first use */
    /* Null, or each seat's mark, on pages that never move, so that back ends can read them. */
    uint32_t **marks;
};

static inline uint64_t context_make(uint32_t thread, uint32_t path)
{
    return (uint64_t)thread << 32 | path;
}

/* A seat's variable, above whether it is counted. */
static inline uint32_t mark_make(uint32_t variable, bool is_counted)
{
    return variable << 1 | is_counted;
}

ALWAYS_INLINE uint32_t sites_mark(const struct sites *sites, uint32_t seat)
{
    return sites->marks[seat / SITES_PAGE_MARKS][seat % SITES_PAGE_MARKS];
}

ALWAYS_INLINE uint32_t sites_variable(const struct sites *sites, uint32_t seat)
{
    return sites_mark(sites, seat) >> 1;
}

void sites_init(struct sites *sites, bool has_marks);
void sites_free(struct sites *sites);

/* Its seat. Adds the site if it has none. */
uint32_t sites_number(struct sites *sites, uint64_t context, uint32_t location);

/* The seat of a site that has none of its own, with a variable. It is uncounted if its thread is 0.
 */
uint32_t sites_with_variable(struct sites *sites, uint32_t seat, uint32_t variable);

/* Vacates a seat that no binding, touch or back end refers to any more. */
void sites_retire(struct sites *sites, uint32_t seat, uint32_t where);

static inline bool sites_have_counter(enum counter counter)
{
    return counter <= COUNTER_WRITES || counter == COUNTER_BYPASSED_FETCHES;
}

/* How often the site asked a cache of that stream, or went past it. The counter is one of those
 * above. */
uint64_t sites_accesses(const struct sites *sites, uint32_t site, enum stream stream,
                        enum counter counter);

/* Retired sites get `where` 0. */
void sites_forget_counts(struct sites *sites);

#endif
