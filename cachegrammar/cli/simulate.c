/* cachegrammar simulate */
#include "base/numbers.h"
#include "cli/subcommands.h"
#include "cli/trace_options.h"
#include "output/losses.h"
#include "output/miss_list.h"
#include "output/model_print.h"
#include "output/placement.h"
#include "output/simulation.h"
#include "placement/target.h"
#include "query/profile_file.h"
#include "traces/replay.h"

#include <stdlib.h>
#include <string.h>

#define USAGE "TRACE [OPTION...] [-o PROFILE]"

static bool is_standard_output(const char *path)
{
    return path && (!strcmp(path, "-") || !strcmp(path, "/dev/stdout"));
}

static uint32_t read_layouts(const struct arguments *options, const struct model *model)
{
    const uint64_t count = typed_count(options, "--layouts", 0);
    if (!arguments_find(options, "--layouts"))
        return 0;
    if (!count || count > MODEL_MAX_SEEDS)
        fail_usage("the number of layouts is from 1 to %d; for example --layouts=10",
                   MODEL_MAX_SEEDS);
    if (model->seeds || arguments_find(options, "--layout"))
        fail_usage("--layouts does not go with %s", model->seeds ? "--seeds" : "--layout");
    if (model->bypass.range_count)
        fail_usage("--layouts moves things out of --bypass's ranges; use --bypass=name:PATTERN");
    return (uint32_t)count;
}

/* Null after a fault of the trace. */
static struct results *replay_rearranged(struct replay *replay, uint32_t layouts,
                                         struct profile_file *file)
{
    struct trace *trace = trace_open_rewindable(replay->trace, replay->reading);
    if (!replay->quiet)
        trace_show_progress(trace);
    struct layout layout = layout_survey(trace, layouts ? "--layouts" : "--layout");
    const bool goes_on = !trace_error(trace) || replay->accept_partial;
    const struct word count = number_text(layouts);
    struct spreads *spreads =
        layouts && goes_on ? layout_spread(&layout, trace, replay, layouts) : NULL;
    uint64_t *sizes = layouts ? NULL : target_match(&layout, trace_catalog(trace), replay->layout);
    replay->spreads = spreads;
    replay->layouts = layouts ? count.text : NULL;
    if (sizes)
        layout_apply(&layout, &replay->setup, false);
    if (goes_on)
        trace_rewind(trace);
    struct results *results =
        replay_exactly(replay, trace, profile_file_sink, file) ? profile_file_commit(file) : NULL;
    if (results && sizes)
        placement_warn_of_target(results, &layout, sizes, replay->layout);
    replay->layouts = NULL;
    free(sizes);
    free(spreads);
    layout_free(&layout);
    trace_close(trace);
    return results;
}

static int simulate_main(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    const char *path = arguments_value(options, "--output");
    enum format format = (enum format)typed_choice(options, "--format", FORMAT_TEXT);
    struct replay replay = typed_replay(options, line->operands[0]);
    const char *misses = arguments_value(options, "--list-misses");
    replay.quiet = arguments_find(options, "--quiet");
    if (arguments_find(options, "--list-cores")) {
        if (replay.trace || path)
            fail_usage("--list-cores takes no trace and writes no profile");
        model_list_presets(replay.setup.model.preset, format);
        return STATUS_OK;
    }
    if (!replay.trace)
        fail_usage("no trace is given; usage: cachegrammar simulate " USAGE);
    if (replay.quiet && !path && !misses)
        fail_usage("--quiet without -o PROFILE would leave no result");
    const bool is_silent = is_standard_output(path) || is_standard_output(misses);
    if (is_silent && arguments_find(options, "--format"))
        fail_usage("the %s takes standard output, so leave out --format",
                   is_standard_output(path) ? "profile" : "list of misses");

    const uint32_t layouts = read_layouts(options, &replay.setup.model);
    replay.layout = arguments_value(options, "--layout");
    struct profile_file *file = profile_file_open(path, replay.trace);
    struct miss_list *list = misses ? miss_list_open(misses, &replay) : NULL;
    struct results *results = NULL;
    if (layouts || replay.layout)
        results = replay_rearranged(&replay, layouts, file);
    else if (replay_profile(&replay, profile_file_sink, file))
        results = profile_file_commit(file);
    if (!results)
        return STATUS_ERROR;
    if (list)
        miss_list_commit(list);
    if (!replay.quiet && !is_silent) {
        simulation_print(&(struct simulation){&replay.setup, results, replay.bypassed, path},
                         format);
    } else {
        json_t *lost = losses_json(results);
        losses_warn(lost, "");
        json_decref(lost);
    }
    results_free(results);
    return STATUS_OK;
}

const struct subcommand simulate_subcommand = {
    .name = "simulate",
    .summary = "replay a trace on a real core's caches, or on any policy",
    .usage = USAGE,
    .description = "Replays a trace on one hierarchy, with the policies of real caches, and\n"
                   "counts misses, line fills and traffic.\n" TRACE_HELP,
    .place = IN_SIMULATE,
    .max_operands = 1,
    .main = simulate_main,
};
