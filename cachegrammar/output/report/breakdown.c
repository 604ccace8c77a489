#include "output/report/views.h"

#include "output/cache_columns.h"
#include "query/calls.h"
#include "text/text.h"
#include "text/units.h"

#include <inttypes.h>
#include <stdlib.h>

static const struct layout {
    const char *noun;
    const char *columns;
} layouts[] = {
    [GROUP_BY_FUNCTION] = {"function", "function,file,object"},
    [GROUP_BY_LINE] = {"line", "function,file,line,object"},
    [GROUP_BY_FILE] = {"file", "file,object"},
    [GROUP_BY_THREAD] = {"thread", "thread"},
    [GROUP_BY_PATH] = {"call path", "function,file,path,object"},
    [GROUP_BY_PROGRAM] = {"program", "program"},
    [GROUP_BY_VARIABLE] = {"variable", "variable,kind,bytes"},
};

static double miss_rate(const struct counts *counts)
{
    uint64_t accesses = counts_accesses(counts);
    return accesses ? (double)counts_misses(counts) / (double)accesses : 0;
}

/* What the key puts before the misses, if that is a count. */
static int64_t leading_count(const struct counts *counts, enum sort_key key)
{
    switch (key) {
    case SORT_WRITEBACKS:
        return (int64_t)counts->of[COUNTER_WRITEBACKS];
    case SORT_COMPULSORY:
        return (int64_t)counts->of[COUNTER_COMPULSORY];
    case SORT_CAPACITY:
        return (int64_t)counts->of[COUNTER_CAPACITY];
    case SORT_CONFLICT:
        return counts_conflict(counts);
    case SORT_PSEUDONYMS:
        return (int64_t)counts->of[COUNTER_PSEUDONYMS];
    default:
        return 0;
    }
}

static int compare_ranked(const void *left, const void *right, void *context)
{
    const struct ranked *a = left;
    const struct ranked *b = right;
    enum sort_key key = *(const enum sort_key *)context;
    int order = ORDER_OF(leading_count(&b->counts, key), leading_count(&a->counts, key));
    if (key == SORT_RATE)
        order = ORDER_OF(miss_rate(&b->counts), miss_rate(&a->counts));
    if (!order && key != SORT_NAME && key != SORT_ACCESSES)
        order = ORDER_OF(counts_misses(&b->counts), counts_misses(&a->counts));
    if (!order && key != SORT_NAME)
        order = ORDER_OF(counts_accesses(&b->counts), counts_accesses(&a->counts));
    return order ? order : group_compare(a->group, b->group);
}

struct ranked *breakdown_rank(const struct report *report, const struct groups *groups,
                              const struct cache *cache)
{
    struct ranked *rows = allocate(groups->list.count, sizeof *rows);
    for (size_t i = 0; i < groups->list.count; i++) {
        rows[i].group = &groups->list.at[i];
        rows[i].counts = group_counts(report->results, rows[i].group, cache);
    }
    enum sort_key key = report->sort;
    qsort_r(rows, groups->list.count, sizeof *rows, compare_ranked, &key);
    return rows;
}

static void add_name_columns(struct text_table *table, enum grouping grouping)
{
    if (grouping == GROUP_BY_THREAD) {
        text_table_column(table, COLUMN_FIGURE, "thread");
    } else if (grouping == GROUP_BY_VARIABLE) {
        text_table_column(table, COLUMN_FIGURE, "bytes");
        text_table_column(table, COLUMN_LABEL, "kind");
        text_table_column(table, COLUMN_NAME, "variable");
    } else if (grouping == GROUP_BY_PROGRAM) {
        text_table_column(table, COLUMN_NAME, "program");
    } else if (grouping == GROUP_BY_FILE) {
        text_table_column(table, COLUMN_PATH, "file");
    } else if (grouping == GROUP_BY_PATH) {
        text_table_column(table, COLUMN_FUNCTION, "function and callers");
    } else {
        text_table_column(table, COLUMN_FUNCTION, "function");
        text_table_column(table, COLUMN_PATH, grouping == GROUP_BY_LINE ? "line" : "file");
    }
}

static void add_variable(struct text_table *table, const struct profile *profile, uint32_t variable)
{
    char *label = variable_label(profile->catalog, variable);
    const uint64_t bytes = profile->variable_bytes.at[variable];
    text_table_cell(table, bytes ? units_count(bytes).text : "");
    text_table_cell(table, variable_kind_name(catalog_variable(profile->catalog, variable).kind));
    text_table_cell(table, label);
    free(label);
}

