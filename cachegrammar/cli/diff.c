/* What changed between two profiles, and is it a regression? */
#include "cli/subcommands.h"
#include "output/comparison.h"
#include "query/charging.h"
#include "query/comparable.h"
#include "text/messages.h"
#include "text/units.h"

#include <stdlib.h>
#include <string.h>

enum {
    TEXT_TOP = 10,
    REGRESSIONS_NAMED = 10
};

struct thresholds {
    ARRAY(struct limit) list;
};

static void read_options(struct comparison *comparison, struct thresholds *thresholds,
                         const struct arguments *options)
{
    comparison->selection = selection_read(options);
    comparison->format = (enum format)typed_choice(options, "--format", FORMAT_TEXT);
    comparison->wide = arguments_find(options, "--wide");
    comparison->broken_down =
        arguments_find(options, "--by") || comparison->selection.filter.is_inclusive;
    comparison->grouping =
        (const enum grouping[]){GROUP_BY_FUNCTION, GROUP_BY_FILE, GROUP_BY_PROGRAM,
                                GROUP_BY_VARIABLE}[typed_choice(options, "--by", 0)];
    bool text = comparison->format == FORMAT_TEXT;
    if (arguments_find(options, "--top") && !comparison->broken_down && !text)
        fail_usage("in CSV and JSON, --top needs --by");
    comparison->top = typed_count(options, "--top", text ? TEXT_TOP : 0);
    struct option_list limits = arguments_values(options, "--threshold");
    for (size_t i = 0; i < limits.values.count; i++)
        *ARRAY_PUSH(thresholds->list) = value_limit("--threshold", limits.values.at[i]);
    ARRAY_FREE(limits.values);
}

/* As between two simulated cores. */
static void pair_references(struct comparison *comparison)
{
    const struct results *old = comparison->results[OLD];
    const struct results *new = comparison->results[NEW];
    bool shared[STREAM_COUNT] = {false};
    for (const struct cache *cache = new->caches; cache < new->caches + new->cache_count; cache++)
        shared[cache->stream] |= results_find(old, cache->stream, cache->geometry) != NULL;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        const struct cache *before = results_reference(old, stream);
        const struct cache *after = results_reference(new, stream);
        if (shared[stream] || !before || !after ||
            !selection_has_stream(&comparison->selection, stream))
            continue;
        comparison->by_reference[stream] = true;
        warning("comparing the old %s=%s with the new %s=%s", level_name(stream),
                units_cache_option(before->geometry).text, level_name(stream),
                units_cache_option(after->geometry).text);
    }
}

/* The selected caches of NEW that OLD has too. With `strict`, it must have them all. */
static struct cache_list common_caches(const struct comparison *comparison, bool references,
                                       bool strict)
{
    const struct results *old = comparison->results[OLD];
    const struct results *new = comparison->results[NEW];
    struct cache_list caches = selection_caches(&comparison->selection, new, references);
    size_t kept = 0;
    for (size_t i = 0; i < caches.list.count; i++) {
        const struct cache *cache = caches.list.at[i];
        if (comparison_total(comparison, OLD, cache))
            caches.list.at[kept++] = cache;
        else if (strict)
            selection_require(old, cache->stream, cache->geometry, "--cache");
    }
    if (!kept) {
        const struct cache *wanted = selection_favourite(&caches);
        selection_require(old, wanted->stream, wanted->geometry, "--cache");
    }
    if (kept < caches.list.count)
        warning("%s lacks %zu of the %zu caches, which are left out", old->path,
                caches.list.count - kept, caches.list.count);
    caches.list.count = kept;
    return caches;
}

static bool regressed(const struct thresholds *thresholds, uint64_t before, uint64_t after)
{
    for (size_t i = 0; i < thresholds->list.count; i++)
        if (after <= before || after - before <= limit_of(thresholds->list.at[i], before))
            return false;
    return true;
}

static size_t count_regressions(const struct comparison *comparison,
                                const struct cache_list *caches,
                                const struct thresholds *thresholds)
{
    size_t regressions = 0;
    for (size_t i = 0; i < caches->list.count; i++) {
        const struct cache *cache = caches->list.at[i];
        const struct counts *old = comparison_total(comparison, OLD, cache);
        const struct counts *new = comparison_total(comparison, NEW, cache);
        const struct {
            const char *noun;
            uint64_t before, after;
        } figures[] = {
            {"misses", counts_misses(old), counts_misses(new)},
            {"write-backs", old->of[COUNTER_WRITEBACKS], new->of[COUNTER_WRITEBACKS]},
        };
        for (size_t j = 0; j < LENGTH_OF(figures); j++) {
            uint64_t before = figures[j].before;
            uint64_t after = figures[j].after;
            if (regressed(thresholds, before, after) && regressions++ < REGRESSIONS_NAMED)
                warning("regression in %s=%s: %s grew from %s to %s (%s)",
                        level_name(cache->stream), units_cache_option(cache->geometry).text,
                        figures[j].noun, units_count(before).text, units_count(after).text,
                        units_growth(before, after).text);
        }
    }
    if (regressions > REGRESSIONS_NAMED)
        note("and %zu more", regressions - REGRESSIONS_NAMED);
    return regressions;
}

