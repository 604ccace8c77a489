/* A file that appears whole or not at all: written under another name, then renamed. Devices,
 * pipes and /dev/stdout are written in place. The program cannot see or close the descriptor. */
#ifndef CACHEGRAMMAR_TOOL_OUTPUT_H
#define CACHEGRAMMAR_TOOL_OUTPUT_H

#include "destinations/target.h"
#include "tool/text.h"

struct output {
    int descriptor;
    int error;             /* the first errno, or 0 */
    struct text target;    /* behind any symbolic links */
    struct text temporary; /* empty if the target is written in place */
};

/* End every open with output_commit or output_abandon. After a failure the other calls do nothing
 * but return false, so it is enough to test the last. */
bool output_open(struct output *output, const char *path);

/* A profile_sink. */
bool output_write(void *output, const void *bytes, size_t count);

/* Gives the file its name while it is still being written, for a format that shows a cut. */
void output_publish(struct output *output);

/* On failure the target is as it was, and nothing is left behind. */
bool output_commit(struct output *output);
void output_abandon(struct output *output);

/* Lets go of a file that is still another process's, as after a fork. */
void output_disown(struct output *output);

/* Why it failed. */
const char *output_error(const struct output *output);

#endif