static void add_names(struct text_table *table, const struct report *report,
                      const struct group *group)
{
    if (report->grouping == GROUP_BY_THREAD) {
        text_table_cellf(table, "%" PRIu32, group->thread);
    } else if (report->grouping == GROUP_BY_VARIABLE) {
        add_variable(table, &report->results->profile, group->variable);
    } else if (report->grouping == GROUP_BY_PROGRAM) {
        text_table_cell(table, group->function);
    } else if (report->grouping == GROUP_BY_FILE) {
        text_table_cell(table, group->file);
    } else if (report->grouping == GROUP_BY_PATH) {
        text_table_cell(table, group_name(group, report->wide));
        callers_add_rows(table, report, group);
    } else {
        const char *place = report->wide ? group_place(group) : text_base_name(group_place(group));
        text_table_cell(table, group_name(group, report->wide));
        if (group->line)
            text_table_cellf(table, "%s:%" PRIu32, place, group->line);
        else
            text_table_cell(table, place);
    }
}

static enum column_kind kept_if(bool wanted)
{
    return wanted ? COLUMN_FIGURE : COLUMN_OPTIONAL;
}

static bool shows_use(const struct report *report)
{
    return report->results->has_evictions &&
           (report->grouping == GROUP_BY_VARIABLE || report->grouping == GROUP_BY_LINE);
}

static bool shows_calls(const struct report *report)
{
    return report->selection.filter.is_inclusive && report->grouping == GROUP_BY_FUNCTION;
}

/* Null unless they are shown. Release them with free. */
static uint64_t *calls_for(const struct report *report)
{
    return shows_calls(report) ? calls_by_function(report->results) : NULL;
}

struct own_figures {
    uint64_t misses, calls;
};

/* Of an inclusive group. Calls are counted only for the whole run. */
static struct own_figures own_figures_of(const struct results *results, const struct group *group,
                                         const struct cache *cache, const uint64_t *calls)
{
    struct own_figures own = {0, calls[group->whole - results_functions(results)->list.at]};
    for (const uint32_t *site = group->sites; site < group->sites + group->site_count; site++)
        if (results_function(results, results->profile.sites.at[*site].site.location) ==
            group->whole) {
            const struct counts counts =
                group_counts(results, &(struct group){.sites = site, .site_count = 1}, cache);
            own.misses += counts_misses(&counts);
        }
    return own;
}

static void add_figure_columns(struct text_table *table, const struct report *report,
                               const struct cache *cache)
{
    const struct results *results = report->results;
    text_table_column(table, COLUMN_FIGURE, "misses");
    text_table_column(table, kept_if(!results->has_causes), "share");
    if (shows_calls(report)) {
        text_table_column(table, kept_if(!results->has_causes), "own");
        text_table_column(table, COLUMN_OPTIONAL, "calls");
    }
    text_table_column(
        table, kept_if((!results->has_causes && !shows_calls(report)) || report->sort == SORT_RATE),
        "rate");
    if (shows_use(report) && cache->total.of[COUNTER_FETCHED_BYTES])
        text_table_column(table, COLUMN_FIGURE, "line use");
    if (results->has_causes)
        causes_add_columns(table);
    if (results->has_pseudonyms)
        text_table_column(table, COLUMN_FIGURE, "pseudonyms");
    if (cache->total.of[COUNTER_PREFETCHES]) {
        text_table_column(table, COLUMN_OPTIONAL, "prefetches");
        text_table_column(table, COLUMN_OPTIONAL, "used");
    }
    if (cache_writes_back(results, cache))
        text_table_column(table, kept_if(report->sort == SORT_WRITEBACKS), "write-backs");
    text_table_column(table,
                      kept_if(report->sort == SORT_ACCESSES || report->grouping == GROUP_BY_THREAD),
                      "accesses");
}

static void add_figures(struct text_table *table, const struct report *report,
                        const struct cache *cache, const struct ranked *row, const uint64_t *calls)
{
    const struct results *results = report->results;
    const struct counts *counts = &row->counts;
    uint64_t misses = counts_misses(counts);
    text_table_cell(table, units_count(misses).text);
    text_table_cell(table, units_percent(misses, counts_misses(&cache->total)).text);
    if (calls) {
        const struct own_figures own = own_figures_of(results, row->group, cache, calls);
        text_table_cell(table, units_count(own.misses).text);
        text_table_cell(table, own.calls ? units_count(own.calls).text : "");
    }
    text_table_cell(table, units_percent(misses, counts_accesses(counts)).text);
    if (shows_use(report) && cache->total.of[COUNTER_FETCHED_BYTES])
        text_table_cell(
            table,
            units_percent(counts->of[COUNTER_USED_BYTES], counts->of[COUNTER_FETCHED_BYTES]).text);
    if (results->has_causes)
        causes_fill(table, counts);
    if (results->has_pseudonyms)
        text_table_cell(table, units_count(counts->of[COUNTER_PSEUDONYMS]).text);
    if (cache->total.of[COUNTER_PREFETCHES]) {
        text_table_cell(table, units_count(counts->of[COUNTER_PREFETCHES]).text);
        text_table_cell(table, units_count(counts->of[COUNTER_PREFETCHES_USED]).text);
    }
    if (cache_writes_back(results, cache))
        text_table_cell(table, units_count(counts->of[COUNTER_WRITEBACKS]).text);
    text_table_cell(table, units_count(counts_accesses(counts)).text);
}