/* Else a function that was renamed would seem to have lost all its misses. */
static void require_matches(const struct comparison *comparison)
{
    const struct selection *selection = &comparison->selection;
    const struct results *old = comparison->results[OLD], *new = comparison->results[NEW];
    const bool in_old = selection_matches(selection, old),
               in_new = selection_matches(selection, new);
    if (!in_old && !in_new)
        fail("nothing in either profile matches %s", selection_filter_text(selection));
    if (in_old != in_new)
        fail("%s matches in %s, but nothing in %s%s", selection_filter_text(selection),
             (in_old ? old : new)->path, (in_old ? new : old)->path,
             selection->filter.function ? "; was the function renamed or inlined?" : "");
}

/* An inlined copy has its function's name without the scopes, so "codec::decode" misses it. */
static void check_inlined_copies(const struct comparison *comparison, bool judging)
{
    struct selection plain = comparison->selection;
    const char *pattern = plain.filter.function ? plain.filter.function : "";
    char *scoped = format_text("%.*s", (int)strcspn(pattern, "("), pattern);
    const char *colon = strrchr(scoped, ':');
    plain.filter.function = colon ? colon + 1 : "";
    bool has_copies[SIDES] = {false};
    for (int side = 0; colon && side < SIDES; side++) {
        const struct results *results = comparison->results[side];
        has_copies[side] =
            results_property(results, "inlined", NULL) && selection_matches(&plain, results);
        if (has_copies[side] && !strchr(colon, '*'))
            warning("--function=%s leaves out the inlined copies in %s; --function='*%s' has them",
                    pattern, results->path, plain.filter.function);
    }
    if (judging && has_copies[OLD] != has_copies[NEW])
        fail("--threshold cannot judge a function that was inlined in only one profile");
    free(scoped);
}

static void load(struct comparison *comparison, const struct command_line *line, bool judging)
{
    for (int side = 0; side < SIDES; side++) {
        struct results *results = results_load(line->operands[side]);
        if (comparison->grouping == GROUP_BY_VARIABLE || comparison->selection.filter.variable)
            results_require_variables(results);
        if (comparison->selection.filter.is_inclusive)
            results_require_call_graph(results, "--inclusive");
        comparison->results[side] = results;
    }
    charging_require_alike(comparison->results[OLD], comparison->results[NEW], &line->options);
    for (int side = 0; side < SIDES; side++) {
        struct results *results = comparison->results[side];
        charging_apply(results, &line->options);
        comparison->totals[side] = selection_totals(&comparison->selection, results);
    }
    selection_adapt(&comparison->selection, comparison->results[NEW]);
    comparable_check(comparison->results[OLD], comparison->results[NEW],
                     judging ? &comparison->selection.filter : NULL);
    require_matches(comparison);
    check_inlined_copies(comparison, judging);
    pair_references(comparison);
}

static int diff_main(const struct command_line *line)
{
    struct comparison comparison = {0};
    struct thresholds thresholds = {0};
    read_options(&comparison, &thresholds, &line->options);
    bool judging = thresholds.list.count;
    load(&comparison, line, judging);

    /* A check must not pass for want of something to check. */
    struct cache_list judged = {0};
    if (judging)
        judged = common_caches(&comparison, true, true);
    bool text = comparison.format == FORMAT_TEXT;
    struct cache_list shown = common_caches(&comparison, text || comparison.broken_down, false);
    if (comparison.grouping == GROUP_BY_VARIABLE)
        selection_leave_out_code(&comparison.selection, &shown);
    if (text)
        comparison_print_text(&comparison, &shown);
    else
        comparison_print_records(&comparison, &shown);
    size_t regressions = count_regressions(&comparison, &judged, &thresholds);

    ARRAY_FREE(judged.list);
    ARRAY_FREE(shown.list);
    ARRAY_FREE(thresholds.list);
    selection_free(&comparison.selection);
    for (int side = 0; side < SIDES; side++) {
        free(comparison.totals[side]);
        results_free(comparison.results[side]);
    }
    return regressions ? STATUS_VERDICT : STATUS_OK;
}

const struct subcommand diff_subcommand = {
    .name = "diff",
    .summary = "compare two profiles, and fail on a regression",
    .usage = "OLD NEW [OPTION...]",
    .description =
        "Compares two profiles over the caches that both have, and by function. --by and\n"
        "--threshold use the reference caches unless --cache is given. The exit status\n"
        "is 3 on a regression, and 1 if the runs ended differently or cannot be compared.\n",
    .place = IN_DIFF,
    .min_operands = 2,
    .max_operands = 2,
    .main = diff_main,
};
