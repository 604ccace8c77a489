/* cachegrammar run: the tool judges the options and does the work. For a hierarchy, causes or tags,
 * this process stays behind to print a fuller report than the tool's own summary. */
#include "base/numbers.h"
#include "cli/run/child.h"
#include "cli/run/defaults.h"
#include "cli/run/emulated.h"
#include "cli/run/reports.h"
#include "cli/run/valgrind.h"
#include "cli/subcommands.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/wait.h>

#define USAGE "[OPTION...] [--] PROGRAM [ARGUMENT...]"

/* Valgrind is asked only where the answer matters, as that takes a while. */
static int take_foreign(struct command_line *line, char **words)
{
    bool is_bare = words[0][1] == '-' && !strchr(*words, '=');
    enum valgrind_option kind =
        is_bare || options_nearest(IN_RUN, *words) ? valgrind_option(*words) : VALGRIND_FLAG;
    if (kind == VALGRIND_LACKS_IT)
        command_line_refuse(IN_RUN, "run", *words, STATUS_ERROR);
    bool joins = is_bare && kind == VALGRIND_TAKES_VALUE && words[1];
    *ARRAY_PUSH(line->foreign.values) = joins ? format_text("%s=%s", words[0], words[1]) : *words;
    return joins;
}

static bool wants_report(const struct arguments *options)
{
    bool wanted = arguments_find(options, "--causes") || arguments_find(options, "--tags");
    for (size_t i = 0; i < options->list.count; i++)
        wanted |= options->list.at[i].option->topic == TOPIC_HIERARCHY;
    return wanted;
}

/* Where there is a report, - is standard output, as it is to the other subcommands. */
static const char *word_for_tool(struct argument argument, bool reports)
{
    const struct option *option = argument.option;
    const char *name = strcmp(option->name, "--output") ? option->name : OPTION_OUT_FILE;
    if (!option->value)
        return name;
    bool is_output = reports && !strcmp(option->value, "FILE") && !strcmp(argument.value, "-");
    return format_text("%s=%s", name, is_output ? "/dev/stdout" : argument.value);
}

static const char *value_in(const char *word, const char *start, const char *otherwise)
{
    return strncmp(word, start, strlen(start)) ? otherwise : word + strlen(start);
}

/* A fixed stack begins further down, and the program must not have the less of it for that. Unless
 * it is given a size, Valgrind takes the limit's, within these bounds. */
static char *larger_stack_option(const struct command_line *line, const char *const *typed,
                                 size_t count)
{
    enum {
        LEAST_BYTES = 1 << 20,
        MOST_BYTES = 16 << 20,
        ADDED_BYTES = 2 << 20
    };
    struct option_list words = defaults_read(line, false);
    for (size_t i = 0; i < count; i++)
        *ARRAY_PUSH(words.values) = typed[i];
    const char *fixed = "no", *size = "0";
    for (size_t i = 0; i < words.values.count; i++) {
        fixed = value_in(defaults_without_prefix(words.values.at[i]), "--fixed-stack=", fixed);
        size = value_in(words.values.at[i], "--main-stacksize=", size); /* it takes no prefix */
    }
    ARRAY_FREE(words.values);
    uint64_t bytes;
    struct rlimit limit;
    if (strcasecmp(fixed, "yes") != 0 || !parse_number(size, &bytes) ||
        getrlimit(RLIMIT_STACK, &limit))
        return NULL;
    bytes = MAX(LEAST_BYTES, bytes ? bytes : MIN(limit.rlim_cur, MOST_BYTES));
    return format_text("--main-stacksize=%s", number_text(bytes + ADDED_BYTES).text);
}

static const struct command_line *with_defaults(const struct command_line *line)
{
    static struct command_line whole; /* it lasts as long as the process */
    whole = (struct command_line){defaults_apply(line), line->foreign, line->operands};
    return &whole;
}

static int run_main(const struct command_line *line)
{
    if (arguments_find(&line->options, OPTION_CHANNEL))
        return emulated_join(with_defaults(line));
    if (!line->operands[0])
        fail_usage("no program is given; usage: cachegrammar run " USAGE);
    if (arguments_find(&line->options, "--qemu"))
        return emulated_run(with_defaults(line));
    emulated_refuse_without_qemu(line);
    char *handover_option = NULL;
    bool reports = wants_report(&line->options);
    FILE *handover = reports && child_is_safe() ? reports_open(&handover_option) : NULL;

    ARRAY(const char *) words = {0};
    *ARRAY_PUSH(words) = "valgrind";
    *ARRAY_PUSH(words) = "--tool=cachegrammar";
    for (size_t i = 0; i < line->options.list.count; i++)
        *ARRAY_PUSH(words) = word_for_tool(line->options.list.at[i], reports);
    for (size_t i = 0; i < line->foreign.values.count; i++)
        *ARRAY_PUSH(words) = line->foreign.values.at[i];
    const char *larger_stack = larger_stack_option(line, words.at, words.count);
    if (larger_stack)
        *ARRAY_PUSH(words) = larger_stack;
    if (handover)
        *ARRAY_PUSH(words) = handover_option; /* last, so that the tool has seen any -q */
    *ARRAY_PUSH(words) = "--";
    for (char **word = line->operands; *word; word++)
        *ARRAY_PUSH(words) = *word;
    *ARRAY_PUSH(words) = NULL;
    if (!handover)
        valgrind_exec(words.at);

    struct child child = child_start(valgrind_exec, words.at, SIGKILL);
    if (child.id < 0) /* the program gets this process */
        valgrind_exec(words.at);
    child_tend(&child, true);
    const int status = child.status;
    if (!reports_print(handover) && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL &&
        !arguments_find(&line->options, "--partial"))
        warning(
            "the program was killed before its profile was written; --partial keeps what there is");
    child_leave(status);
}

const struct subcommand run_subcommand = {
    .name = "run",
    .summary = "profile a program",
    .usage = USAGE,
    .description =
        "Runs the program under 'valgrind --tool=cachegrammar', which writes a profile\n"
        "and prints a summary. The exit status is the program's. Other options of the\n"
        "tool and of Valgrind are passed on. With --qemu it runs ARM or RISC-V firmware,\n"
        "or such a Linux program, under QEMU.\n",
    .place = IN_RUN,
    .max_operands = INT_MAX,
    .main = run_main,
    .take_foreign = take_foreign,
};
