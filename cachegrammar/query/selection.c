#include "query/selection.h"

#include "base/numbers.h"
#include "query/extent.h"
#include "text/messages.h"
#include "text/text.h"
#include "text/units.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NEAREST_COUNT = 3
};

struct selection selection_read(const struct arguments *arguments)
{
    const char *thread = arguments_value(arguments, "--thread");
    struct selection selection = {
        thread,
        {arguments_value(arguments, "--function"), arguments_value(arguments, "--file"),
         arguments_value(arguments, "--object"), 0, arguments_value(arguments, "--variable"),
         arguments_value(arguments, "--program"), arguments_find(arguments, "--inclusive")},
        .streams = typed_streams(arguments)};
    struct option_list caches = arguments_values(arguments, "--cache");
    for (size_t i = 0; i < caches.values.count; i++) {
        if (!strcasecmp(caches.values.at[i], "all"))
            selection.all_caches = true;
        else
            *ARRAY_PUSH(selection.caches) = value_geometry("--cache", caches.values.at[i]);
    }
    ARRAY_FREE(caches.values);
    if (thread && (!parse_number(thread, &selection.filter.thread) || !selection.filter.thread))
        fail_usage("--thread=%s: threads are numbered from 1; for example --thread=2", thread);
    return selection;
}

void selection_free(struct selection *selection)
{

    ARRAY_FREE(selection->caches);
}

void selection_adapt(struct selection *selection, const struct results *results)
{
    if (!results_has_stream(results, STREAM_L2))
        selection->streams = streams_without_l2(selection->streams);
}

bool selection_has_stream(const struct selection *selection, enum stream stream)
{
    return !selection->streams || selection->streams >> stream & 1;
}

char *selection_filter_text(const struct selection *selection)
{
    const struct site_filter *filter = &selection->filter;
    const char *const names[] = {"function", "file", "object", "thread", "variable", "program"};
    const char *const values[] = {filter->function,        filter->file,     filter->object,
                                  selection->thread_value, filter->variable, filter->program};
    char *text = format_text("%s", "");
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        if (values[i])
            text_append(&text, "%s--%s=%s", *text ? " " : "", names[i], values[i]);
    if (*text && filter->is_inclusive)
        text_append(&text, " --inclusive");
    return text;
}

void selection_require_stream(const struct results *results, enum stream stream)
{
    if (results_has_stream(results, stream))
        return;
    char *present = format_text("%s", "");
    for (enum stream other = 0; other < STREAM_COUNT; other++)
        if (results_has_stream(results, other))
            text_append(&present, "%s%s", *present ? ", " : "", stream_name(other));
    fail("%s has no stream %s, only %s", results->path, stream_name(stream), present);
}

void selection_require_streams(const struct selection *selection, const struct results *results)
{
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (selection->streams >> stream & 1)
            selection_require_stream(results, stream);
}

const struct cache *selection_first_cache(const struct results *results, enum stream stream)
{
    selection_require_stream(results, stream);
    const struct cache *cache = results->caches;
    while (cache->stream != stream)
        cache++;
    return cache;
}

/* In doublings. Size matters most to the result, so it weighs most. */
static double distance(struct geometry a, struct geometry b)
{
    return 2 * fabs(log2((double)a.bytes / (double)b.bytes)) +
           fabs(log2((double)a.line_bytes / b.line_bytes)) + fabs(log2((double)a.ways / b.ways));
}

static void note_nearest(const struct results *results, enum stream stream, struct geometry wanted,
                         const char *option)
{
    bool *named = allocate(results->cache_count, sizeof *named);
    char *text = format_text("nearest:");
    for (int round = 0; round < NEAREST_COUNT; round++) {
        const struct cache *best = NULL;
        for (size_t i = 0; i < results->cache_count; i++) {
            const struct cache *cache = &results->caches[i];
            if (cache->stream == stream && !named[i] &&
                (!best || distance(cache->geometry, wanted) < distance(best->geometry, wanted)))
                best = cache;
        }
        if (!best)
            break;
        named[best - results->caches] = true;
        text_append(&text, " %s=%s", option, units_cache_option(best->geometry).text);
    }
    note("%s", text);
    free(text);
    free(named);
}

