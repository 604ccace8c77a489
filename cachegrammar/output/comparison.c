#include "output/comparison.h"

#include "output/cache_columns.h"
#include "output/matrix.h"
#include "output/remarks.h"
#include "output/report/views.h"
#include "text/text.h"

#include <stdlib.h>

#define CHANGE_COLUMNS                                                                             \
    "old_accesses,new_accesses,old_misses,new_misses,miss_change,old_writebacks,new_writebacks,"   \
    "writeback_change,old_size,old_ways,old_line_size"

struct breakdown {
    struct groups groups[SIDES];
    struct pairs pairs;
};

static const struct cache *counterpart(const struct comparison *comparison, enum side side,
                                       const struct cache *cache)
{
    const struct results *results = comparison->results[side];
    if (comparison->by_reference[cache->stream] &&
        cache == results_reference(comparison->results[NEW], cache->stream))
        return results_reference(results, cache->stream);
    return results_find(results, cache->stream, cache->geometry);
}

const struct counts *comparison_total(const struct comparison *comparison, enum side side,
                                      const struct cache *cache)
{
    const struct results *results = comparison->results[side];
    cache = counterpart(comparison, side, cache);
    return cache ? &comparison->totals[side][cache - results->caches] : NULL;
}

static void totals_of(const struct comparison *comparison, const struct cache *cache,
                      struct counts counts[SIDES])
{
    for (enum side side = 0; side < SIDES; side++)
        counts[side] = *comparison_total(comparison, side, cache);
}

static int64_t miss_change(const struct counts counts[SIDES])
{
    return (int64_t)counts_misses(&counts[NEW]) - (int64_t)counts_misses(&counts[OLD]);
}

static int64_t writeback_change(const struct counts counts[SIDES])
{
    return (int64_t)counts[NEW].of[COUNTER_WRITEBACKS] -
           (int64_t)counts[OLD].of[COUNTER_WRITEBACKS];
}

static void breakdown_create(struct breakdown *breakdown, const struct comparison *comparison)
{
    for (int side = 0; side < SIDES; side++)
        breakdown->groups[side] =
            (comparison->format == FORMAT_TEXT ? groups_for_people : groups_for_records)(
                comparison->results[side], comparison->grouping, &comparison->selection.filter);
    breakdown->pairs = pairing_create(breakdown->groups);
}

static void breakdown_free(struct breakdown *breakdown)
{
    ARRAY_FREE(breakdown->pairs.list);
    for (int side = 0; side < SIDES; side++)
        groups_free(&breakdown->groups[side]);
}

static int compare_changes(const void *left, const void *right)
{
    const struct pair *a = left;
    const struct pair *b = right;
    int order = ORDER_OF(llabs(miss_change(b->counts)), llabs(miss_change(a->counts)));
    if (!order)
        order = ORDER_OF(llabs(writeback_change(b->counts)), llabs(writeback_change(a->counts)));
    return order ? order : group_compare(pair_group(a), pair_group(b));
}

/* Counts the pairs in one cache, and puts the greatest change first. */
static void rank(struct pairs *pairs, const struct comparison *comparison,
                 const struct cache *cache)
{
    for (int side = 0; side < SIDES; side++) {
        const struct results *results = comparison->results[side];
        const struct cache *own = counterpart(comparison, side, cache);
        for (size_t i = 0; i < pairs->list.count; i++) {
            struct pair *pair = &pairs->list.at[i];
            if (pair->groups[side])
                pair->counts[side] = group_counts(results, pair->groups[side], own);
        }
    }
    if (pairs->list.count)
        qsort(pairs->list.at, pairs->list.count, sizeof *pairs->list.at, compare_changes);
}

static bool has_causes(const struct comparison *comparison)
{
    return comparison->results[OLD]->has_causes && comparison->results[NEW]->has_causes;
}

enum {
    CAUSE_COUNT = 3
};

/* Compulsory, capacity or conflict. */
static int64_t cause_change(const struct counts counts[SIDES], int cause)
{
    if (cause == CAUSE_COUNT - 1)
        return counts_conflict(&counts[NEW]) - counts_conflict(&counts[OLD]);
    return (int64_t)counts[NEW].of[COUNTER_COMPULSORY + cause] -
           (int64_t)counts[OLD].of[COUNTER_COMPULSORY + cause];
}

static void add_change_columns(struct text_table *table, const struct comparison *comparison)
{
    text_table_column(table, COLUMN_OPTIONAL, "new misses");
    text_table_column(table, COLUMN_FIGURE, "change");
    text_table_column(table, has_causes(comparison) ? COLUMN_OPTIONAL : COLUMN_FIGURE, "");
    if (has_causes(comparison))
        causes_add_columns(table);
}

static void add_writeback_column(struct text_table *table, const struct comparison *comparison)
{
    text_table_column(table, has_causes(comparison) ? COLUMN_OPTIONAL : COLUMN_FIGURE,
                      "write-backs");
}

