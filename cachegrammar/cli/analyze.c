/* cachegrammar analyze */
#include "base/numbers.h"
#include "cli/subcommands.h"
#include "cli/trace_options.h"
#include "files/output_file.h"
#include "sampling/samplers.h"

#include <string.h>

enum {
    DEFAULT_LOOP_SHARE = 10,
    DEFAULT_SEED = 1,
    SMALLEST_SHARE = 1 << 20
};

static void read_sample(struct replay *replay, const char *value)
{
    size_t length = strcspn(value, ":");
    int choice = find_choice(value, length, "sets|loops");
    replay->sampler = choice ? &loop_sampler : &set_sampler;
    uint64_t one_in = choice && !value[length] ? DEFAULT_LOOP_SHARE : 0;
    if (!strncmp(value + length, ":1/", strlen(":1/")))
        parse_number(value + length + strlen(":1/"), &one_in);
    if (choice < 0 || !one_in || one_in > SMALLEST_SHARE)
        fail_usage("--sample=%s: the value is sets:1/N, loops or loops:1/N, with N from 1 to %d; "
                   "for example --sample=sets:1/10",
                   value, SMALLEST_SHARE);
    replay->one_in = (uint32_t)one_in;
    if (replay->setup.causes || replay->setup.physical_tags)
        fail_usage("%s needs every access, so leave out --sample",
                   replay->setup.causes ? "--causes" : "--tags=physical");
}

static int analyze_main(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    struct replay replay = typed_replay(options, line->operands[0]);
    replay.seed = typed_count(options, "--seed", DEFAULT_SEED);
    const char *path = arguments_value(options, "--output");
    if (!path)
        fail_usage("name the profile to write, as in: cachegrammar analyze %s -o app.profile",
                   replay.trace);
    if (arguments_find(options, "--sample"))
        read_sample(&replay, arguments_value(options, "--sample"));
    if (arguments_find(options, "--seed") && replay.sampler != &set_sampler)
        fail_usage("--seed draws the sets of --sample=sets:1/N; nothing else here is random");

    struct output_file output = output_file_open_binary(path);
    if (!replay_profile(&replay, output_file_sink, &output))
        return STATUS_ERROR;
    output_file_commit(&output);
    return STATUS_OK;
}

const struct subcommand analyze_subcommand = {
    .name = "analyze",
    .summary = "sweep caches over a recording or another tool's trace",
    .usage = "TRACE [OPTION...] -o PROFILE",
    .description = "Sweeps caches over a trace, and writes the profile that a live run "
                   "would.\n" TRACE_HELP,
    .place = IN_ANALYZE,
    .min_operands = 1,
    .max_operands = 1,
    .main = analyze_main,
};
