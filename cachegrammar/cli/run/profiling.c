#include "cli/run/profiling.h"

#include "base/numbers.h"
#include "output/simulation.h"
#include "profile/facts.h"
#include "system/limits.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_yes(const struct arguments *options, const char *name, bool otherwise)
{
    return !typed_choice(options, name, !otherwise);
}

static void refuse_valgrinds_own(const struct command_line *line, const struct setup *setup)
{
    static const char *const names[] = {"--instr-atstart", "--fixed-stack",  "--inlined-functions",
                                        "--alloc-fn",      "--record-forks", "--trace-children"};
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        if (arguments_find(&line->options, names[i]))
            fail_usage("%s needs Valgrind, and does not go with QEMU", names[i]);
    if (line->foreign.values.count)
        fail_usage("%s is no option of a run under QEMU; --qemu-arg=WORD passes one to QEMU itself",
                   line->foreign.values.at[0]);
    if (setup->physical_tags)
        fail_usage("--tags=physical needs Valgrind, and does not go with QEMU");
}

/* QEMU itself has one. */
static uint32_t read_jobs(const struct arguments *options)
{
    const uint64_t cores = typed_count(options, "--cores",
                                       is_yes(options, "--second-core", true) ? usable_cores() : 1);
    if (!cores)
        fail_usage("--cores=0: at least one core is needed, as in --cores=2");
    return (uint32_t)smaller64(cores - (cores > 1), PIPELINE_MAX_CORES);
}

void profiling_read(struct profiling *profiling, const struct command_line *line,
                    struct image *image, bool is_system)
{
    const struct arguments *options = &line->options;
    profiling->line = line;
    profiling->replay =
        (struct replay){typed_setup(options), .jobs = read_jobs(options), .producer = "qemu"};
    const struct setup *setup = &profiling->replay.setup;
    refuse_valgrinds_own(line, setup);
    const struct option_list toggles = arguments_values(options, "--toggle-collect");
    const uint64_t callers = typed_count(options, "--callers", 0);
    struct guest_request *request = &profiling->request;
    *request = (struct guest_request){
        .image = image,
        .is_system = is_system,
        .has_variables = setup->variables.are_kept,
        .has_call_graph = setup->has_call_graph,
        .toggles = toggles,
        .collects_at_start = is_yes(options, "--collect-atstart", !toggles.values.count),
        .callers = (uint32_t)callers,
        .most_instructions = typed_count(options, "--max-instructions", 0)};
    if (callers > OPTIONS_MAX_CALLERS)
        fail_usage("the number of callers is from 0 to %d; for example --callers=2",
                   OPTIONS_MAX_CALLERS);
    if (callers && setup->has_call_graph)
        fail_usage("--callers: " OPTIONS_CALLERS_WITH_GRAPH);
    if (arguments_find(options, "--max-instructions") && !request->most_instructions)
        fail_usage(
            "--max-instructions=0 would run nothing; for example --max-instructions=1000000");
    if (!request->collects_at_start && !toggles.values.count)
        fail_usage("under QEMU the requests of cachegrammar.h do nothing, so --collect-atstart=no "
                   "would count nothing; give --toggle-collect=FUNCTION");
}

/* As Valgrind does it: %p, %q{VARIABLE} and %%. */
static char *expand(const char *name, const struct image *image)
{
    char *path = format_text("%s", "");
    for (const char *at = name; *at; at++) {
        const char *end = strncmp(at, "%q{", strlen("%q{")) ? NULL : strchr(at, '}');
        char *variable = end ? format_text("%.*s", (int)(end - at - 3), at + 3) : NULL;
        if (variable && getenv(variable)) {
            text_append(&path, "%s", getenv(variable));
            at = end;
        } else if (*at != '%' || *++at == '%') {
            text_append(&path, "%c", *at);
        } else if (*at == 'p') {
            text_append(&path, "%d", (int)getpid());
        } else {
            fail_usage("in %s, a %% must begin %%p, %%%%, or %%q{VARIABLE} with one that is set",
                       name);
        }
        free(variable);
    }
    if (image)
        output_file_protect(path, image->path);
    return path;
}

