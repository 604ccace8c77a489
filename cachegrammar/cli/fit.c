/* Which cache do I need? */
#include "cli/subcommands.h"
#include "output/cache_columns.h"
#include "output/records.h"
#include "output/remarks.h"
#include "query/search.h"
#include "query/selection.h"
#include "text/text.h"
#include "text/units.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    TEXT_TOP = 20
};

struct question {
    const struct results *results;
    struct goal goal;
    uint64_t accesses;
};

static struct goal read_goal(const struct arguments *options)
{
    bool budget =
        arguments_find(options, "--max-misses") || arguments_find(options, "--max-writebacks");
    bool split = arguments_find(options, "--split"), stream = arguments_find(options, "--stream");
    bool max_size = arguments_find(options, "--max-size"),
         stalls = arguments_find(options, "--miss-cycles");
    if (!budget && !split && !max_size && !stalls)
        fail_usage("say what must fit, as with --max-misses=1%%, --max-size=32K or --split=64K");
    if (split && (stream || max_size))
        fail_usage("--split chooses both I and D within its size, so leave out %s",
                   stream ? "--stream" : "--max-size");
    if ((arguments_find(options, "--writeback-cycles") || arguments_find(options, "--bus-bytes")) &&
        !stalls)
        fail_usage("--writeback-cycles and --bus-bytes need --miss-cycles");
    return (struct goal){
        .split = split,
        .max_bytes = typed_size(options, split ? "--split" : "--max-size", UINT64_MAX),
        .max_ways = typed_count(options, "--max-ways", UINT64_MAX),
        .power_of_two = arguments_find(options, "--power-of-two"),
        .ranked = stalls || !budget,
        .by_stalls = stalls,
        .latencies = {typed_count(options, "--miss-cycles", 0),
                      typed_count(options, "--writeback-cycles", 0),
                      typed_size(options, "--bus-bytes", 0)},
    };
}

static uint64_t read_budget(const struct arguments *options, const char *name, uint64_t accesses)
{
    const char *value = arguments_value(options, name);
    return value ? limit_of(value_limit(name, value), accesses) : UINT64_MAX;
}

static struct question ask(const struct results *results, struct goal goal,
                           const struct arguments *options)
{
    const char *stream = arguments_value(options, "--stream");
    goal.stream =
        stream ? results_named_stream(results, value_stream(stream)) : results_data_stream(results);
    const struct cache *first = selection_first_cache(results, goal.split ? STREAM_D : goal.stream);
    uint64_t accesses = counts_accesses(&first->total);
    if (goal.split)
        accesses += counts_accesses(&selection_first_cache(results, STREAM_I)->total);
    if (arguments_find(options, "--max-writebacks") && !cache_writes_back(results, first))
        fail("write-backs are not counted for %s, so --max-writebacks cannot be judged",
             stream_name(first->stream));
    if (!accesses) {
        warning("%s counted no access%s%s, so any cache would fit", results->path,
                goal.split ? "" : " of ", goal.split ? "" : stream_name(goal.stream));
        struct remarks remarks = remarks_of(results);
        for (size_t i = 0; i < remarks.count; i++)
            note("%s: %s", remarks.at[i].label, remarks.at[i].text);
        exit(STATUS_ERROR);
    }
    goal.max_misses = read_budget(options, "--max-misses", accesses);
    goal.max_writebacks = read_budget(options, "--max-writebacks", accesses);
    return (struct question){results, goal, accesses};
}

/* Such as "at most 32 KiB and 1,000 misses". */
static char *limits_text(const struct goal *goal)
{
    const struct {
        uint64_t limit;
        struct phrase (*spell)(uint64_t);
        const char *unit;
    } limits[] = {
        {goal->max_bytes, units_size, goal->split ? " in all" : ""},
        {goal->max_ways, units_count, " ways"},
        {goal->max_misses, units_count, " misses"},
        {goal->max_writebacks, units_count, " write-backs"},
    };
    char *text = format_text("%s", "");
    for (size_t i = 0; i < LENGTH_OF(limits); i++)
        if (limits[i].limit != UINT64_MAX)
            text_append(&text, "%s%s%s", *text ? " and " : " with at most ",
                        limits[i].spell(limits[i].limit).text, limits[i].unit);
    if (goal->power_of_two)
        text_append(&text, "%s powers of two", *text ? ", in" : " in");
    return text;
}

static void add_fit(struct text_table *table, const struct question *question,
                    const struct fit *fit, bool writes_back)
{
    if (question->goal.split) {
        text_table_cell(table, units_size(fit->bytes).text);
        text_table_cell(table, units_cache_option(fit->caches[0]->geometry).text);
        text_table_cell(table, units_cache_option(fit->caches[1]->geometry).text);
    } else {
        cache_columns_fill(table, fit->caches[0]);
    }
    if (question->goal.by_stalls)
        text_table_cell(table, units_count(fit->stalls).text);
    text_table_cell(table, units_count(fit->misses).text);
    uint64_t margin = 0;
    for (int part = 0; part <= question->goal.split; part++)
        margin += fit->caches[part]->total.of[COUNTER_MISS_MARGIN];
    if (question->results->has_margins)
        cache_columns_fill_margin(table, margin, fit->misses);
    text_table_cell(table, units_percent(fit->misses, question->accesses).text);
    if (writes_back)
        text_table_cell(table, units_count(fit->writebacks).text);
    text_table_cell(table, units_per_mille(fit->misses, question->results->instructions).text);
}

