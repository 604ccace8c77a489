/* The options of `run` that need a recording. Each of these returns unless the request has one of
 * its own; otherwise it does the whole run. */
#ifndef CACHEGRAMMAR_CLI_RUN_REPLAYERS_H
#define CACHEGRAMMAR_CLI_RUN_REPLAYERS_H

#include "cli/run/run.h"

/* --core, and the other options that only `simulate` can honour. */
void run_if_simulated(const struct run_request *request);

/* --causes and --tags. */
void run_if_analysed(const struct run_request *request);

#endif
