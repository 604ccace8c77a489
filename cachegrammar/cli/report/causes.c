#include "cli/report/views.h"

#include "cli/support/cache_columns.h"
#include "cli/support/units.h"

void causes_add_columns(struct text_table *table)
{
    text_table_column(table, COLUMN_FIGURE, "compulsory");
    text_table_column(table, COLUMN_FIGURE, "capacity");
    text_table_column(table, COLUMN_FIGURE, "conflict");
}

void causes_fill(struct text_table *table, const struct counts *counts)
{
    text_table_cell(table, units_count(counts->of[COUNTER_COMPULSORY]).text);
    text_table_cell(table, units_count(counts->of[COUNTER_CAPACITY]).text);
    text_table_cell(table, units_signed(counts_conflict(counts)).text);
}

static void print_advice(const struct cache *cache, const struct counts *counts)
{
    int64_t compulsory = (int64_t)counts->of[COUNTER_COMPULSORY];
    int64_t capacity = (int64_t)counts->of[COUNTER_CAPACITY], conflict = counts_conflict(counts);
    bool code = cache->stream == STREAM_I;
    const char *level = units_level(cache->stream);
    if (conflict > capacity && conflict > compulsory)
        text_print("%s is led by conflicts: %s, or add ways.", level,
                   code ? "place the hot functions together" : "pad or move arrays");
    else if (capacity > compulsory)
        text_print("%s is led by capacity: %s, or use a larger cache.", level,
                   code ? "shrink the hot code" : "block or reorder loops");
    else if (compulsory)
        text_print("%s is led by first touches: only longer lines or less %s will help.", level,
                   code ? "code" : "data");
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
    for (size_t i = 0; i < caches->list.count && !report->selection.all_caches; i++)
        print_advice(caches->list.at[i], &totals[caches->list.at[i] - report->results->caches]);
}
