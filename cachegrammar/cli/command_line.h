/* Reads a subcommand's words against the table of options. A bad command line ends the program with
 * STATUS_USAGE, and --help with STATUS_OK. */
#ifndef CACHEGRAMMAR_CLI_COMMAND_LINE_H
#define CACHEGRAMMAR_CLI_COMMAND_LINE_H

#include "text/messages.h"
#include "text/values.h"

#define TRACE_HELP                                                                                 \
    "TRACE is a recording, or a file of din, extended din, Lackey, Pin, QEMU's\n"                  \
    "execlog, Spike, Renode, Tarmac, drcachesim's view, ChampSim or Ramulator, or\n"               \
    "lines such as 'r 1000'; plain or compressed. - is standard input.\n"

struct command_line {
    struct arguments options;
    struct option_list foreign; /* options that are not ours, each one whole word */
    char **operands;            /* ended by null */
};

struct subcommand {
    const char *name, *summary;
    const char *usage;       /* what follows the name */
    const char *description; /* whole lines */
    enum place place;
    int min_operands, max_operands;
    int (*main)(const struct command_line *line); /* returns the exit status */
    /* If it is there, options end at the first operand. It is given each unknown option, with the
     * words after it, and returns how many more of them it used. */
    int (*take_foreign)(struct command_line *line, char **words);
};

/* An option is --name=VALUE or --name VALUE, and with a letter -l VALUE or -lVALUE. "-" is an
 * operand, as is everything after "--". `words` end with null, and are rearranged. */
struct command_line command_line_read(const struct subcommand *subcommand, char **words);

/* Says that there is no such option, and names the nearest. */
_Noreturn void command_line_refuse(enum place place, const char *subcommand, const char *word,
                                   enum status status);

#endif
