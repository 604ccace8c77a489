/* The names of the files that a recorded run leaves, by the rules of tool/destination.h. */
#ifndef CACHEGRAMMAR_CLI_RUN_RUN_NAMES_H
#define CACHEGRAMMAR_CLI_RUN_RUN_NAMES_H

#include <stdbool.h>

struct run_name {
    const char *option;
    const char *pattern; /* may hold %p, %q{VARIABLE} and %% */
    const char *example; /* a pattern with %p; also used where a pipe has had its one file */
};

/* `program` is what the tool made of the pattern "%p": a process id, perhaps with a suffix such as
 * ".exec1". `first` is that of the program that was started. A bad pattern ends the process.
 * Release the result with free. */
char *run_name_path(const struct run_name *name, const char *program, const char *first);

/* Ends the process if the file cannot be written, and otherwise exits with 0. */
_Noreturn void run_name_probe(const struct run_name *name);

#endif