static void print_text(const struct question *question, const struct fits *fits, size_t shown)
{
    const struct goal *goal = &question->goal;
    const char *best = goal->by_stalls ? "fewest stall cycles" : "fewest misses";
    char *limits = limits_text(goal);
    text_print("%s caches%s, %s first", goal->split ? "I and D" : stream_name(goal->stream), limits,
               goal->ranked ? best : "smallest");
    free(limits);
    remarks_print(remarks_of(question->results), NULL);
    cache_columns_note_estimate(question->results);

    bool writes_back =
        goal->split || cache_writes_back(question->results, fits->list.at[0].caches[0]);
    struct text_table table = {0};
    if (goal->split) {
        text_table_column(&table, COLUMN_FIGURE, "total");
        text_table_column(&table, COLUMN_FIGURE, "I1");
        text_table_column(&table, COLUMN_FIGURE, "D1");
    } else {
        cache_columns_add(&table);
    }
    if (goal->by_stalls)
        text_table_column(&table, COLUMN_FIGURE, "stall cycles");
    text_table_column(&table, COLUMN_FIGURE, "misses");
    if (question->results->has_margins)
        cache_columns_add_margin(&table);
    text_table_column(&table, COLUMN_OPTIONAL, "rate");
    if (writes_back)
        text_table_column(&table, COLUMN_OPTIONAL, "write-backs");
    text_table_column(&table, COLUMN_OPTIONAL, "MPKI");
    for (size_t i = 0; i < shown; i++)
        add_fit(&table, question, &fits->list.at[i], writes_back);
    text_table_print(&table);
    if (shown < fits->list.count)
        printf("and %zu more; --top=0 shows all\n", fits->list.count - shown);
}

static void print_records(const struct question *question, const struct fits *fits, size_t shown,
                          enum format format)
{
    const struct goal *goal = &question->goal;
    char *columns =
        format_text(RECORDS_CACHE_COLUMNS "," RECORDS_COUNT_COLUMNS "%s%s",
                    goal->split ? ",choice" : "", goal->by_stalls ? ",stall_cycles" : "");
    records_add_extra_columns(&columns, question->results, true);
    struct records records =
        records_begin(format, columns, records_json_profile(question->results));
    for (size_t i = 0; i < shown; i++)
        for (int part = 0; part <= goal->split; part++) {
            const struct cache *cache = fits->list.at[i].caches[part];
            records_cache(&records, cache);
            records_counts(&records, &cache->total);
            if (goal->split)
                records_count(&records, i + 1);
            if (goal->by_stalls)
                records_count(&records, search_stalls(&goal->latencies, cache));
            records_extras(&records, question->results, &cache->total, true);
        }
    records_end(&records);
    free(columns);
}

static void note_excess(const char *noun, uint64_t count, uint64_t limit, uint64_t accesses)
{
    if (count > limit)
        note("%s %s (%s of the accesses), %s too many", units_count(count).text, noun,
             units_percent(count, accesses).text, units_count(count - limit).text);
}

static void explain_failure(const struct question *question, const struct fit *nearest)
{
    const struct goal *goal = &question->goal;
    const struct results *results = question->results;
    char *limits = limits_text(goal);
    warning("nothing fits: no %s cache%s%s", goal->split ? "I and D" : stream_name(goal->stream),
            goal->split ? "s" : "", limits);
    free(limits);
    for (int part = 0; part <= goal->split; part++) {
        const struct cache *cache = nearest->caches[part];
        const char *which = cache ? "nearest" : "smallest";
        if (!cache)
            cache = selection_first_cache(results, goal->split ? (enum stream)part : goal->stream);
        note("the %s is %s %s", which, level_name(cache->stream),
             units_cache(cache->geometry).text);
    }
    note_excess("misses", nearest->misses, goal->max_misses, question->accesses);
    note_excess("write-backs", nearest->writebacks, goal->max_writebacks, question->accesses);
}

static int fit_main(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    struct goal goal = read_goal(options);
    enum format format = (enum format)typed_choice(options, "--format", FORMAT_TEXT);
    uint64_t top = typed_count(options, "--top", format == FORMAT_TEXT ? TEXT_TOP : 0);

    struct results *results = results_load(line->operands[0]);
    struct question question = ask(results, goal, options);
    struct fits fits = search_fits(results, &question.goal);
    size_t count = fits.list.count;
    size_t shown = top && top < count ? (size_t)top : count;
    if (format != FORMAT_TEXT)
        print_records(&question, &fits, shown, format);
    else if (count)
        print_text(&question, &fits, shown);
    if (!count)
        explain_failure(&question, &fits.nearest);
    ARRAY_FREE(fits.list);
    results_free(results);
    return count ? STATUS_OK : STATUS_VERDICT;
}

const struct subcommand fit_subcommand = {
    .name = "fit",
    .summary = "list the smallest caches that meet a budget",
    .usage = "PROFILE --max-misses=COUNT|PERCENT% [OPTION...]",
    .description =
        "Lists the caches that meet a budget, smallest first, leaving out each one that\n"
        "another matches with no more size and no more ways. With latencies, or without\n"
        "a budget, the best come first. The exit status is 3 if nothing fits.\n",
    .place = IN_FIT,
    .min_operands = 1,
    .max_operands = 1,
    .main = fit_main,
};
