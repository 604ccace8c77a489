/* The views of a profile that `report` chooses from. */
#ifndef CACHEGRAMMAR_OUTPUT_REPORT_VIEWS_H
#define CACHEGRAMMAR_OUTPUT_REPORT_VIEWS_H

#include "output/records.h"
#include "output/text_table.h"
#include "query/selection.h"

/* In the order of SORT_KEYS. */
enum sort_key {
    SORT_MISSES,
    SORT_RATE,
    SORT_ACCESSES,
    SORT_WRITEBACKS,
    SORT_NAME,
    SORT_COMPULSORY,
    SORT_CAPACITY,
    SORT_CONFLICT,
    SORT_PSEUDONYMS
};

/* In the order of METRICS. */
enum metric {
    METRIC_RATE,
    METRIC_MISSES,
    METRIC_MPKI,
    METRIC_WRITEBACKS,
    METRIC_CAPACITY,
    METRIC_CONFLICT,
    METRIC_PSEUDONYMS
};

enum {
    SUMMARY_TOP = 10
};

struct report {
    const struct results *results;
    struct selection selection;
    enum format format;
    enum grouping grouping;
    enum sort_key sort;
    enum metric metric;
    uint64_t top; /* 0 for all */
    uint64_t context_lines;
    struct option_list source_directories;
    bool wide;
};

/* overview.c: one row or cell for each cache. */
void overview_print_summary(const struct results *results); /* as `report` with no options */
void overview_print_heading(const struct report *report);
void overview_print_text(const struct report *report);
void overview_print_records(const struct report *report, json_t *heading);

/* breakdown.c: one row for each group, in one cache at a time. */
struct ranked {
    const struct group *group;
    struct counts counts;
};

/* One for each group, in the report's order. Release them with free. */
struct ranked *breakdown_rank(const struct report *report, const struct groups *groups,
                              const struct cache *cache);
void breakdown_print_text(const struct report *report, const struct cache_list *caches);
void breakdown_print_records(const struct report *report, const struct cache_list *caches);

/* callers.c: the callers of a group by path. */
void callers_add_rows(struct text_table *table, const struct report *report,
                      const struct group *group);

/* Nearest first, as "caller < its caller"; "" for none. With `has_lines` each has its line, and
 * tail calls are among them. Release it with free. */
char *callers_text(const struct results *results, const struct group *group, bool has_lines);

/* causes.c: why caches miss. `totals` has an entry for each of the profile's caches. */
void causes_add_columns(struct text_table *table);
void causes_fill(struct text_table *table, const struct counts *counts); /* null for none */
void causes_print(const struct report *report, const struct cache_list *caches,
                  const struct counts *totals);

/* evictions.c: which variable evicts which, in the first level's own data cache. */
void evictions_print(const struct report *report);

/* culprits.c: the variables that collide, or that use little of their lines. */
void culprits_print(const struct report *report, const struct cache *cache);

/* curve.c: fully associative caches of every size. */
void curve_print(const struct report *report);

/* annotate.c: the selected functions' source, with the counts of each line. */
void annotate_print(const struct report *report, const struct cache *cache);

#endif
