#include "cli/run/profiling.h"

#include "base/numbers.h"
#include "cli/run/defaults.h"
#include "destinations/file_name.h"
#include "files/protection.h"
#include "output/simulation.h"
#include "profile/facts.h"
#include "system/limits.h"
#include "text/text.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_yes(const struct arguments *options, const char *name, bool otherwise)
{
    return !typed_choice(options, name, !otherwise);
}

static bool is_typed(const struct arguments *options, const char *name)
{
    const struct argument *last = arguments_find(options, name);
    return last && !last->is_default;
}

/* As defaults they are passed over. */
static void refuse_valgrinds_own(const struct command_line *line, struct setup *setup)
{
    static const char *const names[] = {"--instr-atstart", "--fixed-stack",  "--inlined-functions",
                                        "--alloc-fn",      "--record-forks", "--trace-children"};
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        if (is_typed(&line->options, names[i]))
            fail_usage("%s needs Valgrind, and does not go with QEMU", names[i]);
    for (size_t i = 0; i < line->foreign.values.count; i++)
        if (!defaults_is_switch(line->foreign.values.at[i]))
            fail_usage(
                "%s is no option of a run under QEMU; --qemu-arg=WORD passes one to QEMU itself",
                line->foreign.values.at[i]);
    if (setup->physical_tags && is_typed(&line->options, "--tags"))
        fail_usage("--tags=physical needs Valgrind, and does not go with QEMU");
    setup->physical_tags = false;
}

/* QEMU itself has one. */
static uint32_t read_jobs(const struct arguments *options)
{
    const bool may_use_more = is_yes(options, "--second-core", true);
    const bool is_overruled = is_typed(options, "--second-core") && !is_typed(options, "--cores");
    const uint64_t otherwise = may_use_more ? usable_cores() : 1;
    const uint64_t cores = is_overruled ? otherwise : typed_count(options, "--cores", otherwise);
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
    struct setup *setup = &profiling->replay.setup;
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
    request->collects_at_start |= !toggles.values.count && !is_typed(options, "--collect-atstart");
    if (!request->collects_at_start && !toggles.values.count)
        fail_usage("under QEMU the requests of cachegrammar.h do nothing, so --collect-atstart=no "
                   "would count nothing; give --toggle-collect=FUNCTION");
}

static char *expand(const char *option, const char *typed)
{
    struct file_name pattern = {"", 0}, path;
    struct message why = {""};
    if (!file_name_add_typed(&pattern, typed, &why))
        fail_usage("%s=%s: %s", option, typed, why.text);
    file_name_expand(&path, pattern.text);
    return format_text("%s", path.text);
}

/* QEMU is this process's parent. Its word for a plugin names the outputs themselves. */
static void protect_words_of_qemu(void)
{
    char *path = format_text("/proc/%d/cmdline", (int)getppid()), *word = NULL;
    FILE *stream = fopen(path, "re");
    size_t room = 0;
    for (bool is_plugin = false; stream && getdelim(&word, &room, '\0', stream) > 0;) {
        if (!is_plugin)
            protection_add(PROTECT_ARGUMENT, "an argument of QEMU", word);
        is_plugin = !strcmp(word, "-plugin") || !strcmp(word, "--plugin");
    }
    if (stream)
        fclose(stream);
    free(word);
    free(path);
}

static void protect_inputs(const struct command_line *line)
{
    for (char **word = line->operands; *word; word++)
        if (word == line->operands)
            protection_add(PROTECT_INPUT, "the program", *word);
        else
            protection_add(PROTECT_ARGUMENT, "an argument of the program", *word);
    struct option_list words = arguments_values(&line->options, "--qemu-arg");
    for (size_t i = 0; i < words.values.count; i++)
        protection_add(PROTECT_ARGUMENT, "an argument of QEMU", words.values.at[i]);
    ARRAY_FREE(words.values);
    const char *machine = arguments_value(&line->options, "--qemu");
    if (machine) /* its properties may name files */
        protection_add(PROTECT_ARGUMENT, "an argument of QEMU", machine + strcspn(machine, ","));
    else
        protect_words_of_qemu();
}

void profiling_open(struct profiling *profiling)
{
    const struct arguments *options = &profiling->line->options;
    const char *name = arguments_value(options, "--output"),
               *other = arguments_value(options, OPTION_OUT_FILE),
               *record = arguments_value(options, "--record");
    protect_inputs(profiling->line);
    profiling->path = expand("--output", name ? name : other ? other : DEFAULT_OUT_FILE);
    profiling->profile = profile_file_open(profiling->path, "");
    if (record) {
        profiling->recording = output_file_open_binary(expand("--record", record));
        profiling->recording.is_dispensable = true;
    }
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
    if (profiling->recording.stream)
        recorder_take(profiling->recorder, item);
}

static void end(void *context, bool is_usable)
{
    struct profiling *profiling = context;
    give_properties(profiling, profiling->finish());
    if (!profiling->recorder)
        return;
    recorder_end(profiling->recorder, is_usable);
    profiling->has_lost_recording = !output_file_commit(&profiling->recording);
}

bool profiling_run(struct profiling *profiling)
{
    signal(SIGPIPE, SIG_IGN); /* whoever reads the recording may leave */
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
    return !profiling->has_lost_recording;
}
