/* The shape of results: which caches were simulated, what was counted, and for whom. */
#ifndef CACHEGRAMMAR_SETUP_GRID_H
#define CACHEGRAMMAR_SETUP_GRID_H

#include "base/words.h"

/* The values of both enumerations are stored in profiles. */
enum stream {
    STREAM_I,
    STREAM_D,
    STREAM_LL,
    STREAM_U,  /* I and D together, as in a unified first level */
    STREAM_L2, /* between the first level and LL, in a hierarchy of three */
    STREAM_COUNT
};

static const enum stream streams_top_down[STREAM_COUNT] = {STREAM_I, STREAM_D, STREAM_U, STREAM_L2,
                                                           STREAM_LL};

static inline bool stream_is_first_level(enum stream stream)
{
    return stream != STREAM_L2 && stream != STREAM_LL;
}

const char *stream_name(enum stream stream); /* such as "D" or "LL" */
const char *level_name(enum stream stream);  /* as options name its cache: "D1" or "LL" */

enum counter {
    COUNTER_FETCHES,
    COUNTER_READS,
    COUNTER_WRITES,
    COUNTER_FETCH_MISSES,
    COUNTER_READ_MISSES,
    COUNTER_WRITE_MISSES,
    COUNTER_WRITEBACKS,
    /* Only a hierarchy counts these three. */
    COUNTER_FILLS,     /* lines brought in */
    COUNTER_BYTES_IN,  /* from the next level or memory */
    COUNTER_BYTES_OUT, /* to the next level or memory */
    /* A sweep counts the rest, if asked to. */
    COUNTER_COMPULSORY, /* misses that no cache avoids */
    COUNTER_CAPACITY,   /* the further misses of a fully associative cache of the same size */
    COUNTER_PSEUDONYMS, /* lines that were found in another set */
    /* Half the width of an estimate's 95% confidence interval. */
    COUNTER_MISS_MARGIN,
    COUNTER_WRITEBACK_MARGIN,
    /* A hierarchy again. */
    COUNTER_PREFETCHES,      /* that brought something in */
    COUNTER_PREFETCHES_USED, /* first uses of what they brought */
    /* Over several seeds, or layouts. */
    COUNTER_LEAST_MISSES,
    COUNTER_MEDIAN_MISSES,
    COUNTER_GREATEST_MISSES,
    /* With variables, in the first level's own data cache, and charged to whoever filled the line.
     */
    COUNTER_FETCHED_BYTES,
    COUNTER_USED_BYTES, /* of those, before they left */
    /* Of the first level that fetches: instructions that went past it. */
    COUNTER_BYPASSED_FETCHES,
    COUNTER_COUNT
};

/* The others are known only of a whole run. */
static inline bool counter_is_of_sites(enum counter counter)
{
    return counter < COUNTER_MISS_MARGIN || counter == COUNTER_PREFETCHES ||
           counter == COUNTER_PREFETCHES_USED || counter >= COUNTER_FETCHED_BYTES;
}

/* A rectangle of caches with one line size. Cell `level * way_counts + column` is the cache with
 * `first_sets << level` sets and `first_ways + column` ways. One cache alone is a grid of one cell,
 * and only then may its sets be other than a power of two. */
struct grid {
    enum stream stream;
    uint32_t line_bytes;
    uint32_t first_sets;
    uint32_t set_counts;
    uint32_t first_ways;
    uint32_t way_counts;
};

enum {
    GRID_MAX_SET_COUNTS = 16, /* a wider sweep is several grids */
    GRID_MAX_WAY_COUNTS = 64,
    GRID_MAX_CELLS = GRID_MAX_SET_COUNTS * GRID_MAX_WAY_COUNTS
};

static inline uint32_t grid_cells(const struct grid *grid)
{
    return grid->set_counts * grid->way_counts;
}

static inline uint32_t grid_finest_sets(const struct grid *grid)
{
    return grid->first_sets << (grid->set_counts - 1);
}

