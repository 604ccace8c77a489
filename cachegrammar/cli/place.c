/* What belongs in fast memory? */
#include "cli/subcommands.h"
#include "cli/trace_options.h"
#include "output/linker_script.h"
#include "output/placement.h"
#include "placement/target.h"
#include "text/messages.h"

#include <stdlib.h>

enum {
    FORMAT_SCRIPT = FORMAT_JSON + 1
};

static struct placement read_memories(const struct arguments *options)
{
    static const struct fast_memory kinds[] = {
        {"dtcm", 0, false, true}, {"itcm", 0, true, false}, {"sram", 0, true, true}};
    static const char *const names[] = {"--dtcm", "--itcm", "--sram"};
    if (!arguments_find(options, "--sram") ==
        !(arguments_find(options, "--dtcm") || arguments_find(options, "--itcm")))
        fail_usage(
            "give the fast memory as --dtcm=SIZE, --itcm=SIZE or both; or as --sram=SIZE alone");
    struct placement placement = {0};
    for (size_t i = 0; i < LENGTH_OF(kinds); i++)
        if (arguments_find(options, names[i])) {
            placement.memories[placement.memory_count] = kinds[i];
            placement.memories[placement.memory_count++].bytes = typed_size(options, names[i], 0);
        }
    return placement;
}

static int place_main(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    const char *target = arguments_value(options, "--layout");
    const int format = typed_choice(options, "--format", FORMAT_TEXT);
    struct placement placement = read_memories(options);
    struct replay replay = typed_replay(options, line->operands[0]);
    if (model_has_prefetch(&replay.setup.model, PREFETCH_STRIDE, PREFETCH_STRIDE))
        fail_usage("a bypass by name is not modelled with --prefetch=stride");

    struct trace *trace = trace_open_rewindable(replay.trace, replay.reading);
    trace_show_progress(trace);
    struct layout layout = layout_survey(trace, "place");
    const char *unmatched = engine_profile_unmatched(&replay.setup, trace_catalog(trace));
    if (unmatched && !trace_error(trace))
        fail("no variable or function matches --bypass=name:%s", unmatched);
    if (target) {
        free(target_match(&layout, trace_catalog(trace), target));
        layout_apply(&layout, &replay.setup, false);
    }
    const bool usable = trace_conclude(trace, replay.accept_partial);
    if (usable) {
        struct inputs inputs = inputs_survey(trace, &layout, target);
        placement.inputs = &inputs;
        placement_search(&placement, trace, &replay);
        placement_warn_of_obstacles(&placement, trace_catalog(trace));
        if (format == FORMAT_SCRIPT)
            linker_script_print(&placement, trace_catalog(trace));
        else
            placement_print(&placement, trace, (enum format)format);
        inputs_free(&inputs);
    }
    ARRAY_FREE(placement.rows);
    ARRAY_FREE(placement.kept);
    layout_free(&layout);
    trace_close(trace);
    return usable ? STATUS_OK : STATUS_ERROR;
}

const struct subcommand place_subcommand = {
    .name = "place",
    .summary = "choose the variables and functions for fast memory",
    .usage = "RECORDING --dtcm=SIZE --itcm=SIZE | --sram=SIZE [OPTION...]",
    .description =
        "Chooses what to move to memory that is not cached, so that the fewest first-level\n"
        "misses remain, and proves it by replay. Record with --variables=yes, or give --elf.\n",
    .place = IN_PLACE,
    .min_operands = 1,
    .max_operands = 1,
    .main = place_main,
};