static void note_remedy(const struct results *results, enum stream stream, struct geometry wanted)
{
    uint64_t sets = geometry_sets(wanted);
    char *alone = format_text("--%s=%s", level_name(stream), units_cache_option(wanted).text);
    struct extent had = extent_of(results, stream);
    if (results->has_traffic || stream == STREAM_U) {
        note("to get it, simulate again with %s%s", alone,
             stream_is_first_level(stream) ? ", or sweep with --sizes and --ways" : "");
    } else if (!is_power_of_two(sets) || sets > SWEEP_MAX_SETS || wanted.ways > SWEEP_MAX_WAYS) {
        note("no sweep has it: sets (here %" PRIu64 ") are powers of two, and ways at most %d",
             sets, SWEEP_MAX_WAYS);
        note("to get it, run again with --policy=lru %s", alone);
        note("or on a trace: cachegrammar simulate TRACE %s", alone);
    } else if (stream == STREAM_LL && had.line_sizes != wanted.line_bytes) {
        note("to include it, run again with %s", alone);
    } else {
        struct extent needed = {
            .line_sizes = had.line_sizes | wanted.line_bytes,
            .min_sets = sets < had.min_sets ? (uint32_t)sets : had.min_sets,
            .max_sets = sets > had.max_sets ? (uint32_t)sets : had.max_sets,
            .max_ways = wanted.ways > had.max_ways ? wanted.ways : had.max_ways,
        };
        char *options = extent_options(needed, had, stream);
        note("to include it, run again with %s%s%s", options, *options ? ", or with " : "", alone);
        free(options);
    }
    free(alone);
}

const struct cache *selection_require(const struct results *results, enum stream stream,
                                      struct geometry geometry, const char *option)
{
    selection_require_stream(results, stream);
    const struct cache *cache = results_find(results, stream, geometry);
    if (cache)
        return cache;
    warning("%s has no %s cache of %s", results->path, stream_name(stream),
            units_cache(geometry).text);
    note_nearest(results, stream, geometry, option);
    note_remedy(results, stream, geometry);
    exit(STATUS_ERROR);
}

/* A cache must be in each stream that was named, or else in any. */
static void choose_geometry(const struct selection *selection, const struct results *results,
                            struct geometry geometry, bool *chosen)
{
    bool found = false;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        if (!selection_has_stream(selection, stream))
            continue;
        const struct cache *cache = selection->streams
                                        ? selection_require(results, stream, geometry, "--cache")
                                        : results_find(results, stream, geometry);
        if (cache)
            found = chosen[cache - results->caches] = true;
    }
    if (!found)
        selection_require(results, results_data_stream(results), geometry, "--cache");
}

struct cache_list selection_caches(const struct selection *selection, const struct results *results,
                                   bool references)
{
    selection_require_streams(selection, results);
    bool *chosen = allocate(results->cache_count, sizeof *chosen);
    for (size_t i = 0; i < selection->caches.count; i++)
        choose_geometry(selection, results, selection->caches.at[i], chosen);

    struct cache_list caches = {0};
    for (size_t i = 0; i < results->cache_count; i++) {
        const struct cache *cache = &results->caches[i];
        const struct cache *reference = results_reference(results, cache->stream);
        bool stands_for_stream =
            reference ? cache == reference : !i || cache[-1].stream != cache->stream;
        bool by_default = !selection->caches.count && (!references || stands_for_stream);
        if (selection_has_stream(selection, cache->stream) &&
            (chosen[i] || selection->all_caches || by_default))
            *ARRAY_PUSH(caches.list) = cache;
    }
    free(chosen);
    return caches;
}

void selection_leave_out_code(const struct selection *selection, struct cache_list *caches)
{
    size_t kept = 0;
    for (size_t i = 0; !selection->streams && i < caches->list.count; i++)
        if (caches->list.at[i]->stream != STREAM_I)
            caches->list.at[kept++] = caches->list.at[i];
    caches->list.count = kept ? kept : caches->list.count;
}

const struct cache *selection_favourite(const struct cache_list *caches)
{
    for (size_t i = 0; i < caches->list.count; i++)
        if (caches->list.at[i]->stream == STREAM_D || caches->list.at[i]->stream == STREAM_U)
            return caches->list.at[i];
    return caches->list.at[0];
}

bool selection_filters_sites(const struct selection *selection)
{
    const struct site_filter *filter = &selection->filter;
    return filter->function || filter->file || filter->object || filter->thread ||
           filter->variable || filter->program;
}

struct counts *selection_totals(const struct selection *selection, const struct results *results)
{
    struct counts *totals = allocate(results->cache_count, sizeof *totals);
    if (!selection_filters_sites(selection)) {
        for (size_t i = 0; i < results->cache_count; i++)
            totals[i] = results->caches[i].total;
        return totals;
    }
    struct groups all = groups_create(results, GROUP_ALL, &selection->filter);
    struct grid_counts *counts = allocate(1, sizeof *counts);
    for (uint32_t grid = 0; grid < results->profile.grids.count; grid++) {
        group_grid_counts(results, &all.list.at[0], grid, counts);
        for (size_t i = 0; i < results->cache_count; i++)
            for (int counter = 0; results->caches[i].grid == grid && counter < COUNTER_COUNT;
                 counter++)
                totals[i].of[counter] = counts->cells[counter][results->caches[i].cell];
    }
    free(counts);
    groups_free(&all);
    return totals;
}

bool selection_matches(const struct selection *selection, const struct results *results)
{
    if (!selection_filters_sites(selection))
        return true;
    struct groups all = groups_create(results, GROUP_ALL, &selection->filter);
    bool any = all.list.at[0].site_count;
    groups_free(&all);
    return any;
}
