/* cachegrammar merge */
#include "query/merge.h"
#include "cli/subcommands.h"
#include "files/output_file.h"
#include "query/source.h"

#include <limits.h>

static int merge_main(const struct command_line *line)
{
    const char *output = arguments_value(&line->options, "--output");
    if (!output)
        fail_usage("say where to write the sum, with -o PROFILE");
    struct output_file file = output_file_open_binary(output);
    size_t byte_count = 0;
    struct results *sum = merge_profiles(line->operands, &byte_count);
    source_protect(sum, &(struct option_list){0}, output);
    output_file_sink(&file, sum->bytes, byte_count);
    output_file_commit(&file);
    results_free(sum);
    return STATUS_OK;
}

const struct subcommand merge_subcommand = {
    .name = "merge",
    .summary = "add up profiles",
    .usage = "PROFILE... -o PROFILE",
    .description = "Adds up the profiles of several processes, inputs or machines. They must\n"
                   "have the same caches and model, and the same options for what was counted.\n",
    .place = IN_MERGE,
    .min_operands = 1,
    .max_operands = INT_MAX,
    .main = merge_main,
};
