/* Reads a profile from memory. It trusts nothing: what it returns has been validated in full, so
 * later queries cannot fail, and no sum of a few counters reaches 2^63. Counts stay in their coded
 * form until asked for. */
#ifndef CACHEGRAMMAR_PROFILE_READER_H
#define CACHEGRAMMAR_PROFILE_READER_H

#include "base/array.h"
#include "front/evictions.h"
#include "front/losses.h"
#include "profile/catalog.h"
#include "profile/format.h"
#include "setup/grid.h"
#include "stacks/curve.h"

struct profile_property {
    const char *key, *value;
};

/* A site may be listed more than once. */
struct profile_site {
    struct site site;
    uint32_t program; /* a name; 0 unless the profile is of several */
    const uint8_t *tables, *tables_end;
};

struct profile_grid {
    struct grid shape;
    uint64_t *totals[COUNTER_COUNT]; /* cells over all sites; null where nothing was counted */
    uint64_t bounds[COUNTER_COUNT];  /* the sum of the tables' greatest values */
};

struct profile {
    enum profile_version version;
    ARRAY(struct profile_property) properties;
    ARRAY(struct profile_grid) grids;
    struct geometry reference[STREAM_COUNT]; /* 0 bytes where there is none */
    struct catalog *catalog;
    ARRAY(struct profile_site) sites;
    ARRAY(struct curve) curves; /* none, or one for each stream and line size */
    struct losses losses;
    uint64_t lost_bytes;            /* of all losses */
    ARRAY(uint64_t) variable_bytes; /* for each of the catalog's */
    struct evictions evictions;
    uint64_t eviction_total; /* of all their counts */
    ARRAY(uint64_t) calls;   /* for each of the catalog's paths */
    uint64_t call_total;
};

enum profile_fault {
    PROFILE_WHOLE,
    PROFILE_FOREIGN,
    PROFILE_NEWER,
    PROFILE_CUT,
    PROFILE_DAMAGED
};

struct profile_error {
    enum profile_fault fault;
    const char *reason; /* of damage */
    size_t offset;      /* of the record at fault */
};

/* The bytes must outlive the profile. After a fault there is nothing to free. */
struct profile_error profile_parse(struct profile *profile, const void *bytes, size_t count);
void profile_free(struct profile *profile);

/* Both give null if it is absent. */
const char *profile_property(const struct profile *profile, const char *key);
const struct curve *profile_curve(const struct profile *profile, enum stream stream,
                                  uint32_t line_bytes);

/* One counter of one site in one grid. Visit a site's tables thus:
 *
 *     for (struct profile_table table = {0}; profile_next_table(site, &table);)
 */
struct profile_table {
    uint32_t grid;
    enum counter counter;
    const uint8_t *steps, *end;
};

bool profile_next_table(const struct profile_site *site, struct profile_table *table);
uint64_t profile_table_cell(const struct profile_table *table, uint32_t cell);

/* To sum tables, add each one's steps to zeroed cells, and integrate those once at the end. */
void profile_table_add_steps(const struct profile_table *table, uint64_t *cells);
void profile_integrate(uint64_t *cells, uint32_t count);

#endif
