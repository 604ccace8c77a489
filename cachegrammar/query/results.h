/* A profile as subcommands see it: a list of caches, and counts for each. query/groups.h
 * breaks the counts down. Faults end the program, naming the file and the cause. */
#ifndef CACHEGRAMMAR_QUERY_RESULTS_H
#define CACHEGRAMMAR_QUERY_RESULTS_H

#include "profile/reader.h"
#include "query/functions.h"

#include <time.h>

struct counts {
    uint64_t of[COUNTER_COUNT];
};

struct cache {
    enum stream stream;
    struct geometry geometry;
    uint32_t sets;
    uint32_t grid, cell;
    struct counts total;
};

struct results {
    const char *path;
    time_t modified; /* 0 if it did not come from a regular file */
    struct profile profile;
    struct cache *caches; /* by stream from the top down, then size, ways and line size */
    size_t cache_count;
    uint64_t instructions; /* 0 if the trace had no fetches */
    bool has_traffic;      /* fills and bytes were counted, as by `simulate` */
    bool has_causes;       /* compulsory and capacity misses, and curves */
    bool has_pseudonyms;
    bool has_prefetches;
    bool has_variables;
    bool has_evictions;
    bool has_call_graph;
    char *charged_to;            /* null, or the patterns of --charge-to */
    struct functions *functions; /* filled when first asked for */
    const char *program;         /* of the sites that name none; in the catalog */
    char *spread;     /* null, or over what the totals have a spread of misses, such as "8 seeds" */
    bool has_margins; /* of the totals; no part of the program has any */
    const char *sample; /* null, or the counts are estimates from this --sample */
    char *estimate;     /* null, or such as "--sample=loops:1/10 simulated 12% of the trace" */
    char *bytes;
};

/* "-" is standard input. Warns of a partial profile, and of an estimate. */
struct results *results_load(const char *path);
void results_free(struct results *results);

/* Takes over bytes from malloc that profile_parse has accepted. */
struct results *results_adopt(const char *path, struct profile profile, char *bytes);

/* The value of a property, or `otherwise`. */
const char *results_property(const struct results *results, const char *key, const char *otherwise);

/* Ends the program, and says how to get them, unless it has variables. */
void results_require_variables(const struct results *results);

/* Likewise. `who` is the option that needs it. */
void results_require_call_graph(const struct results *results, const char *who);

const struct functions *results_functions(const struct results *results);
const struct function *results_function(const struct results *results, uint32_t location);

/* Of a name in the catalog; itself, if no function has it. */
const char *results_short_name(const struct results *results, const char *name);

/* The last part of its path. Equal texts have equal addresses. */
const char *results_program(const struct results *results, const struct profile_site *site);

/* The command, else the trace, else the profile's path. */
const char *results_subject(const struct results *results);

/* Whether no access was counted. */
bool results_are_empty(const struct results *results);

bool results_has_stream(const struct results *results, enum stream stream);

/* The stream that a user means by this one: without a level of that name, L2 is LL. */
enum stream results_named_stream(const struct results *results, enum stream stream);

/* The stream that is meant when none is named: D, else U, else the first that the profile has. */
enum stream results_data_stream(const struct results *results);

/* Both give null if the profile has no such cache. */
const struct cache *results_find(const struct results *results, enum stream stream,
                                 struct geometry geometry);
const struct cache *results_reference(const struct results *results, enum stream stream);

/* For counts of the first level. */
static inline uint64_t counts_instructions(const struct counts *counts)
{
    return counts->of[COUNTER_FETCHES] + counts->of[COUNTER_BYPASSED_FETCHES];
}

/* As in CSV, fetches count as reads. */
static inline uint64_t counts_reads(const struct counts *counts)
{
    return counts->of[COUNTER_FETCHES] + counts->of[COUNTER_READS];
}

static inline uint64_t counts_read_misses(const struct counts *counts)
{
    return counts->of[COUNTER_FETCH_MISSES] + counts->of[COUNTER_READ_MISSES];
}

static inline uint64_t counts_accesses(const struct counts *counts)
{
    return counts_reads(counts) + counts->of[COUNTER_WRITES];
}

static inline uint64_t counts_misses(const struct counts *counts)
{
    return counts_read_misses(counts) + counts->of[COUNTER_WRITE_MISSES];
}

/* What is left after the misses of a fully associative cache. Negative where sets do better than
 * that, as in a loop over a little more than fits. */
static inline int64_t counts_conflict(const struct counts *counts)
{
    return (int64_t)counts_misses(counts) - (int64_t)counts->of[COUNTER_COMPULSORY] -
           (int64_t)counts->of[COUNTER_CAPACITY];
}

/* Bytes sent to the next level: as counted, or else a line for each write-back. */
uint64_t results_bytes_out(const struct results *results, const struct cache *cache,
                           const struct counts *counts);

#endif
