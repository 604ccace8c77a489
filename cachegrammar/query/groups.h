/* A profile's sites, gathered by function, line, file, thread or call path, and their counts.
 *
 * For programs a function is a name within a file, as in Cachegrind. An unknown function or file is
 * named after its object, as in "??? (libz.so.1)". */
#ifndef CACHEGRAMMAR_QUERY_GROUPS_H
#define CACHEGRAMMAR_QUERY_GROUPS_H

#include "query/site_filter.h"

/* In the order of GROUPINGS. */
enum grouping {
    GROUP_BY_FUNCTION,
    GROUP_BY_LINE,
    GROUP_BY_FILE,
    GROUP_BY_THREAD,
    GROUP_BY_PATH,
    GROUP_BY_PROGRAM,  /* its name is the function */
    GROUP_BY_VARIABLE, /* its name is the function, and its ordinal the line */
    GROUP_BY_EVICTION, /* no grouping of sites; see report/evictions.c */
    GROUP_BY_LINE_AND_VARIABLE,
    GROUP_ALL /* always exactly one group */
};

/* What the grouping does not tell apart is "" or 0. Texts last as long as the results. */
struct group {
    const char *function, *file;
    const char *object;           /* "???" if there are several */
    const struct function *whole; /* in groups for people that tell functions apart; else null */
    uint32_t line, thread, path, variable;
    uint32_t inlined_at;   /* goes with the path */
    const uint32_t *sites; /* places in the profile's list */
    uint32_t site_count;
};

/* In order of first appearance. Even an empty list has an address. */
struct groups {
    ARRAY(struct group) list;
    uint32_t *sites;
};

/* `filter` may be null. If it is inclusive, a site is in each function, file or line of its stack.
 */
struct groups groups_create(const struct results *results, enum grouping grouping,
                            const struct site_filter *filter);

/* The same, but functions are those of query/functions.h. */
struct groups groups_for_people(const struct results *results, enum grouping grouping,
                                const struct site_filter *filter);
/* As CSV and JSON have them: inclusive counts make sense only of whole functions. */
static inline struct groups groups_for_records(const struct results *results,
                                               enum grouping grouping,
                                               const struct site_filter *filter)
{
    return (filter->is_inclusive ? groups_for_people : groups_create)(results, grouping, filter);
}

void groups_free(struct groups *groups);

struct counts group_counts(const struct results *results, const struct group *group,
                           const struct cache *cache);

/* Large: allocate one, and use it again. */
struct grid_counts {
    uint64_t cells[COUNTER_COUNT][GRID_MAX_CELLS];
};

/* Every cache of a grid at once, at about the cost of one. */
void group_grid_counts(const struct results *results, const struct group *group, uint32_t grid,
                       struct grid_counts *counts);

/* As reports give it: a function that is read as data is a static. */
const char *variable_kind_name(enum variable_kind kind);

/* Its name; for people, also what tells it from its namesakes. Release it with free. */
char *variable_label(const struct catalog *catalog, uint32_t number);

/* For people: the function's short name, or with `is_wide` the whole. */
const char *group_name(const struct group *group, bool is_wide);

/* Where to tell a reader to look: the file, or the object if the file is unknown. */
const char *group_place(const struct group *group);

/* By function, file, line, thread and path, for a stable order among equal counts. */
int group_compare(const struct group *a, const struct group *b);

#endif
