/* A run that the tool cannot answer by itself: the program is recorded into a temporary directory,
 * and each recording then becomes a profile. */
#ifndef CACHEGRAMMAR_CLI_RUN_RECORDED_H
#define CACHEGRAMMAR_CLI_RUN_RECORDED_H

#include "cli/run/run.h"

struct recorded_files {
    const char *trace, *profile;
    bool accept_partial, quiet;
};

struct replayer {
    /* Whether the option is the replayer's, and so not for the tool. */
    bool (*owns)(const char *option);
    /* Writes the profile and, unless quiet, prints the result. It may end the process. */
    void (*replay)(const void *context, const struct recorded_files *files);
    const void *context;
};

/* For a replayer that has written its profile, which may have gone to standard output. From now on
 * that is standard error; false if it cannot be. */
bool recorded_print_to_stderr(void);

/* The program keeps its streams, and the result goes to standard error. Ends as the program did,
 * but with an error if the program succeeded and its result was lost. */
_Noreturn void run_recorded(const struct run_request *request, const struct replayer *replayer);

#endif
