#include "output/report/views.h"

#include "output/cache_columns.h"
#include "text/units.h"

enum {
    NOTABLE_PART = 4 /* a cause of more than one miss in this many gets advice */
};

void causes_add_columns(struct text_table *table)
{
    text_table_column(table, COLUMN_FIGURE, "compulsory");
    text_table_column(table, COLUMN_FIGURE, "capacity");
    text_table_column(table, COLUMN_FIGURE, "conflict");
}

void causes_fill(struct text_table *table, const struct counts *counts)
{
    text_table_cell(table, counts ? units_count(counts->of[COUNTER_COMPULSORY]).text : "");
    text_table_cell(table, counts ? units_count(counts->of[COUNTER_CAPACITY]).text : "");
    text_table_cell(table, counts ? units_signed(counts_conflict(counts)).text : "");
}

static void print_remedy(const struct cache *cache, const struct counts *counts, int64_t count,
                         const char *cause, const char *remedy)
{
    uint64_t misses = counts_misses(counts);
    if (count > 0 && (uint64_t)count > misses / NOTABLE_PART)
        text_print("%s, %s %s: %s", level_name(cache->stream),
                   units_percent((uint64_t)count, misses).text, cause, remedy);
}

/* Negative conflicts are capacity misses that the sets avoid. */
static void print_advice(const struct cache *cache, const struct counts *counts)
{
    bool code = cache->stream == STREAM_I;
    int64_t conflict = counts_conflict(counts);
    print_remedy(cache, counts, (int64_t)counts->of[COUNTER_COMPULSORY], "compulsory",
                 code ? "run less code, or use longer lines"
                      : "touch less data, or use longer lines");
    print_remedy(cache, counts,
                 (int64_t)counts->of[COUNTER_CAPACITY] + (conflict < 0 ? conflict : 0), "capacity",
                 code ? "shrink the hot code, or use a larger cache"
                      : "block or reorder loops, or use a larger cache");
    print_remedy(cache, counts, conflict, "conflict",
                 code ? "place the hot functions together, or add ways"
                      : "pad or move arrays, or add ways");
}

void causes_print(const struct report *report, const struct cache_list *caches,
                  const struct counts *totals)
{
    struct text_table table = {.wide = report->wide};
    cache_columns_add(&table);
    causes_add_columns(&table);
    for (size_t i = 0; i < caches->list.count; i++) {
        cache_columns_fill(&table, caches->list.at[i]);
        causes_fill(&table, &totals[caches->list.at[i] - report->results->caches]);
    }
    putchar('\n');
    text_table_print(&table);
    for (size_t i = 0; i < caches->list.count && !report->selection.all_caches; i++) {
        print_advice(caches->list.at[i], &totals[caches->list.at[i] - report->results->caches]);
        culprits_print(report, caches->list.at[i]);
    }
}
