/* Files that appear whole or not at all. Until the commit, what was at the path stays, and an exit
 * or a signal leaves nothing behind. Devices, pipes, /dev/stdout and "-" are written directly.
 * A failure ends the program, naming the path and the cause. So does a path that leads to a file of
 * protection.h, or to the command's other output. It has at most two. */
#ifndef CACHEGRAMMAR_FILES_OUTPUT_FILE_H
#define CACHEGRAMMAR_FILES_OUTPUT_FILE_H

#include "profile/writer.h"

#include <stdio.h>

struct output_file {
    FILE *stream; /* write errors may be left for the commit to find */
    const char *path;
    char *target;
    struct draft *draft; /* null if it is written directly */
    bool is_dispensable; /* once set, a failure is reported and only drops this file and its stream
                          */
};

/* Open it before long work, so that a bad path is refused early. */
struct output_file output_file_open(const char *path);

/* False if a dispensable file has failed, now or earlier. */
bool output_file_commit(struct output_file *file);

/* The same for what was printed. */
void output_file_commit_stdout(void);

/* As output_file_open, but refuses a terminal. */
struct output_file output_file_open_binary(const char *path);

/* A profile_sink whose context is an output_file. */
bool output_file_sink(void *context, const void *bytes, size_t count);

#endif
