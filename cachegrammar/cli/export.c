/* cachegrammar export */
#include "cli/subcommands.h"
#include "files/output_file.h"
#include "output/cachegrind.h"
#include "output/callgrind.h"
#include "query/selection.h"
#include "query/source.h"
#include "text/messages.h"

static void choose_caches(struct exporter *exporter, const struct arguments *typed)
{
    static const char *const options[] = {"--I1", "--D1", "--LL"};
    const struct results *results = exporter->results;
    bool behind_references = true;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        const struct cache *cache = results_reference(results, stream);
        const char *value =
            stream < LENGTH_OF(options) ? arguments_value(typed, options[stream]) : NULL;
        if (value) {
            struct geometry wanted = value_geometry(options[stream], value);
            cache = selection_require(results, stream, wanted, options[stream]);
        }
        behind_references &= stream == STREAM_LL || cache == results_reference(results, stream);
        exporter->caches[stream] = cache;
    }
    if (!behind_references && arguments_value(typed, "--LL"))
        fail("LL is known only behind the reference I1 and D1; leave out --LL, or run again with "
             "this --I1 and --D1");
    if (!behind_references)
        exporter->caches[STREAM_LL] = NULL;
    if (!exporter->caches[STREAM_I] && !exporter->caches[STREAM_D] && !exporter->caches[STREAM_U])
        fail("%s has no first-level reference cache; name one with --I1 or --D1", results->path);
}

static int export_main(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    const char *output = arguments_value(options, "--output");
    output = output ? output : "-";
    const bool is_callgrind = typed_choice(options, "--to", 0);
    struct results *results = results_load(line->operands[0]);
    struct exporter exporter = {results,
                                .omits_writebacks = arguments_find(options, "--no-writebacks")};
    choose_caches(&exporter, options);
    if (is_callgrind && !results->has_call_graph)
        warning("%s has no call graph; to get it, run with --call-graph=yes", results->path);

    source_protect(results, &(struct option_list){0}, output);
    struct output_file file = output_file_open(output);
    exporter.stream = file.stream;
    (is_callgrind ? callgrind_write : cachegrind_write)(&exporter);
    output_file_commit(&file);
    results_free(results);
    return STATUS_OK;
}

const struct subcommand export_subcommand = {
    .name = "export",
    .summary = "write Cachegrind's or Callgrind's format, as for KCachegrind",
    .usage = "PROFILE [OPTION...] -o FILE",
    .description =
        "Writes a file for cg_annotate, callgrind_annotate and KCachegrind, with\n"
        "write-backs as the event D1wb. The LL events are left out unless I1 and D1 are\n"
        "the reference caches, behind which they are exact.\n",
    .place = IN_EXPORT,
    .min_operands = 1,
    .max_operands = 1,
    .main = export_main,
};
