/* cachegrammar report */
#include "cli/subcommands.h"
#include "output/report/views.h"
#include "query/charging.h"
#include "text/messages.h"

enum {
    TEXT_TOP = 20,
    CONTEXT_LINES = 3
};

/* Alone, --inclusive asks for the functions. */
static bool is_broken_down(const struct arguments *options)
{
    return arguments_find(options, "--by") ||
           (arguments_find(options, "--inclusive") && !arguments_find(options, "--annotate"));
}

static void refuse_conflicts(const struct report *report, const struct arguments *options)
{
    bool text = report->format == FORMAT_TEXT;
    bool by = is_broken_down(options), metric = arguments_find(options, "--metric");
    bool ranks = arguments_find(options, "--sort") || arguments_find(options, "--top");
    bool cache = arguments_find(options, "--cache");
    const char *annotate = arguments_value(options, "--annotate");
    if (arguments_find(options, "--curve") &&
        (by || ranks || metric || annotate || cache || selection_filters_sites(&report->selection)))
        fail_usage("--curve is of the whole program and of every size, so of the options that "
                   "select, it takes only --stream");
    const struct site_filter *filter = &report->selection.filter;
    if (report->grouping == GROUP_BY_EVICTION &&
        (filter->function || filter->file || filter->object || filter->thread || filter->program ||
         filter->is_inclusive || arguments_find(options, "--sort")))
        fail_usage("evictions are of the whole program, and ranked by misses; only --variable "
                   "selects among them");
    if (report->grouping == GROUP_BY_PATH && filter->is_inclusive)
        fail_usage("--by=path has each caller already, so leave out --inclusive");
    if (annotate && (!text || by))
        fail_usage("--annotate prints text, and is a view of its own; for its figures use "
                   "--by=line --function=%s",
                   annotate);
    if (annotate && report->selection.filter.function)
        fail_usage("--annotate names the function, so leave out --function");
    if (annotate && (report->selection.all_caches || report->selection.caches.count > 1))
        fail_usage("--annotate shows one cache at a time");
    if (!text && !by && ranks)
        fail_usage("in CSV and JSON, --sort and --top need --by");
    if (metric && (!text || by || annotate || cache))
        fail_usage("--metric is for the size-by-ways tables, which --by, --cache, --annotate and "
                   "--format replace");
}

static struct report read_report(const struct arguments *options)
{
    struct report report = {
        .selection = selection_read(options),
        .format = (enum format)typed_choice(options, "--format", FORMAT_TEXT),
        .grouping = (enum grouping)typed_choice(options, "--by", GROUP_BY_FUNCTION),
        .sort = (enum sort_key)typed_choice(options, "--sort", SORT_MISSES),
        .metric = (enum metric)typed_choice(options, "--metric", METRIC_RATE),
        .context_lines = typed_count(options, "--context", CONTEXT_LINES),
        .source_directories = arguments_values(options, "--source-dir"),
        .wide = arguments_find(options, "--wide"),
    };
    refuse_conflicts(&report, options);
    uint64_t text_top = is_broken_down(options) ? TEXT_TOP : SUMMARY_TOP;
    report.top = typed_count(options, "--top", report.format == FORMAT_TEXT ? text_top : 0);
    if (arguments_find(options, "--annotate"))
        report.selection.filter.function = arguments_value(options, "--annotate");
    return report;
}

static void require_counts(const struct report *report, const struct arguments *options)
{
    const struct results *results = report->results;
    bool causes = arguments_find(options, "--curve") || report->metric == METRIC_CAPACITY ||
                  report->metric == METRIC_CONFLICT ||
                  (report->sort >= SORT_COMPULSORY && report->sort <= SORT_CONFLICT);
    bool pseudonyms = report->metric == METRIC_PSEUDONYMS || report->sort == SORT_PSEUDONYMS;
    if (causes && !results->has_causes)
        fail("%s does not have the causes of its misses; to get them, run or analyze with --causes",
             results->path);
    if (pseudonyms && !results->has_pseudonyms)
        fail("%s has no pseudonyms; to get them, run or analyze with --tags=physical",
             results->path);
}

static void print_breakdown(const struct report *report, bool annotated)
{
    const struct results *results = report->results;
    struct cache_list caches = selection_caches(&report->selection, results, true);
    if (report->grouping == GROUP_BY_VARIABLE || report->selection.filter.variable)
        selection_leave_out_code(&report->selection, &caches);
    if (report->grouping == GROUP_BY_PATH && catalog_path_count(results->profile.catalog) == 1)
        warning("%s has no callers; to get them, run again with --call-graph=yes or --callers=2",
                results->path);
    if (report->format != FORMAT_TEXT) {
        breakdown_print_records(report, &caches);
    } else {
        overview_print_heading(report);
        if (annotated)
            annotate_print(report, selection_favourite(&caches));
        else
            breakdown_print_text(report, &caches);
    }
    ARRAY_FREE(caches.list);
}

static int report_main(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    struct report report = read_report(options);
    struct results *results = results_load(line->operands[0]);
    report.results = results;
    selection_adapt(&report.selection, results);
    if (report.selection.filter.variable || report.grouping >= GROUP_BY_VARIABLE)
        results_require_variables(results);
    if (report.selection.filter.is_inclusive)
        results_require_call_graph(results, "--inclusive");
    charging_apply(results, options);
    if (!selection_matches(&report.selection, results))
        fail("nothing in %s matches %s; --by=%s --top=0 --wide lists the names", results->path,
             selection_filter_text(&report.selection),
             report.selection.filter.variable  ? "variable"
             : report.selection.filter.program ? "program"
                                               : "function");
    require_counts(&report, options);

    bool annotated = arguments_find(options, "--annotate");
    if (arguments_find(options, "--curve"))
        curve_print(&report);
    else if (report.grouping == GROUP_BY_EVICTION)
        evictions_print(&report);
    else if (annotated || is_broken_down(options))
        print_breakdown(&report, annotated);
    else if (report.format == FORMAT_TEXT)
        overview_print_text(&report);
    else
        overview_print_records(&report, records_json_profile(results));

    results_free(results);
    selection_free(&report.selection);
    ARRAY_FREE(report.source_directories.values);
    return STATUS_OK;
}

const struct subcommand report_subcommand = {
    .name = "report",
    .summary = "show a profile by cache, function, line, file, thread or path",
    .usage = "PROFILE [OPTION...]",
    .description =
        "Shows the reference caches, the sweep and the functions that miss most. CSV and\n"
        "JSON have a row for every cache. --by and --annotate use the reference caches\n"
        "unless --cache is given.\n",
    .place = IN_REPORT,
    .min_operands = 1,
    .max_operands = 1,
    .main = report_main,
};
