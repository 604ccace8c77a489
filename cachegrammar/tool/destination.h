/* Where the file of one option goes, in each program of the run. The name is fixed before the
 * program starts, so its later directory and environment do not matter, and no two programs of a
 * run get the same one:
 *
 *     NAME          expanded as destinations/file_name.h says
 *     NAME.PID      for a forked process, if NAME has no %p
 *     NAME.execN    for the program after a process's Nth exec
 *     NAME.2        for a forked process whose name is taken, as when process ids wrap around;
 *                   and after an exec, if that of a protected file */
#ifndef CACHEGRAMMAR_TOOL_DESTINATION_H
#define CACHEGRAMMAR_TOOL_DESTINATION_H

#include "tool/output.h"

struct destination {
    const char *option;
    const char *example;      /* a valid value with %p; also used where a stream cannot be */
    struct file_name pattern; /* absolute, with only %p and %% left in it */
    struct file_name path;    /* empty until this program needs it */
    struct output held;       /* a stream is opened at the start, before the program can close it */
    bool is_holding;
};

/* Null, or what the file at that absolute path is to the run, such as "the program". */
const char *destination_protected_role(const char *path);

/* Exits with the reason and the example if the value is malformed, cannot be written, or names a
 * protected file. */
void destination_begin(struct destination *destination, const char *option, const char *value,
                       const char *example);

/* Opens this program's file; a later call is for replacing it. A stream takes one file only, and
 * any other goes where the example says. */
bool destination_open(struct destination *destination, struct output *output);

/* Of the last destination_open. */
const char *destination_path(const struct destination *destination);

/* After lineage_after_fork. */
void destination_after_fork(struct destination *destination);

#endif