void profiling_open(struct profiling *profiling)
{
    const struct arguments *options = &profiling->line->options;
    const char *name = arguments_value(options, "--output"),
               *other = arguments_value(options, OPTION_OUT_FILE),
               *record = arguments_value(options, "--record");
    const struct image *image = profiling->request.image;
    profiling->path = expand(name ? name : other ? other : DEFAULT_OUT_FILE, image);
    if (record) {
        const char *path = expand(record, image);
        output_file_keep_apart(profiling->path, path);
        profiling->recording = output_file_open_binary(path);
    }
    profiling->profile = profile_file_open(profiling->path, "");
}

static void give_toggles(const struct profiling *profiling, const char *key, bool only_unmatched)
{
    const struct option_list *toggles = &profiling->request.toggles;
    const bool *has_matched = guest_facts(profiling->guest).has_matched;
    char *list = format_text("%s", "");
    for (size_t i = 0; i < toggles->values.count; i++) {
        if (only_unmatched && has_matched && has_matched[i])
            continue;
        text_append(&list, "%s%s", *list ? FACTS_SEPARATOR : "", toggles->values.at[i]);
        if (only_unmatched)
            warning("no function that matches --toggle-collect=%s was entered; was it inlined or "
                    "stripped?",
                    toggles->values.at[i]);
    }
    if (toggles->values.count)
        trace_set_property(profiling->trace, key, list);
    free(list);
}

static void give_properties(const struct profiling *profiling, const char *ending)
{
    struct trace *trace = profiling->trace;
    const struct guest_request *request = &profiling->request;
    const char *machine = arguments_value(&profiling->line->options, "--qemu");
    char *command = format_text("%s", ""), *directory = getcwd(NULL, 0);
    for (char **word = profiling->line->operands; *word; word++)
        text_append(&command, "%s%s", *command ? " " : "", *word);
    if (*command) {
        trace_set_property(trace, "command", command);
        trace_set_property(trace, "program", *profiling->line->operands);
    }
    if (directory)
        trace_set_property(trace, "directory", directory);
    if (machine)
        trace_set_property(trace, "machine", machine);
    trace_set_property(trace, "callers", number_text(request->callers).text);
    if (request->has_call_graph)
        trace_set_property(trace, "call-graph", "yes");
    trace_set_property(trace, "counted",
                       request->toggles.values.count ? COUNTED_REGIONS : COUNTED_ALL);
    trace_set_property(trace, "collect-atstart", request->collects_at_start ? "yes" : "no");
    give_toggles(profiling, "toggles", false);
    give_toggles(profiling, "unmatched", true);
    if (ending)
        trace_set_property(trace, "ending", ending);
    free(directory);
    free(command);
}

static void begin(void *context, const struct setup *setup, const struct trace *trace)
{
    (void)setup;
    struct profiling *profiling = context;
    if (profiling->recording.stream)
        profiling->recorder = recorder_create(trace, output_file_sink, &profiling->recording);
}

static void take(void *context, const struct item *item)
{
    const struct profiling *profiling = context;
    if (profiling->recorder)
        recorder_take(profiling->recorder, item);
}

static void end(void *context, bool is_usable)
{
    struct profiling *profiling = context;
    give_properties(profiling, profiling->finish());
    if (!profiling->recorder)
        return;
    recorder_end(profiling->recorder, is_usable);
    output_file_commit(&profiling->recording);
}

void profiling_run(struct profiling *profiling)
{
    struct guest_request *request = &profiling->request;
    request->catalog = catalog_create();
    profiling->guest = guest_create(request);
    profiling->trace =
        trace_of_source("QEMU", profiling->guest, request->catalog,
                        recording_version_for(request->has_variables, request->has_call_graph));
    profiling->replay.listener = (struct listener){begin, take, end, profiling};
    replay_exactly(&profiling->replay, profiling->trace, profile_file_sink, profiling->profile);
    struct results *results = profile_file_commit(profiling->profile);
    const uint32_t forks = request->receiver->channel->fork_count;
    if (forks)
        warning("the program forked; under QEMU only the first process is profiled");
    if (guest_facts(profiling->guest).has_switched_tasks &&
        (request->callers || request->has_call_graph))
        warning("the program switched stacks, as an RTOS does; where tasks wait in the same "
                "function, its callers may be those of another task");
    if (!arguments_find(&profiling->line->options, "--quiet") &&
        dup2(STDERR_FILENO, STDOUT_FILENO) >= 0)
        simulation_print(&(struct simulation){&profiling->replay.setup, results,
                                              profiling->replay.bypassed, profiling->path},
                         FORMAT_TEXT);
    fflush(stdout);
    results_free(results);
    trace_close(profiling->trace);
}
