/* cachegrammar html: a profile as one page that needs nothing else. */
#include "cli/subcommands.h"
#include "files/output_file.h"
#include "output/html/document.h"
#include "output/html/outline.h"
#include "query/charging.h"
#include "query/comparable.h"
#include "query/source.h"
#include "text/messages.h"

static struct results *load(const char *path, const struct arguments *options)
{
    struct results *results = results_load(path);
    charging_apply(results, options);
    return results;
}

static void write_page(const struct command_line *line, const char *path,
                       const struct excerpt_options *options)
{
    char *const *profiles = line->operands;
    struct output_file output = output_file_open(path);
    struct results *baseline = profiles[1] ? load(*profiles++, &line->options) : NULL;
    struct results *results = load(*profiles, &line->options);
    source_protect(results, &options->directories, path);
    if (baseline) {
        source_protect(baseline, &options->directories, path);
        comparable_check(baseline, results, NULL);
    }
    struct pack pack = pack_create();
    json_t *outline = outline_create(&pack, results, baseline, options);
    document_write(output.stream, outline, &pack.rows);
    output_file_commit(&output);
    json_decref(outline);
    pack_free(&pack);
    results_free(results);
    if (baseline)
        results_free(baseline);
}

static int html_main(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    const char *output = arguments_value(options, "--output");
    if (!output)
        fail_usage("name the page to write, as in 'cachegrammar html %s -o report.html'",
                   line->operands[0]);
    struct excerpt_options excerpts = {arguments_values(options, "--source-dir"),
                                       arguments_find(options, "--no-source")};
    write_page(line, output, &excerpts);
    ARRAY_FREE(excerpts.directories.values);
    return STATUS_OK;
}

const struct subcommand html_subcommand = {
    .name = "html",
    .summary = "write a profile as one interactive page",
    .usage = "[OLD] PROFILE -o FILE [OPTION...]",
    .description = "Writes one page that opens offline: miss-rate curves, a heat map of all\n"
                   "caches, functions, annotated source and a flame graph. With OLD it also shows\n"
                   "what has changed since that profile.\n",
    .place = IN_HTML,
    .min_operands = 1,
    .max_operands = 2,
    .main = html_main,
};