static void print_table(const struct report *report, const struct groups *groups,
                        const struct cache *cache)
{
    struct text_table table = {.wide = report->wide};
    add_figure_columns(&table, report, cache);
    add_name_columns(&table, report->grouping);

    struct ranked *rows = breakdown_rank(report, groups, cache);
    uint64_t *calls = calls_for(report);
    uint64_t active = 0;
    uint64_t hidden_misses = 0;
    for (const struct ranked *row = rows; row < rows + groups->list.count; row++) {
        if (!counts_accesses(&row->counts) && !row->counts.of[COUNTER_WRITEBACKS])
            continue;
        if (++active > report->top && report->top) {
            hidden_misses += counts_misses(&row->counts);
            continue;
        }
        add_figures(&table, report, cache, row, calls);
        add_names(&table, report, row->group);
    }
    text_table_print(&table);
    free(calls);
    if (report->top && active > report->top && report->selection.filter.is_inclusive)
        text_print("and %s more; --top=0 shows all", units_count(active - report->top).text);
    else if (report->top && active > report->top)
        text_print("and %s more, with %s of the misses; --top=0 shows all",
                   units_count(active - report->top).text,
                   units_percent(hidden_misses, counts_misses(&cache->total)).text);
    free(rows);
}

void breakdown_print_text(const struct report *report, const struct cache_list *caches)
{
    struct groups groups =
        groups_for_people(report->results, report->grouping, &report->selection.filter);
    for (size_t i = 0; i < caches->list.count; i++) {
        const struct cache *cache = caches->list.at[i];
        putchar('\n');
        text_print("%s (%s) by %s%s: %s misses", level_name(cache->stream),
                   units_cache(cache->geometry).text, layouts[report->grouping].noun,
                   report->selection.filter.is_inclusive && report->grouping <= GROUP_BY_FILE
                       ? ", inclusive"
                       : "",
                   units_count(counts_misses(&cache->total)).text);
        print_table(report, &groups, cache);
    }
    groups_free(&groups);
}

static void put_callers(struct records *records, const struct results *results,
                        const struct group *group, bool has_lines)
{
    char *callers = callers_text(results, group, has_lines);
    records_text(records, callers);
    free(callers);
}

static void put_names(struct records *records, const struct report *report,
                      const struct group *group)
{
    if (report->grouping == GROUP_BY_THREAD) {
        records_count(records, group->thread);
        return;
    }
    if (report->grouping == GROUP_BY_VARIABLE) {
        const struct profile *profile = &report->results->profile;
        records_text(records, group->function);
        records_text(records,
                     variable_kind_name(catalog_variable(profile->catalog, group->variable).kind));
        records_count(records, profile->variable_bytes.at[group->variable]);
        return;
    }
    if (report->grouping != GROUP_BY_FILE)
        records_text(records, group->function);
    if (report->grouping == GROUP_BY_PROGRAM)
        return;
    records_text(records, group->file);
    if (report->grouping == GROUP_BY_LINE)
        records_count(records, group->line);
    if (report->grouping == GROUP_BY_PATH)
        put_callers(records, report->results, group, false);
    records_text(records, group->object);
}

void breakdown_print_records(const struct report *report, const struct cache_list *caches)
{
    const struct results *results = report->results;
    struct groups groups = groups_for_records(results, report->grouping, &report->selection.filter);
    uint64_t *calls = calls_for(report);
    const bool has_call_lines = report->grouping == GROUP_BY_PATH && results->has_call_graph;
    size_t count = groups.list.count;
    if (report->top && report->top < count)
        count = (size_t)report->top;
    char *columns = format_text(RECORDS_CACHE_COLUMNS "," RECORDS_COUNT_COLUMNS ",%s",
                                layouts[report->grouping].columns);
    records_add_extra_columns(&columns, results, false);
    text_append(&columns, "%s", shows_use(report) ? ",fetched_bytes,used_bytes" : "");
    text_append(&columns, "%s%s", calls ? ",own_misses,calls" : "",
                has_call_lines ? ",call_lines" : "");
    struct records records = records_begin(report->format, columns, records_json_profile(results));
    for (size_t i = 0; i < caches->list.count; i++) {
        struct ranked *rows = breakdown_rank(report, &groups, caches->list.at[i]);
        for (const struct ranked *row = rows; row < rows + count; row++) {
            records_cache(&records, caches->list.at[i]);
            records_counts(&records, &row->counts);
            put_names(&records, report, row->group);
            records_extras(&records, results, &row->counts, false);
            for (int counter = COUNTER_FETCHED_BYTES;
                 shows_use(report) && counter <= COUNTER_USED_BYTES; counter++)
                records_count(&records, row->counts.of[counter]);
            if (calls) {
                const struct own_figures own =
                    own_figures_of(results, row->group, caches->list.at[i], calls);
                records_count(&records, own.misses);
                records_count(&records, own.calls);
            }
            if (has_call_lines)
                put_callers(&records, results, row->group, true);
        }
        free(rows);
    }
    records_end(&records);
    free(columns);
    free(calls);
    groups_free(&groups);
}
