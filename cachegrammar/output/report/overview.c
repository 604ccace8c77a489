#include "output/report/views.h"

#include "output/cache_columns.h"
#include "output/losses.h"
#include "output/matrix.h"
#include "output/remarks.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>

/* A report with its filtered totals, one for each of the profile's caches. */
struct overview {
    const struct report *report;
    struct counts *totals;
    uint64_t instructions;
};

static struct overview overview_of(const struct report *report)
{
    const struct results *results = report->results;
    struct overview overview = {report, selection_totals(&report->selection, results), 0};
    for (size_t i = 0; i < results->cache_count && !overview.instructions; i++)
        if (stream_is_first_level(results->caches[i].stream))
            overview.instructions = counts_instructions(&overview.totals[i]);
    return overview;
}

static const struct counts *total_of(const struct overview *overview, const struct cache *cache)
{
    return &overview->totals[cache - overview->report->results->caches];
}

void overview_print_heading(const struct report *report)
{
    const struct results *results = report->results;
    char *subject = text_for_terminal(results_subject(results));
    char *shown =
        text_shorten(subject, report->wide ? SIZE_MAX : text_screen_columns(), TEXT_KEEP_START);
    puts(shown);
    free(shown);
    free(subject);

    char *line = format_text("%s instructions", units_count(results->instructions).text);
    const char *runs = results_property(results, "runs", NULL);
    if (runs)
        text_append(&line, " in %s runs", runs);
    const char *const keys[] = {"platform", "core", "model"};
    for (size_t i = 0; i < LENGTH_OF(keys); i++)
        if (results_property(results, keys[i], NULL))
            text_append(&line, "; %s", results_property(results, keys[i], NULL));
    if (!strcmp(results_property(results, "threads", ""), "private"))
        text_append(&line, "; private caches for each thread");
    if (results->has_pseudonyms)
        text_append(&line, "; physical tags");
    text_print("%s", line);
    free(line);

    remarks_print(remarks_of(results), NULL);
    cache_columns_note_estimate(results);
    char *filters = selection_filter_text(&report->selection);
    if (*filters)
        text_print("Only %s", filters);
    free(filters);
}

static void print_caches(const struct overview *overview, const struct cache_list *caches)
{
    const struct results *results = overview->report->results;
    bool margins = results->has_margins && !selection_filters_sites(&overview->report->selection);
    struct text_table table = {.wide = overview->report->wide};
    cache_columns_add(&table);
    text_table_column(&table, COLUMN_OPTIONAL, "accesses");
    text_table_column(&table, COLUMN_FIGURE, "misses");
    if (margins)
        cache_columns_add_margin(&table);
    text_table_column(&table, COLUMN_FIGURE, "rate");
    text_table_column(&table, COLUMN_OPTIONAL, "MPKI");
    text_table_column(&table, COLUMN_FIGURE, "write-backs");
    if (results->has_pseudonyms)
        text_table_column(&table, COLUMN_FIGURE, "pseudonyms");
    for (size_t i = 0; i < caches->list.count; i++) {
        const struct cache *cache = caches->list.at[i];
        const struct counts *counts = total_of(overview, cache);
        uint64_t misses = counts_misses(counts);
        cache_columns_fill(&table, cache);
        text_table_cell(&table, units_count(counts_accesses(counts)).text);
        text_table_cell(&table, units_count(misses).text);
        if (margins)
            cache_columns_fill_margin(&table, counts->of[COUNTER_MISS_MARGIN], misses);
        text_table_cell(&table, units_percent(misses, counts_accesses(counts)).text);
        text_table_cell(&table, units_per_mille(misses, overview->instructions).text);
        struct phrase writebacks = units_count(counts->of[COUNTER_WRITEBACKS]);
        text_table_cell(&table, cache_writes_back(results, cache) ? writebacks.text : "");
        if (results->has_pseudonyms)
            text_table_cell(&table, units_count(counts->of[COUNTER_PSEUDONYMS]).text);
    }
    putchar('\n');
    text_table_print(&table);
    if (margins)
        puts("+/- is the 95% confidence interval of the misses.");
}

static void print_traffic(const struct overview *overview, const struct cache *cache)
{
    const struct results *results = overview->report->results;
    const struct counts *counts = total_of(overview, cache);
    struct phrase out = units_traffic(results_bytes_out(results, cache, counts));
    if (results->has_traffic)
        text_print("%s traffic: %s line fills, %s in, %s out", level_name(cache->stream),
                   units_count(counts->of[COUNTER_FILLS]).text,
                   units_traffic(counts->of[COUNTER_BYTES_IN]).text, out.text);
    else if (cache_writes_back(results, cache))
        text_print("Write-back traffic of %s=%s: %s", level_name(cache->stream),
                   units_cache_option(cache->geometry).text, out.text);
    const uint64_t prefetches = counts->of[COUNTER_PREFETCHES],
                   used = counts->of[COUNTER_PREFETCHES_USED];
    if (cache->total.of[COUNTER_PREFETCHES])
        text_print("%s prefetches: %s of those fills; %s were used (%s)", level_name(cache->stream),
                   units_count(prefetches).text, units_count(used).text,
                   units_percent(used, prefetches).text);
}

