/* From the options of `run` and a channel to QEMU, to a profile, a recording and a summary. Every
 * failure but the recording's ends the program. */
#ifndef CACHEGRAMMAR_CLI_RUN_PROFILING_H
#define CACHEGRAMMAR_CLI_RUN_PROFILING_H

#include "cli/command_line.h"
#include "files/output_file.h"
#include "qemu/guest.h"
#include "query/profile_file.h"
#include "traces/recorder.h"
#include "traces/replay.h"

struct profiling {
    const struct command_line *line;
    struct replay replay;
    struct guest_request request; /* the caller adds the receiver */
    /* Called after the last event. Returns how the run ended, or null if that is not known. */
    const char *(*finish)(void);

    char *path;
    struct profile_file *profile;
    struct output_file recording; /* has no stream without --record, or after a failure */
    bool has_lost_recording;
    struct recorder *recorder;
    struct source *guest;
    struct trace *trace;
};

/* Judges the options. The image may be null, unless `is_system`. */
void profiling_read(struct profiling *profiling, const struct command_line *line,
                    struct image *image, bool is_system);

/* Opens the outputs. %p in their names is the id of this process. */
void profiling_open(struct profiling *profiling);

/* False if the recording could not be written. */
bool profiling_run(struct profiling *profiling);

#endif
