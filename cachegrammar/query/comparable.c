#include "query/comparable.h"

#include "text/messages.h"

#include <stdlib.h>
#include <string.h>

static bool differs(const struct results *old, const struct results *new, const char *key)
{
    const char *before = results_property(old, key, NULL),
               *after = results_property(new, key, NULL);
    return before && after && strcmp(before, after) != 0;
}

enum effect {
    ON_FUNCTIONS = 1,
    ON_FRAMES = 2,
    ON_VARIABLES = 4,
    ON_COUNTS = 8,
    ON_REGIONS = 16
};

/* Options of a run that change what a row means. */
static const struct run_option {
    const char *key, *name;
    unsigned effects;
} run_options[] = {
    {"inlined", "--inlined-functions", ON_FUNCTIONS | ON_FRAMES},
    {"demangle", "--demangle", ON_FUNCTIONS | ON_VARIABLES},
    {"alloc-fn", "--alloc-fn", ON_VARIABLES},
    {"vex-guest-chase", "--vex-guest-chase", ON_COUNTS},
    {"collect-atstart", "--collect-atstart", ON_REGIONS},
    {"instr-atstart", "--instr-atstart", ON_REGIONS},
};

/* Null if the profile does not tell. "inlined" is there only as yes, and is as old as "counted". */
static const char *value_of(const struct results *results, const struct run_option *option)
{
    const bool means_no =
        !strcmp(option->key, "inlined") && results_property(results, "counted", NULL);
    return results_property(results, option->key, means_no ? "no" : NULL);
}

/* Warns of each that differs in one of these effects. Returns the effects of those. */
static unsigned compare_options(const struct results *a, const struct results *b, unsigned effects)
{
    unsigned found = 0;
    for (size_t i = 0; i < LENGTH_OF(run_options); i++) {
        const struct run_option *option = &run_options[i];
        const char *of_a = value_of(a, option), *of_b = value_of(b, option);
        if (!(option->effects & effects) || !of_a || !of_b || !strcmp(of_a, of_b))
            continue;
        warning("%s differs: '%s' in %s, but '%s' in %s", option->name, of_a, a->path, of_b,
                b->path);
        found |= option->effects;
    }
    return found;
}

/* Names do not change the totals, but they decide what passes a filter. */
static unsigned effects_on(const struct site_filter *filter, bool is_charged)
{
    const bool follows_frames =
        (filter->file || filter->object) && (filter->is_inclusive || is_charged);
    return ON_COUNTS | ON_REGIONS | (filter->function ? ON_FUNCTIONS : 0) |
           (follows_frames ? ON_FRAMES : 0) | (filter->variable ? ON_VARIABLES : 0);
}

/* Comparing two models can be the very purpose, so these are not errors. */
static void warn_of_differences(const struct results *old, const struct results *new)
{
    static const char *const keys[] = {"model", "threads", "toggles", "window"};
    for (size_t i = 0; i < LENGTH_OF(keys); i++)
        if (differs(old, new, keys[i]))
            warning("%s differs: '%s' in %s, but '%s' in %s", keys[i],
                    results_property(old, keys[i], ""), old->path,
                    results_property(new, keys[i], ""), new->path);
    if (!results_property(old, "layout", NULL) != !results_property(new, "layout", NULL))
        warning("only %s has the addresses of --layout",
                (results_property(old, "layout", NULL) ? old : new)->path);
    if (differs(old, new, "stack")) {
        warning("the stacks lay differently, at %s and at %s, which alone can change the misses",
                results_property(old, "stack", ""), results_property(new, "stack", ""));
        note("run --fixed-stack=yes keeps the stack in one place");
    }
    if (old->has_pseudonyms != new->has_pseudonyms)
        warning("only %s has physical tags", old->has_pseudonyms ? old->path : new->path);
    if (!results_has_stream(old, STREAM_LL) || !results_has_stream(new, STREAM_LL))
        return;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (stream != STREAM_LL &&
            !same_geometry(old->profile.reference[stream], new->profile.reference[stream]))
            warning("the reference %s differs, so LL was not sent the same misses",
                    level_name(stream));
}

static void require_judgeable(const struct results *results)
{
    if (results_property(results, "partial", NULL))
        fail("--threshold cannot judge a partial profile");
    if (results_property(results, "counted", NULL) && results_are_empty(results))
        fail("--threshold cannot judge %s, in which nothing was counted", results->path);
}

/* Says so, if the runs were not alike. */
static bool are_unlike(const struct results *old, const struct results *new)
{
    static const struct {
        const char *key, *complaint;
    } facts[] = {
        {"ending", "the runs ended differently"},
        {"counted", "the runs were not counted alike"},
        {"unmatched", "the patterns of --toggle-collect that matched nothing differ"},
    };
    bool any = false;
    for (size_t i = 0; i < LENGTH_OF(facts); i++) {
        if (!differs(old, new, facts[i].key))
            continue;
        warning("%s: '%s' in %s, but '%s' in %s", facts[i].complaint,
                results_property(old, facts[i].key, ""), old->path,
                results_property(new, facts[i].key, ""), new->path);
        any = true;
    }
    return any;
}

void comparable_check(const struct results *old, const struct results *new,
                      const struct site_filter *judged)
{
    const bool unlike = are_unlike(old, new);
    const unsigned effects = compare_options(old, new, ~0U);
    if (judged) {
        require_judgeable(old);
        require_judgeable(new);
        if (unlike || effects & effects_on(judged, new->charged_to))
            fail("--threshold cannot judge runs that differ so");
    }
    warn_of_differences(old, new);
}

/* Different regions may well be added up. */
void comparable_require_for_sum(const struct results *a, const struct results *b)
{
    if (compare_options(a, b, ~(unsigned)ON_REGIONS))
        fail("cannot merge runs that differ so");
}