static void add_change(struct text_table *table, const struct comparison *comparison,
                       const struct counts counts[SIDES])
{
    uint64_t before = counts_misses(&counts[OLD]);
    uint64_t after = counts_misses(&counts[NEW]);
    text_table_cell(table, units_count(after).text);
    text_table_cell(table, units_change(before, after).text);
    text_table_cell(table, units_growth(before, after).text);
    for (int cause = 0; has_causes(comparison) && cause < CAUSE_COUNT; cause++) {
        const int64_t change = cause_change(counts, cause);
        text_table_cellf(table, "%s%s", change > 0 ? "+" : "", units_signed(change).text);
    }
}

static void print_caches(const struct comparison *comparison, const struct cache_list *caches)
{
    struct text_table table = {.wide = comparison->wide};
    cache_columns_add(&table);
    add_change_columns(&table, comparison);
    add_writeback_column(&table, comparison);
    for (size_t i = 0; i < caches->list.count; i++) {
        const struct cache *cache = caches->list.at[i];
        struct counts counts[SIDES];
        totals_of(comparison, cache, counts);
        cache_columns_fill(&table, cache);
        add_change(&table, comparison, counts);
        struct phrase growth =
            units_growth(counts[OLD].of[COUNTER_WRITEBACKS], counts[NEW].of[COUNTER_WRITEBACKS]);
        text_table_cell(&table,
                        cache_writes_back(comparison->results[NEW], cache) ? growth.text : "");
    }
    putchar('\n');
    text_table_print(&table);
}

static void print_pairs(const struct comparison *comparison, const struct pairs *pairs,
                        const struct cache *cache)
{
    bool by_function = comparison->grouping != GROUP_BY_FILE;
    const struct message noun = choice_text(GROUPINGS, (int)comparison->grouping);
    bool writes_back = cache_writes_back(comparison->results[NEW], cache);
    size_t changed = 0;
    while (changed < pairs->list.count && (miss_change(pairs->list.at[changed].counts) ||
                                           writeback_change(pairs->list.at[changed].counts)))
        changed++;
    printf("\n%s (%s) by %s%s%s\n", level_name(cache->stream), units_cache(cache->geometry).text,
           noun.text, comparison->selection.filter.is_inclusive ? ", inclusive" : "",
           changed ? "" : ": no change");
    if (!changed)
        return;
    size_t shown = comparison->top && comparison->top < changed ? (size_t)comparison->top : changed;
    struct text_table table = {.wide = comparison->wide};
    add_change_columns(&table, comparison);
    if (writes_back)
        add_writeback_column(&table, comparison);
    if (by_function)
        text_table_column(&table, COLUMN_FUNCTION, noun.text);
    if (comparison->grouping != GROUP_BY_PROGRAM)
        text_table_column(&table, COLUMN_PATH, "file");
    for (const struct pair *pair = pairs->list.at; pair < pairs->list.at + shown; pair++) {
        const char *place = group_place(pair_group(pair));
        add_change(&table, comparison, pair->counts);
        if (writes_back)
            text_table_cell(&table, units_change(pair->counts[OLD].of[COUNTER_WRITEBACKS],
                                                 pair->counts[NEW].of[COUNTER_WRITEBACKS])
                                        .text);
        if (by_function)
            text_table_cell(&table, group_name(pair_group(pair), comparison->wide));
        if (comparison->grouping != GROUP_BY_PROGRAM)
            text_table_cell(&table,
                            by_function && !comparison->wide ? text_base_name(place) : place);
    }
    text_table_print(&table);
    if (shown < changed)
        printf("and %s more that changed; --top=0 shows all\n", units_count(changed - shown).text);
}

static struct phrase growth_of(const void *context, const struct cache *cache)
{
    const struct counts *before = comparison_total(context, OLD, cache);
    if (!before)
        return (struct phrase){""};
    return units_growth(counts_misses(before),
                        counts_misses(comparison_total(context, NEW, cache)));
}

static void print_heading(const struct comparison *comparison)
{
    struct text_table table = {.wide = comparison->wide};
    text_table_column(&table, COLUMN_LABEL, "");
    text_table_column(&table, COLUMN_FIGURE, "instructions");
    text_table_column(&table, COLUMN_PATH, "profile");
    text_table_column(&table, COLUMN_NAME, "of");
    for (int side = 0; side < SIDES; side++) {
        const struct results *results = comparison->results[side];
        text_table_cell(&table, side == OLD ? "old" : "new");
        text_table_cell(&table, units_count(results->instructions).text);
        text_table_cell(&table, results->path);
        text_table_cell(&table, results_subject(results));
    }
    text_table_print(&table);
    for (int side = 0; side < SIDES; side++)
        remarks_print(remarks_of(comparison->results[side]), side == OLD ? "old" : "new");
    for (int side = 0; side < SIDES; side++)
        if (comparison->results[side]->sample)
            text_print("The %s counts are an estimate, from --sample=%s",
                       side == OLD ? "old" : "new", comparison->results[side]->sample);
    char *filters = selection_filter_text(&comparison->selection);
    if (*filters)
        text_print("Only %s", filters);
    free(filters);
}