static inline uint32_t grid_most_ways(const struct grid *grid)
{
    return grid->first_ways + grid->way_counts - 1;
}

static inline uint32_t grid_cell_sets(const struct grid *grid, uint32_t cell)
{
    return grid->first_sets << cell / grid->way_counts;
}

static inline uint32_t grid_cell_ways(const struct grid *grid, uint32_t cell)
{
    return grid->first_ways + cell % grid->way_counts;
}

/* Whether their caches see the same blocks. */
static inline bool grids_alike(const struct grid *a, const struct grid *b)
{
    return a->stream == b->stream && a->line_bytes == b->line_bytes;
}

/* The first of the grids that is like the one numbered. */
static inline uint32_t grid_first_alike(const struct grid *grids, uint32_t number)
{
    uint32_t first = 0;
    while (!grids_alike(&grids[first], &grids[number]))
        first++;
    return first;
}

struct geometry {
    uint64_t bytes;
    uint32_t ways;
    uint32_t line_bytes;
};

static inline uint64_t geometry_sets(struct geometry geometry)
{
    return geometry.bytes / ((uint64_t)geometry.ways * geometry.line_bytes);
}

static inline bool same_geometry(struct geometry one, struct geometry other)
{
    return one.bytes == other.bytes && one.ways == other.ways && one.line_bytes == other.line_bytes;
}

static inline struct geometry grid_cell_geometry(const struct grid *grid, uint32_t cell)
{
    uint32_t ways = grid_cell_ways(grid, cell);
    return (struct geometry){(uint64_t)grid_cell_sets(grid, cell) * ways * grid->line_bytes, ways,
                             grid->line_bytes};
}

enum {
    MIN_LINE_BYTES = 1,
    SWEEP_MIN_LINE_BYTES = 4,
    MAX_LINE_BYTES = 65536
};

static inline bool is_line_size(uint64_t bytes)
{
    return is_power_of_two(bytes) && bytes >= MIN_LINE_BYTES && bytes <= MAX_LINE_BYTES;
}

/* SIZE,WAYS,LINE of a cache that can exist: a valid line size and a whole number of sets, which
 * need not be a power of two. `why` gets only the reason; the caller knows the best example. */
bool parse_geometry(const char *text, struct geometry *geometry, struct message *why);

static inline struct grid grid_of_cache(enum stream stream, struct geometry cache)
{
    return (struct grid){stream, cache.line_bytes, (uint32_t)geometry_sets(cache),
                         1,      cache.ways,       1};
}

enum {
    GRID_NO_CELL = -1
};

/* The cell of a cache of that stream, or GRID_NO_CELL. */
static inline int grid_find(const struct grid *grid, enum stream stream, struct geometry cache)
{
    uint32_t column = cache.ways - grid->first_ways;
    if (grid->stream != stream || grid->line_bytes != cache.line_bytes ||
        column >= grid->way_counts)
        return GRID_NO_CELL;
    for (uint32_t level = 0; level < grid->set_counts; level++)
        if (((uint64_t)grid->first_sets << level) * cache.ways * cache.line_bytes == cache.bytes)
            return (int)(level * grid->way_counts + column);
    return GRID_NO_CELL;
}

/* Whom counts are charged to. */
struct site {
    uint32_t location; /* of the catalog */
    uint32_t path;     /* of the catalog; 0 without callers */
    uint32_t thread;   /* from 1, in order of creation, never reused */
    uint32_t variable; /* of the catalog; 0 for none */
};

/* Stored in profiles and recordings. */
#define VARIABLE_KINDS "other|static|heap|stack|function"
enum variable_kind {
    VARIABLE_OTHER, /* named by the program */
    VARIABLE_STATIC,
    VARIABLE_HEAP,
    VARIABLE_STACK,
    VARIABLE_FUNCTION,
    VARIABLE_KIND_COUNT
};

#endif