static void print_spread(const struct report *report, const struct cache_list *caches)
{
    static const char *const headings[] = {"least", "median", "greatest"};
    struct text_table table = {.wide = report->wide};
    cache_columns_add(&table);
    for (size_t i = 0; i < LENGTH_OF(headings); i++)
        text_table_column(&table, COLUMN_FIGURE, headings[i]);
    text_table_column(&table, COLUMN_OPTIONAL, "spread");
    for (size_t i = 0; i < caches->list.count; i++) {
        const uint64_t *of = caches->list.at[i]->total.of;
        cache_columns_fill(&table, caches->list.at[i]);
        for (int counter = COUNTER_LEAST_MISSES; counter <= COUNTER_GREATEST_MISSES; counter++)
            text_table_cell(&table, units_count(of[counter]).text);
        text_table_cell(&table,
                        units_percent(of[COUNTER_GREATEST_MISSES] - of[COUNTER_LEAST_MISSES],
                                      of[COUNTER_MEDIAN_MISSES])
                            .text);
    }
    putchar('\n');
    text_print("Misses over %s", report->results->spread);
    text_table_print(&table);
}

static bool has_others_than_references(const struct results *results)
{
    for (size_t i = 0; i < results->cache_count; i++)
        if (&results->caches[i] != results_reference(results, results->caches[i].stream))
            return true;
    return false;
}

/* The size-by-ways tables have only powers of two. A hierarchy's other sizes were asked for by
 * name, and are few. */
static void print_other_sizes(const struct overview *overview)
{
    const struct results *results = overview->report->results;
    struct cache_list others = {0};
    for (const struct cache *cache = results->caches;
         cache < results->caches + results->cache_count; cache++)
        if (!matrix_shows(cache) && cache != results_reference(results, cache->stream) &&
            selection_has_stream(&overview->report->selection, cache->stream))
            *ARRAY_PUSH(others.list) = cache;
    if (others.list.count)
        print_caches(overview, &others);
    ARRAY_FREE(others.list);
}

static struct phrase figure_of(const void *context, const struct cache *cache)
{
    const struct overview *overview = context;
    const struct results *results = overview->report->results;
    const struct counts *counts = total_of(overview, cache);
    switch (overview->report->metric) {
    case METRIC_MISSES:
        return units_count(counts_misses(counts));
    case METRIC_MPKI:
        return units_per_mille(counts_misses(counts), overview->instructions);
    case METRIC_WRITEBACKS:
        if (!cache_writes_back(results, cache))
            return (struct phrase){""};
        return units_traffic(results_bytes_out(results, cache, counts));
    case METRIC_CAPACITY:
        return units_count(counts->of[COUNTER_CAPACITY]);
    case METRIC_CONFLICT:
        return units_signed(counts_conflict(counts));
    case METRIC_PSEUDONYMS:
        return units_count(counts->of[COUNTER_PSEUDONYMS]);
    default:
        if (!counts_accesses(counts))
            return (struct phrase){""};
        return units_percent(counts_misses(counts), counts_accesses(counts));
    }
}

void overview_print_text(const struct report *report)
{
    static const char *const titles[] = {
        [METRIC_RATE] = "miss rate",
        [METRIC_MISSES] = "misses",
        [METRIC_MPKI] = "misses for each 1,000 instructions",
        [METRIC_WRITEBACKS] = "write-back traffic",
        [METRIC_CAPACITY] = "capacity misses",
        [METRIC_CONFLICT] = "conflict misses",
        [METRIC_PSEUDONYMS] = "pseudonyms",
    };
    const struct selection *selection = &report->selection;
    struct cache_list caches = selection_caches(selection, report->results, true);
    struct overview overview = overview_of(report);
    overview_print_heading(report);
    print_caches(&overview, &caches);
    for (size_t i = 0; i < caches.list.count && !selection->all_caches; i++)
        print_traffic(&overview, caches.list.at[i]);
    if (report->results->spread && !selection_filters_sites(selection))
        print_spread(report, &caches);
    if (report->results->has_causes)
        causes_print(report, &caches, overview.totals);
    if (!selection->all_caches) {
        for (size_t i = 0; i < caches.list.count && !selection->caches.count; i++)
            matrix_print(report->results, caches.list.at[i]->stream, titles[report->metric],
                         figure_of, &overview);
        if (!selection->caches.count && report->results->has_traffic)
            print_other_sizes(&overview);
        else if (!selection->caches.count && has_others_than_references(report->results))
            puts("\n--cache=all lists every cache, with the sizes and ways in between.");
        caches.list.at[0] = selection_favourite(&caches);
        caches.list.count = 1;
        breakdown_print_text(report, &caches);
        struct report by_variable = *report;
        by_variable.grouping = GROUP_BY_VARIABLE;
        if (report->results->has_variables && caches.list.at[0]->stream != STREAM_I)
            breakdown_print_text(&by_variable, &caches);
    }
    losses_print(report->results, report->wide);
    free(overview.totals);
    ARRAY_FREE(caches.list);
}

void overview_print_records(const struct report *report, json_t *heading)
{
    const struct results *results = report->results;
    struct cache_list caches = selection_caches(&report->selection, results, false);
    struct overview overview = overview_of(report);
    char *columns = format_text(RECORDS_CACHE_COLUMNS "," RECORDS_COUNT_COLUMNS);
    bool whole = !selection_filters_sites(&report->selection);
    records_add_extra_columns(&columns, results, whole);
    struct records records = records_begin(report->format, columns, heading);
    for (size_t i = 0; i < caches.list.count; i++) {
        records_cache(&records, caches.list.at[i]);
        records_counts(&records, total_of(&overview, caches.list.at[i]));
        records_extras(&records, results, total_of(&overview, caches.list.at[i]), whole);
    }
    records_end(&records);
    free(columns);
    free(overview.totals);
    ARRAY_FREE(caches.list);
}

void overview_print_summary(const struct results *results)
{
    overview_print_text(&(struct report){.results = results, .top = SUMMARY_TOP});
}