void comparison_print_text(const struct comparison *comparison, const struct cache_list *caches)
{
    const struct selection *selection = &comparison->selection;
    print_heading(comparison);
    print_caches(comparison, caches);
    if (!comparison->broken_down && selection->all_caches)
        return;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (!comparison->broken_down && !selection->caches.count &&
            selection_has_stream(selection, stream))
            matrix_print(comparison->results[NEW], stream, "change in misses", growth_of,
                         comparison);
    struct breakdown breakdown;
    breakdown_create(&breakdown, comparison);
    for (size_t i = 0; i < caches->list.count; i++)
        if (comparison->broken_down || caches->list.at[i] == selection_favourite(caches)) {
            rank(&breakdown.pairs, comparison, caches->list.at[i]);
            print_pairs(comparison, &breakdown.pairs, caches->list.at[i]);
        }
    breakdown_free(&breakdown);
}

static void put_changes(struct records *records, const struct comparison *comparison,
                        const struct cache *cache, const struct counts counts[SIDES])
{
    records_cache(records, cache);
    for (int side = 0; side < SIDES; side++)
        records_count(records, counts_accesses(&counts[side]));
    for (int side = 0; side < SIDES; side++)
        records_count(records, counts_misses(&counts[side]));
    records_signed(records, miss_change(counts));
    for (int side = 0; side < SIDES; side++)
        records_count(records, counts[side].of[COUNTER_WRITEBACKS]);
    records_signed(records, writeback_change(counts));
    struct geometry old = counterpart(comparison, OLD, cache)->geometry;
    records_count(records, old.bytes);
    records_count(records, old.ways);
    records_count(records, old.line_bytes);
}

static bool has_estimate(const struct comparison *comparison)
{
    return comparison->results[OLD]->sample || comparison->results[NEW]->sample;
}

static void put_extras(struct records *records, const struct comparison *comparison,
                       const struct counts counts[SIDES])
{
    for (int side = 0; has_estimate(comparison) && side < SIDES; side++)
        records_text(records, results_property(comparison->results[side], "sample", ""));
    for (int cause = 0; has_causes(comparison) && cause < CAUSE_COUNT; cause++)
        records_signed(records, cause_change(counts, cause));
}

/* As the new profile has it, if that does. */
static void put_variable(struct records *records, const struct comparison *comparison,
                         const struct pair *pair)
{
    const enum side side = pair->groups[NEW] ? NEW : OLD;
    const struct profile *profile = &comparison->results[side]->profile;
    const uint32_t variable = pair->groups[side]->variable;
    records_text(records, variable_kind_name(catalog_variable(profile->catalog, variable).kind));
    records_count(records, profile->variable_bytes.at[variable]);
}

static void put_breakdown(struct records *records, const struct comparison *comparison,
                          const struct cache_list *caches)
{
    struct breakdown breakdown;
    breakdown_create(&breakdown, comparison);
    struct pairs *pairs = &breakdown.pairs;
    for (size_t i = 0; i < caches->list.count; i++) {
        rank(pairs, comparison, caches->list.at[i]);
        for (size_t j = 0; j < pairs->list.count && (!comparison->top || j < comparison->top);
             j++) {
            const struct group *group = pair_group(&pairs->list.at[j]);
            put_changes(records, comparison, caches->list.at[i], pairs->list.at[j].counts);
            if (comparison->grouping != GROUP_BY_FILE)
                records_text(records, group->function);
            if (comparison->grouping == GROUP_BY_VARIABLE)
                put_variable(records, comparison, &pairs->list.at[j]);
            else if (comparison->grouping != GROUP_BY_PROGRAM)
                records_text(records, group->file);
            put_extras(records, comparison, pairs->list.at[j].counts);
        }
    }
    breakdown_free(&breakdown);
}

void comparison_print_records(const struct comparison *comparison, const struct cache_list *caches)
{
    const char *names = comparison->grouping == GROUP_BY_FUNCTION  ? ",function,file"
                        : comparison->grouping == GROUP_BY_FILE    ? ",file"
                        : comparison->grouping == GROUP_BY_PROGRAM ? ",program"
                                                                   : ",variable,kind,bytes";
    char *columns = format_text(
        RECORDS_CACHE_COLUMNS "," CHANGE_COLUMNS "%s%s%s", comparison->broken_down ? names : "",
        has_estimate(comparison) ? ",old_estimate,new_estimate" : "",
        has_causes(comparison) ? ",compulsory_change,capacity_change,conflict_change" : "");
    json_t *heading = json_pack("{so so}", "old", records_json_profile(comparison->results[OLD]),
                                "new", records_json_profile(comparison->results[NEW]));
    struct records records = records_begin(comparison->format, columns, heading);
    if (comparison->broken_down)
        put_breakdown(&records, comparison, caches);
    for (size_t i = 0; i < caches->list.count && !comparison->broken_down; i++) {
        struct counts counts[SIDES];
        totals_of(comparison, caches->list.at[i], counts);
        put_changes(&records, comparison, caches->list.at[i], counts);
        put_extras(&records, comparison, counts);
    }
    records_end(&records);
    free(columns);
}
