#include "tool/options.h"

#include "base/numbers.h"
#include "engine/backends.h"
#include "tool/architecture.h"
#include "tool/text.h"
#include "tool/valgrind_api.h"

struct options options = {.typed.place = IN_TOOL};

/* Where `run` reports, a bad command line has that command's status. Valgrind's own is 1. */
static _Noreturn void refuse_plainly(const char *argument, const char *reason)
{
    VG_(fmsg)("cachegrammar: %s%s%s\n", argument, *argument ? ": " : "", reason);
    VG_(exit)(options.handover ? 2 : 1);
}

static _Noreturn void refuse(const char *argument, const char *reason)
{
    if (options.handover)
        refuse_plainly(argument, reason);
    VG_(fmsg_bad_option)(argument, "%s\n", reason);
    VG_(exit)(1);
}

void options_refuse(const char *name, const char *value, const char *reason)
{
    struct text argument = {0};
    text_add(&argument, "%s=%s", name, value);
    refuse(text_string(&argument), reason);
}

void options_fail(const char *name, const char *value, const char *reason)
{
    options.handover = NULL;
    options_refuse(name, value, reason);
}

static _Noreturn void refuse_value(struct argument argument, struct message why)
{
    argument_say_example(&why, argument);
    refuse(argument_text(argument).text, why.text);
}

/* Valgrind offers the options in their order, those of its files and of VALGRIND_OPTS first. It
 * takes "cachegrammar:" out of a name. */
static bool is_default(const char *word)
{
    static const char prefix[] = "--cachegrammar:";
    static Word next;
    while (next < VG_(args_for_valgrind_noexecpass)) {
        const char *typed = *(char **)VG_(indexXA)(VG_(args_for_valgrind), next++);
        if (same_text(typed, word) || (VG_STREQN(sizeof prefix - 1, typed, prefix) &&
                                       same_text(typed + sizeof prefix - 1, word + 2)))
            return true;
    }
    return false;
}

static bool is_quietened;

void options_quieten_valgrind(void)
{
    if (!is_quietened)
        options.prints = VG_(clo_verbosity)-- > 0;
    is_quietened = true;
}

/* Valgrind offers only what it does not know itself. */
static Bool take_option(const HChar *word)
{
    if (VG_(Clo_Mode)() != cloP) /* none can be changed while the program runs */
        return False;
    const char *value = NULL;
    const struct option *option = options_find(IN_TOOL, word, &value);
    const char *nearest = option ? NULL : options_nearest(IN_TOOL, word);
    if (nearest)
        VG_(fmsg_bad_option)(word, "There is no such option. Did you mean %s?\n", nearest);
    if (!option)
        return False;
    if (value && !option->value)
        refuse(word, "this option takes no value");
    *ARRAY_PUSH(options.typed.list) =
        (struct argument){option, value ? value : "", is_default(word)};
    if (same_text(option->name, OPTION_HANDOVER) ||
        (same_text(option->name, OPTION_LINEAGE) && value && *value == '1'))
        options_quieten_valgrind(); /* before the banner */
    return True;
}

static void print_line(const char *line)
{
    VG_(printf)("%s\n", line);
}

static void print_help(void)
{
    options_help(IN_TOOL, TOPIC_GENERAL, TOPIC_HIERARCHY, print_line);
}

static void print_tuning_help(void)
{
    options_help(IN_TOOL, TOPIC_TUNING, TOPIC_TUNING, print_line);
}

void options_register(void)
{
    VG_(needs_command_line_options)(take_option, print_help, print_tuning_help);
}

static bool says_yes(const char *name, bool otherwise)
{
    const struct argument *typed = arguments_find(&options.typed, name);
    struct message why = {""};
    int choice = typed ? argument_choice(*typed, &why) : !otherwise;
    if (choice < 0)
        refuse_value(*typed, why);
    return choice == 0;
}

static void read_counting(void)
{
    options.toggles = arguments_values(&options.typed, "--toggle-collect");
    for (size_t i = 0; i < options.toggles.values.count; i++)
        if (!*options.toggles.values.at[i])
            options_refuse("--toggle-collect", "",
                           "name a function; for example --toggle-collect='decode_*'");
    options.collect_atstart = says_yes("--collect-atstart", !options.toggles.values.count);
    options.instr_atstart = says_yes("--instr-atstart", true);
    options.fixed_stack = says_yes("--fixed-stack", false);

    const struct argument *callers = arguments_find(&options.typed, "--callers");
    uint64_t count = 0;
    if (callers && (!parse_number(callers->value, &count) || count > OPTIONS_MAX_CALLERS))
        refuse_value(*callers, (struct message){"the number must be from 0 to 64"});
    options.callers = (uint32_t)count;
    if (count && says_yes("--call-graph", false))
        refuse(argument_text(*callers).text, OPTIONS_CALLERS_WITH_GRAPH);
    options.inlined_functions = says_yes("--inlined-functions", false);
}

/* An assistant's atomic operations could fail the program's store-exclusives, and add retries. */
static void read_cores(void)
{
    const struct argument *cores = arguments_find(&options.typed, "--cores");
    const struct argument *second = arguments_find(&options.typed, "--second-core");
    uint64_t count = 0;
    if (cores && (!parse_number(cores->value, &count) || !count))
        refuse_value(*cores, (struct message){"the number must be 1 or more"});
    options.cores = says_yes("--second-core", !HAS_STORE_EXCLUSIVE) ? CORES_AS_MANY_AS_HELP : 1;
    if (cores && (!second || second < cores || (options.cores != 1 && count > 1)))
        options.cores = count < UINT32_MAX ? (uint32_t)count : UINT32_MAX;
}

static void read_variables(void)
{
    options.wrappers = arguments_values(&options.typed, "--alloc-fn");
    if (options.wrappers.values.count && !options.setup.variables.are_kept)
        options_refuse("--alloc-fn", *options.wrappers.values.at, "this needs --variables=yes");
    if (options.setup.variables.are_kept && VG_(clo_vex_control).guest_chase)
        options_refuse(
            "--vex-guest-chase", "yes",
            "the allocator's calls would be missed, so leave this out to have variables");
}

void options_read(uint64_t available_bytes)
{
    const struct arguments *typed = &options.typed;
    options.handover = arguments_value(typed, OPTION_HANDOVER);
    options.prints |= !is_quietened && VG_(clo_verbosity) > 0;
    options.lineage = arguments_value(typed, OPTION_LINEAGE);
    options.out_file = arguments_value(typed, OPTION_OUT_FILE);
    options.out_file = options.out_file ? options.out_file : DEFAULT_OUT_FILE;
    options.record = arguments_value(typed, "--record");
    options.record_forks = says_yes("--record-forks", true);
    options.partial = arguments_find(typed, "--partial");
    read_cores();
    read_counting();

    struct message why = {""};
    const struct argument *refused = arguments_read_setup(typed, &options.setup, &why);
    if (refused)
        refuse(argument_text(*refused).text, why.text);
    if (!backends_check(&options.setup, available_bytes, &why))
        refuse_plainly("", why.text);
    read_variables();
    for (size_t i = 0; !options.lineage && i < typed->list.count; i++, why.text[0] = '\0')
        if (arguments_repeat(typed, i, &why))
            VG_(umsg)("Warning: %s\n", why.text);
}
