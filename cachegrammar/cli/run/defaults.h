/* The options that Valgrind takes from ~/.valgrindrc, VALGRIND_OPTS and ./.valgrindrc. */
#ifndef CACHEGRAMMAR_CLI_RUN_DEFAULTS_H
#define CACHEGRAMMAR_CLI_RUN_DEFAULTS_H

#include "cli/command_line.h"

/* The words, by Valgrind's rules and in its order. They last as long as the process. With `warns`,
 * it says which files it may not read; Valgrind says so itself. */
struct option_list defaults_read(const struct command_line *line, bool warns);

/* Whether a typed word turns the defaults on or off. */
bool defaults_is_switch(const char *word);

/* "--D1=..." for "--cachegrammar:D1=...", which other tools pass over. Any other word stays. */
const char *defaults_without_prefix(const char *word);

/* For a run without Valgrind: the tool's options among the defaults, and then the line's own. */
struct arguments defaults_apply(const struct command_line *line);

#endif
